#include "linalg/cell_matrices.h"

#include "base/parallel.h"
#include "base/simd.h"

static bool assign_shares(Pool *pool, CellMatrices *m) {
  unsigned char *taken = POOL_NEW(pool, unsigned char, m->trace_count);
  if (!taken)
    return false;
  for (int slot = 0; slot < m->slot_start[m->cell_count]; slot++) {
    int trace = m->slot_trace[slot];
    m->slot_share[slot] = trace == NO_TRACE ? NO_TRACE : 2 * trace + taken[trace]++;
  }
  pool_release(pool, taken);
  return true;
}

bool cell_matrices_allocate(Pool *pool, CellMatrices *m) {
  m->block_start = POOL_NEW(pool, size_t, m->cell_count + 1);
  if (!m->block_start)
    return false;
  for (int cell = 0; cell < m->cell_count; cell++)
    m->block_start[cell + 1] = m->block_start[cell] + times(local_size(m, cell), local_size(m, cell));
  m->stiffness = POOL_NEW(pool, double, m->block_start[m->cell_count]);
  m->mass = POOL_NEW(pool, double, times(m->cell_count, m->scalar_mass ? 1 : m->cell_size * m->cell_size));
  m->links = POOL_NEW(pool, double, times(m->link_count, m->trace_size * m->trace_size));
  m->slot_share = POOL_NEW(pool, int, m->slot_start[m->cell_count]);
  m->shares = POOL_NEW(pool, double, times(m->trace_count, 2 * m->trace_size));
  return !pool->failed && assign_shares(pool, m);
}

void cell_matrices_gather(const CellMatrices *m, int cell, const double *u, double *local) {
  double scale = trace_scale(m, cell);
  for (int i = 0; i < m->cell_size; i++)
    *local++ = u[times(cell, m->cell_size) + (size_t)i];
  for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++) {
    int trace = m->slot_trace[slot];
    for (int i = 0; i < m->trace_size; i++)
      *local++ = trace == NO_TRACE ? 0 : scale * u[trace_offset(m, trace) + (size_t)i];
  }
}

typedef struct {
  const CellMatrices *m;
  double sigma;
  const double *u, *base, *known;
  double *out;
} Operands;

static void add_share_range(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  size_t size = (size_t)o->m->trace_size;
  double *x = o->out + cell_unknown_count(o->m);
  const double *shares = o->m->shares;
  if (size == 1) {
    for (size_t trace = begin; trace < end; trace++)
      x[trace] += shares[2 * trace] + shares[2 * trace + 1];
    return;
  }
  for (size_t trace = begin; trace < end; trace++)
    for (size_t i = 0; i < size; i++)
      x[trace * size + i] += shares[2 * trace * size + i] + shares[(2 * trace + 1) * size + i];
}

void cell_matrices_add_shares(const CellMatrices *m, double *x) {
  parallel_ranges((size_t)m->trace_count, m->threads, add_share_range, &(Operands){.m = m, .out = x});
}

static void subtract_product_range(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  const CellMatrices *m = o->m;
  double local[LOCAL_MAX_SIZE], product[LOCAL_MAX_SIZE];
  for (int cell = (int)begin; cell < (int)end; cell++) {
    int n = local_size(m, cell);
    cell_matrices_gather(m, cell, o->u, local);
    if (m->symmetric)
      dense_product_tn(n, 1, n, stiffness_block(m, cell), local, product);
    else
      dense_product(n, 1, n, stiffness_block(m, cell), local, product);
    const double *next = product;
    for (int i = 0; i < m->cell_size; i++)
      o->out[times(cell, m->cell_size) + (size_t)i] -= *next++;
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++, next += m->trace_size)
      for (int i = 0; i < m->trace_size && m->slot_share[slot] != NO_TRACE; i++)
        m->shares[times(m->slot_share[slot], m->trace_size) + (size_t)i] = -next[i];
  }
}

static void subtract_link(const CellMatrices *m, int link, const double *u, double *r) {
  int a = m->link_traces[2 * link], b = m->link_traces[2 * link + 1], size = m->trace_size;
  double gap[LOCAL_MAX_SIZE], flow[LOCAL_MAX_SIZE];
  dense_copy((size_t)size, u + trace_offset(m, a), gap);
  if (b != NO_TRACE)
    dense_axpy((size_t)size, -1, u + trace_offset(m, b), gap);
  dense_product(size, 1, size, link_block(m, link), gap, flow);
  dense_axpy((size_t)size, -1, flow, r + trace_offset(m, a));
  if (b != NO_TRACE)
    dense_axpy((size_t)size, 1, flow, r + trace_offset(m, b));
}

void cell_matrices_subtract_product(const CellMatrices *m, const double *u, double *r) {
  parallel_ranges((size_t)m->cell_count, m->threads, subtract_product_range,
                  &(Operands){.m = m, .u = u, .out = r});
  cell_matrices_add_shares(m, r);
  for (int link = 0; link < m->link_count; link++)
    subtract_link(m, link, u, r);
}

enum { CHUNK = 1024 };

/* product = sigma M x, for `cells` cells from `first` on. */
ALWAYS_INLINE void multiply_mass(const CellMatrices *m, double sigma, int first, int cells, const double *x,
                                 double *product) {
  int n = m->cell_size;
  const double *mass = mass_block(m, first);
  if (!m->scalar_mass) {
    dense_zero(times(cells, n), product);
    for (int c = 0; c < cells; c++)
      dense_add_product(1, n, n, sigma, x + c * n, mass + c * n * n, product + c * n);
  } else {
    for (int c = 0; c < cells; c++)
      for (int i = 0; i < n; i++)
        product[c * n + i] = sigma * mass[c] * x[c * n + i];
  }
}

VECTOR_KERNEL static void add_history_range(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  int n = o->m->cell_size, most = CHUNK / n;
  double product[CHUNK] = {0};
  for (int first = (int)begin; first < (int)end; first += most) {
    int cells = (int)end - first < most ? (int)end - first : most;
    size_t at = times(first, n);
    multiply_mass(o->m, o->sigma, first, cells, o->base + at, product);
    for (size_t i = 0; i < times(cells, n); i++)
      o->out[at + i] += product[i] + (o->known ? o->known[at + i] : 0);
  }
}

void cell_matrices_add_history(const CellMatrices *m, double sigma, const double *base, const double *known,
                               double *out) {
  parallel_ranges((size_t)m->cell_count, m->threads, add_history_range,
                  &(Operands){m, sigma, NULL, base, known, out});
}

VECTOR_KERNEL static void mass_rate_range(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  int n = o->m->cell_size, most = CHUNK / n;
  double change[CHUNK] = {0}, product[CHUNK] = {0};
  for (int first = (int)begin; first < (int)end; first += most) {
    int cells = (int)end - first < most ? (int)end - first : most;
    size_t at = times(first, n), count = times(cells, n);
    for (size_t i = 0; i < count; i++)
      change[i] = o->u[at + i] - (o->base ? o->base[at + i] : 0);
    multiply_mass(o->m, o->sigma, first, cells, change, product);
    const double *known = o->known;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
      o->out[at + i] = product[i] - (known ? known[at + i] : 0);
  }
}

void cell_matrices_mass_rate(const CellMatrices *m, double sigma, const double *u, const double *base,
                             const double *known, double *out) {
  parallel_ranges((size_t)m->cell_count, m->threads, mass_rate_range,
                  &(Operands){m, sigma, u, base, known, out});
}

static void add_block_diagonal(int count, double scale, const double *block, int stride, double *diagonal) {
  for (int i = 0; i < count; i++)
    diagonal[i] += scale * block[i * (stride + 1)];
}

void cell_matrices_diagonal(const CellMatrices *m, double *diagonal) {
  dense_zero(unknown_count(m), diagonal);
  for (int cell = 0; cell < m->cell_count; cell++) {
    int n = local_size(m, cell), row = m->cell_size;
    add_block_diagonal(m->cell_size, 1, stiffness_block(m, cell), n, diagonal + times(cell, m->cell_size));
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++, row += m->trace_size)
      if (m->slot_trace[slot] != NO_TRACE)
        add_block_diagonal(m->trace_size, trace_scale(m, cell), stiffness_block(m, cell) + row * (n + 1), n,
                           diagonal + trace_offset(m, m->slot_trace[slot]));
  }
  for (int end = 0; end < 2 * m->link_count; end++)
    if (m->link_traces[end] != NO_TRACE)
      add_block_diagonal(m->trace_size, 1, link_block(m, end / 2), m->trace_size,
                         diagonal + trace_offset(m, m->link_traces[end]));
}
