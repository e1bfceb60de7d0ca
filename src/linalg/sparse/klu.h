/* Factorization by KLU, in the order of a SparseTree. */
#ifndef WGHEAT_LINALG_SPARSE_KLU_H
#define WGHEAT_LINALG_SPARSE_KLU_H

#include "linalg/sparse/packed.h"

/* An LU factorization with exchanged rows. Its pattern is not the tree's, so it stays with KLU. */
typedef struct PivotedFactor PivotedFactor;

bool klu_size_check(const SparseTree *tree, Error *error);

/* L D L^T of a symmetric matrix. Leaves `packed` empty if the matrix is not positive definite. */
bool klu_factor_definite(const SparseMatrix *matrix, PackedFactor *packed, Error *error);

/* LU of any matrix, with pivots compared after scaling the rows. Fills `packed` if all pivots were diagonal,
 * and otherwise makes *pivoted, which the caller frees. */
bool klu_factor_general(const SparseMatrix *matrix, const double *row_scales, PackedFactor *packed,
                        PivotedFactor **pivoted, Error *error);

void pivoted_solve(PivotedFactor *factor, bool transposed, double *x);
double pivoted_traffic(const PivotedFactor *factor);
void pivoted_free(PivotedFactor *factor);

#endif
