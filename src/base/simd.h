/* Kernels marked VECTOR_KERNEL are compiled for several x86-64 levels, and the loader picks one for the
 * processor at hand. Elsewhere they are compiled once. */
#ifndef WGHEAT_BASE_SIMD_H
#define WGHEAT_BASE_SIMD_H

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(WGHEAT_PORTABLE)
#if __GNUC__ >= 12
#define VECTOR_KERNEL __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
#define VECTOR_KERNEL __attribute__((target_clones("default", "fma", "avx512f")))
#endif
#else
#define VECTOR_KERNEL
#endif

/* Four doubles at any address. */
typedef double Lanes __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* For the helpers of a kernel: they take on its instruction set and its constant sizes. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

#endif
