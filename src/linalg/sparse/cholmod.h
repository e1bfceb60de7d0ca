/* Supernodal Cholesky factorization by CHOLMOD, in the order of a SparseTree. The library is loaded on first
 * use, so that other runs do not pay for it and its BLAS. */
#ifndef WGHEAT_LINALG_SPARSE_CHOLMOD_H
#define WGHEAT_LINALG_SPARSE_CHOLMOD_H

#include "linalg/sparse/packed.h"

/* The library, and its analysis of one pattern. */
typedef struct Cholesky Cholesky;

/* Leaves *cholesky NULL if it fails. */
bool cholesky_load(Cholesky **cholesky, Error *error);
void cholesky_free(Cholesky *cholesky);

bool cholesky_size_check(const SparseTree *tree, Error *error);

/* L D L^T of a symmetric matrix. Leaves `packed` empty if the matrix is not positive definite. */
bool cholesky_factor(Cholesky *cholesky, const SparseMatrix *matrix, int threads, PackedFactor *packed,
                     Error *error);

#endif
