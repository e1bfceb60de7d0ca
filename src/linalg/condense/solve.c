/* The two sweeps over the cells on either side of the sparse solve. They run at every step and are bound by
 * memory traffic, so a time step's products with M are done on the way. */
#include <math.h>

#include "base/parallel.h"
#include "base/simd.h"
#include "linalg/condense/condense.h"

enum { MAX_CELL_SIZE = 84 };

typedef struct {
  const Condensed *condensed;
  Past past;
  double *x;
  bool backward;
} Sweep;

ALWAYS_INLINE double row_times(int n0, const double *row, const double *x) {
  Lanes sums[2] = {{0}, {0}};
  double sum = 0;
#pragma GCC unroll 16
  for (int j = 0; j < n0 / 4; j++)
    sums[j % 2] += ((const Lanes *)row)[j] * ((const Lanes *)x)[j];
  for (int j = n0 / 4 * 4; j < n0; j++)
    sum += row[j] * x[j];
  sums[0] += sums[1];
  return n0 < 4 ? sum : sum + ((sums[0][0] + sums[0][2]) + (sums[0][1] + sums[0][3]));
}

/* A combination of rows of length n0, summed in registers. */
typedef struct {
  Lanes lanes[MAX_CELL_SIZE / 4];
  double rest[3];
} RowSum;

ALWAYS_INLINE void row_sum_add(int n0, int count, const double *factors, const double *rows, RowSum *sum) {
  for (int i = 0; i < count; i++, rows += n0) {
#pragma GCC unroll 16
    for (int j = 0; j < n0 / 4; j++)
      sum->lanes[j] += factors[i] * ((const Lanes *)rows)[j];
    for (int j = 0; j < n0 % 4; j++)
      sum->rest[j] += factors[i] * rows[n0 / 4 * 4 + j];
  }
}

ALWAYS_INLINE void row_sum_store(int n0, const RowSum *sum, double *out) {
#pragma GCC unroll 16
  for (int j = 0; j < n0 / 4; j++)
    ((Lanes *)out)[j] = sum->lanes[j];
  for (int j = 0; j < n0 % 4; j++)
    out[n0 / 4 * 4 + j] = sum->rest[j];
}

/* With small cells a sweep reads too many arrays at once for the processor to foresee. This asks for a cell's
 * worth of values 4 kB ahead. */
ALWAYS_INLINE void fetch_ahead(int n0, const double *values, int count) {
  for (int i = 0; n0 <= 10 && i < count; i += 8)
    __builtin_prefetch(values + 512 + i);
}

ALWAYS_INLINE void fetch_vectors(Sweep sweep, size_t at, int n0) {
  fetch_ahead(n0, sweep.x + at, n0);
  if (sweep.past.known) {
    fetch_ahead(n0, sweep.past.base + at, n0);
    fetch_ahead(n0, sweep.past.known + at, n0);
  }
}

/* x <- sigma M x on one cell. */
ALWAYS_INLINE void apply_mass(const CellMatrices *m, double sigma, int cell, int n0, double *x) {
  if (m->scalar_mass) {
    sigma *= m->mass[cell];
  } else {
    RowSum sum = {0};
    row_sum_add(n0, n0, x, m->mass + times(cell, n0 * n0), &sum);
    row_sum_store(n0, &sum, x);
  }
  for (int j = 0; j < n0; j++)
    x[j] *= sigma;
}

/* Completes b_0, and adds -A_b0 K^-1 b_0 to the traces: directly, or through the shares if threads might
 * meet. */
ALWAYS_INLINE void sweep_forward(Sweep sweep, Condensed c, CellMatrices m, int cell, int n0, int nf) {
  size_t at = times(cell, n0);
  double b[MAX_CELL_SIZE];
  fetch_vectors(sweep, at, n0);
  fetch_ahead(n0, c.forward + times(m.slot_start[cell], nf * n0), 3 * nf * n0);
  for (int j = 0; j < n0; j++)
    b[j] = (sweep.past.base ? sweep.past.base : sweep.x)[at + (size_t)j];
  if (sweep.past.base) {
    apply_mass(&m, c.sigma, cell, n0, b);
    for (int j = 0; j < n0 && sweep.past.known; j++)
      b[j] += sweep.past.known[at + (size_t)j];
    for (int j = 0; j < n0; j++)
      sweep.x[at + (size_t)j] = b[j] += sweep.x[at + (size_t)j];
  }
  for (int slot = m.slot_start[cell]; slot < m.slot_start[cell + 1]; slot++)
    for (int i = 0, trace = m.slot_trace[slot]; i < nf && trace != NO_TRACE; i++) {
      double share = row_times(n0, c.forward + times(slot, nf * n0) + i * n0, b);
      if (m.threads == 1)
        sweep.x[cell_unknown_count(&m) + times(trace, nf) + (size_t)i] += share;
      else
        m.shares[times(m.slot_share[slot], nf) + (size_t)i] = share;
    }
}

/* x_0 = K^-1 b_0 - K^-1 A_0b x_b, and the heating that goes with it. */
ALWAYS_INLINE void sweep_backward(Sweep sweep, Condensed c, CellMatrices m, int cell, int n0, int nf) {
  size_t at = times(cell, n0);
  const double *traces = sweep.x + cell_unknown_count(&m);
  RowSum sum = {0};
  fetch_vectors(sweep, at, n0);
  fetch_ahead(n0, c.back + times(m.slot_start[cell], nf * n0), 3 * nf * n0);
  fetch_ahead(n0, c.inverses + times(cell, n0 * n0), n0 * n0);
  row_sum_add(n0, n0, sweep.x + at, c.inverses + times(cell, n0 * n0), &sum);
  for (int slot = m.slot_start[cell]; slot < m.slot_start[cell + 1]; slot++)
    if (m.slot_trace[slot] != NO_TRACE)
      row_sum_add(n0, nf, traces + times(m.slot_trace[slot], nf), c.back + times(slot, nf * n0), &sum);
  row_sum_store(n0, &sum, sweep.x + at);
  if (!sweep.past.heating)
    return;
  double change[MAX_CELL_SIZE];
  row_sum_store(n0, &sum, change);
  for (int j = 0; j < n0; j++)
    change[j] -= sweep.past.base[at + (size_t)j];
  apply_mass(&m, c.sigma, cell, n0, change);
  for (int j = 0; j < n0 && sweep.past.known; j++)
    change[j] -= sweep.past.known[at + (size_t)j];
  for (int j = 0; j < n0; j++)
    sweep.past.heating[at + (size_t)j] = change[j];
}

/* The structs are copied so that the compiler knows that no store changes them. */
ALWAYS_INLINE void sweep_sized(Sweep sweep, size_t begin, size_t end, int n0, int nf) {
  Condensed c = *sweep.condensed;
  CellMatrices m = *c.matrices;
  for (int cell = (int)begin; cell < (int)end && !sweep.backward; cell++)
    sweep_forward(sweep, c, m, cell, n0, nf);
  for (int cell = (int)begin; cell < (int)end && sweep.backward; cell++)
    sweep_backward(sweep, c, m, cell, n0, nf);
}

#define SIZE_CASE(size)                                                                                      \
  case size:                                                                                                 \
    sweep_sized(sweep, begin, end, size, nf);                                                                \
    break

/* A constant size keeps a cell's sums in registers. These are the sizes of the usual degrees. */
VECTOR_KERNEL static void sweep_range(void *context, size_t begin, size_t end) {
  Sweep sweep = *(const Sweep *)context;
  int n0 = sweep.condensed->matrices->cell_size, nf = sweep.condensed->matrices->trace_size;
  if (n0 == 3 && nf == 1) {
    sweep_sized(sweep, begin, end, 3, 1);
    return;
  }
  if (n0 == 6 && nf == 2) {
    sweep_sized(sweep, begin, end, 6, 2);
    return;
  }
  switch (n0) {
    SIZE_CASE(4);
    SIZE_CASE(10);
    SIZE_CASE(15);
    SIZE_CASE(20);
    SIZE_CASE(21);
    SIZE_CASE(28);
    SIZE_CASE(35);
    SIZE_CASE(36);
    SIZE_CASE(45);
    SIZE_CASE(56);
  default:
    sweep_sized(sweep, begin, end, n0, nf);
  }
}

static bool solve(const Condensed *condensed, SolveKind kind, Past past, double *x, Error *error) {
  const CellMatrices *m = condensed->matrices;
  if (!isfinite(condensed->sigma)) {
    dense_zero(cell_unknown_count(m), x);
    return sparse_solve_as(condensed->factor, kind, x + cell_unknown_count(m), error);
  }
  parallel_ranges((size_t)m->cell_count, m->threads, sweep_range, &(Sweep){condensed, past, x, false});
  if (m->threads > 1)
    cell_matrices_add_shares(m, x);
  TRY(sparse_solve_as(condensed->factor, kind, x + cell_unknown_count(m), error));
  parallel_ranges((size_t)m->cell_count, m->threads, sweep_range, &(Sweep){condensed, past, x, true});
  return true;
}

bool condensed_step(const Condensed *condensed, Past past, double *x, Error *error) {
  return solve(condensed, past.heating ? SOLVE_NEXT : SOLVE_ALONE, past, x, error);
}

bool condensed_solve(const Condensed *condensed, double *x, Error *error) {
  return solve(condensed, SOLVE_ALONE, (Past){0}, x, error);
}

bool condensed_correct(const Condensed *condensed, double *x, Error *error) {
  return solve(condensed, SOLVE_CORRECTION, (Past){0}, x, error);
}
