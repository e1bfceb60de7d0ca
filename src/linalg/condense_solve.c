/* The two sweeps over the cells on either side of the sparse solve. They run at every step. */
#include <math.h>

#include "base/parallel.h"
#include "base/simd.h"
#include "linalg/condense.h"

enum { MAX_CELL_SIZE = 64 };

typedef struct {
  const Condensed *condensed;
  double *x;
  bool backward;
} Sweep;

/* Each slot's share of -A_b0 K^-1 b_0. */
ALWAYS_INLINE void sweep_forward(const Condensed *c, const double *x, int begin, int end, int n0, int nf) {
  const CellMatrices *m = c->matrices;
  for (int cell = begin; cell < end; cell++) {
    const double *b = x + times(cell, n0);
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++) {
      if (m->slot_share[slot] == NO_TRACE)
        continue;
      const double *row = c->forward + times(slot, nf * n0);
      double *share = m->shares + times(m->slot_share[slot], nf);
      for (int i = 0; i < nf; i++, row += n0) {
        double sum = 0;
        if (n0 < 12) {
          for (int j = 0; j < n0; j++)
            sum += row[j] * b[j];
        } else {
#pragma omp simd reduction(+ : sum)
          for (int j = 0; j < n0; j++)
            sum += row[j] * b[j];
        }
        share[i] = sum;
      }
    }
  }
}

ALWAYS_INLINE void add_rows(int count, int n0, const double *factors, const double *rows, double *sum) {
  for (int i = 0; i < count; i++) {
#pragma GCC unroll 64
    for (int j = 0; j < n0; j++)
      sum[j] += factors[i] * rows[i * n0 + j];
  }
}

/* x_0 = K^-1 b_0 - K^-1 A_0b x_b. */
ALWAYS_INLINE void sweep_backward(const Condensed *c, double *x, int begin, int end, int n0, int nf) {
  const CellMatrices *m = c->matrices;
  const double *traces = x + cell_unknown_count(m);
  for (int cell = begin; cell < end; cell++) {
    double sum[MAX_CELL_SIZE], *own = x + times(cell, n0);
    for (int j = 0; j < n0; j++)
      sum[j] = 0;
    add_rows(n0, n0, own, c->inverses + times(cell, n0 * n0), sum);
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++)
      if (m->slot_trace[slot] != NO_TRACE)
        add_rows(nf, n0, traces + times(m->slot_trace[slot], nf), c->back + times(slot, nf * n0), sum);
    for (int j = 0; j < n0; j++)
      own[j] = sum[j];
  }
}

ALWAYS_INLINE void sweep_sized(const Sweep *sweep, size_t begin, size_t end, int n0, int nf) {
  if (sweep->backward)
    sweep_backward(sweep->condensed, sweep->x, (int)begin, (int)end, n0, nf);
  else
    sweep_forward(sweep->condensed, sweep->x, (int)begin, (int)end, n0, nf);
}

/* With constant sizes a cell's sums stay in registers. These are the sizes of `wg` in the plane. */
VECTOR_KERNEL static void sweep_range(void *context, size_t begin, size_t end) {
  const Sweep *sweep = context;
  int n0 = sweep->condensed->matrices->cell_size, nf = sweep->condensed->matrices->trace_size;
  if (n0 == 3 && nf == 1)
    sweep_sized(sweep, begin, end, 3, 1);
  else if (n0 == 6 && nf == 2)
    sweep_sized(sweep, begin, end, 6, 2);
  else if (n0 == 10 && nf == 3)
    sweep_sized(sweep, begin, end, 10, 3);
  else if (n0 == 15)
    sweep_sized(sweep, begin, end, 15, nf);
  else
    sweep_sized(sweep, begin, end, n0, nf);
}

bool condensed_solve(const Condensed *condensed, double *x, Error *error) {
  const CellMatrices *m = condensed->matrices;
  if (!isfinite(condensed->sigma)) {
    dense_zero(cell_unknown_count(m), x);
    return sparse_solve(condensed->factor, x + cell_unknown_count(m), error);
  }
  parallel_ranges((size_t)m->cell_count, m->threads, sweep_range, &(Sweep){condensed, x, false});
  cell_matrices_add_shares(m, x);
  TRY(sparse_solve(condensed->factor, x + cell_unknown_count(m), error));
  parallel_ranges((size_t)m->cell_count, m->threads, sweep_range, &(Sweep){condensed, x, true});
  return true;
}
