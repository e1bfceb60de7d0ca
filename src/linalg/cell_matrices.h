/* M and A of a hybridised method, kept as one dense block a cell.
 *
 * A vector holds cell_size unknowns for each cell, then trace_size for each trace (a face's unknown). Cells
 * meet only through traces, and M acts on the cell unknowns alone. Each face of each cell is a slot. A cell's
 * block of A has rows and columns for its own unknowns and then for each of its slots. */
#ifndef WGHEAT_LINALG_CELL_MATRICES_H
#define WGHEAT_LINALG_CELL_MATRICES_H

#include "base/dense.h"
#include "base/pool.h"

enum { NO_TRACE = -1, LOCAL_MAX_SIZE = 512 };

typedef struct {
  int cell_count, cell_size, trace_count, trace_size, link_count;
  bool symmetric;
  bool scalar_mass; /* each block of M is a multiple of the identity, stored as one number */
  int threads;
  const int *slot_start; /* cell_count + 1 */
  int *slot_trace;       /* NO_TRACE where the face's value is prescribed; at most two slots share a trace */
  /* A link with traces a and b and block H adds H (u_a - u_b) to a's rows and takes it from b's.
   * b may be NO_TRACE, and then counts as zero. */
  int *link_traces;
  /* By cell, or NULL for 1: the cell sees its traces times this. With symmetric blocks, the condensed system
   * of the traces is still symmetric, though A is not. */
  const double *trace_scales;

  /* From cell_matrices_allocate. */
  size_t *block_start; /* cell_count + 1 offsets into stiffness */
  double *stiffness, *mass, *links;
  int *slot_share; /* 2 trace + 0 or 1: where in `shares` a slot leaves its part of a trace's sum */
  double *shares;  /* scratch that lets threads sum into traces in a fixed order */
} CellMatrices;

/* Given the counts and slot_trace, allocates zeroed blocks. False when memory runs out. */
bool cell_matrices_allocate(Pool *pool, CellMatrices *matrices);

static inline size_t cell_unknown_count(const CellMatrices *m) {
  return times(m->cell_count, m->cell_size);
}

static inline size_t unknown_count(const CellMatrices *m) {
  return cell_unknown_count(m) + times(m->trace_count, m->trace_size);
}

static inline size_t trace_offset(const CellMatrices *m, int trace) {
  return cell_unknown_count(m) + times(trace, m->trace_size);
}

static inline int local_size(const CellMatrices *m, int cell) {
  return m->cell_size + m->trace_size * (m->slot_start[cell + 1] - m->slot_start[cell]);
}

static inline double trace_scale(const CellMatrices *m, int cell) {
  return m->trace_scales ? m->trace_scales[cell] : 1;
}

static inline double *stiffness_block(const CellMatrices *m, int cell) {
  return m->stiffness + m->block_start[cell];
}

static inline double *mass_block(const CellMatrices *m, int cell) {
  return m->mass + times(cell, m->scalar_mass ? 1 : m->cell_size * m->cell_size);
}

static inline double *link_block(const CellMatrices *m, int link) {
  return m->links + times(link, m->trace_size * m->trace_size);
}

/* A cell's local vector as it sees it, with zeros in the slots that have no trace. */
void cell_matrices_gather(const CellMatrices *m, int cell, const double *u, double *local);

/* Adds the two shares of each trace to its entries of `x`. */
void cell_matrices_add_shares(const CellMatrices *m, double *x);

/* r -= A u. */
void cell_matrices_subtract_product(const CellMatrices *m, const double *u, double *r);

/* Over the cell unknowns, out += sigma M base + known, and out = sigma M (u - base) - known.
 * `known` may be NULL for zero or the same as `out`; the second also takes NULL for `base`. */
void cell_matrices_add_history(const CellMatrices *m, double sigma, const double *base, const double *known,
                               double *out);
void cell_matrices_mass_rate(const CellMatrices *m, double sigma, const double *u, const double *base,
                             const double *known, double *out);

/* The diagonal of A, over all unknowns. */
void cell_matrices_diagonal(const CellMatrices *m, double *diagonal);

#endif
