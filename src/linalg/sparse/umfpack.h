/* Multifrontal LU factorization by UMFPACK, in the order of a SparseTree. Like CHOLMOD, the library is loaded
 * on first use. */
#ifndef WGHEAT_LINALG_SPARSE_UMFPACK_H
#define WGHEAT_LINALG_SPARSE_UMFPACK_H

#include "linalg/sparse/packed.h"

typedef struct Frontal Frontal;

/* A factorization that stays with UMFPACK. */
typedef struct FrontalFactor FrontalFactor;

/* Leaves *frontal NULL if it fails. */
bool frontal_load(Frontal **frontal, Error *error);
void frontal_free(Frontal *frontal);

bool frontal_size_check(const SparseTree *tree, Error *error);

/* LU of any matrix, with pivots compared after scaling the rows. Fills `packed` if all pivots were diagonal
 * and there is room, and otherwise makes *kept, which the caller frees. */
bool frontal_factor(const Frontal *frontal, const SparseMatrix *matrix, const double *row_scales, int threads,
                    PackedFactor *packed, FrontalFactor **kept, Error *error);

void frontal_solve(FrontalFactor *factor, bool transposed, double *x);
double frontal_traffic(const FrontalFactor *factor);
void frontal_factor_free(FrontalFactor *factor);

#endif
