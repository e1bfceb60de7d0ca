/* Loading a library that uses the BLAS, and keeping its threads within ours. */
#ifndef WGHEAT_LINALG_SPARSE_BLAS_H
#define WGHEAT_LINALG_SPARSE_BLAS_H

#define BLAS_BUFFER_BYTES 14e7 /* the address space that OpenBLAS maps for each thread */

/* How many of these threads a factorization of so many flops is worth. */
int blas_threads_for(double flops, int threads);

/* As library_open(). A BLAS that comes in with it starts no threads. */
void *blas_user_open(const char *file);

typedef struct {
  int openmp_threads, openmp_levels, mkl_threads;
} ThreadSettings;

/* Makes the library's OpenMP loops serial, and lets its BLAS use at most `threads`. Returns what held before.
 * A fork waits until that is restored. */
ThreadSettings blas_threads_limit(void *library, int threads);
void blas_threads_restore(void *library, ThreadSettings before);

#endif
