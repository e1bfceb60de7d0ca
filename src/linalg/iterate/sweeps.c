/* Products and triangular solves with a BlockMatrix. L is read by rows, and U by columns. */
#include "base/dense.h"
#include "base/parallel.h"
#include "base/simd.h"
#include "linalg/iterate/block_matrix.h"

typedef enum { MULTIPLY, MULTIPLY_TRANSPOSED, ADD_LOWER, NEGATE_UPPER, SOLVE_LOWER, SOLVE_UPPER } Operation;

typedef struct {
  Operation operation;
  const BlockMatrix *matrix;
  const double *base, *x;
  double sign;
  double *y, *t;
} Sweep;

/* Small blocks have code for their own size, which keeps a row's sums in registers. */
enum { LARGEST_SMALL_BLOCK = 10 };
#define IS_SMALL(b) (__builtin_constant_p(b) && (b) <= LARGEST_SMALL_BLOCK)
#define UNROLLED _Pragma("GCC unroll 10")

/* Blocks that are read from last to first, each from its start, are more than the processor foresees. */
ALWAYS_INLINE void fetch_earlier(int b, const double *block) {
  for (int i = 0; b > 3 && i < b * b; i += 8)
    __builtin_prefetch(block - 512 + i);
}

/* y = the sum of `count` blocks, each times its part of x. A row's lanes are added up only at the end. */
ALWAYS_INLINE void sum_small(int b, int count, const double *block, const int *columns, const double *x,
                             double *y) {
  Lanes lanes[LARGEST_SMALL_BLOCK];
  double rests[LARGEST_SMALL_BLOCK];
  UNROLLED
  for (int i = 0; i < b; i++) {
    lanes[i] = (Lanes){0};
    rests[i] = 0;
  }
  for (int k = 0; k < count; k++, block += b * b) {
    const double *part = x + times(columns[k], b);
    UNROLLED
    for (int i = 0; i < b; i++) {
      double rest = 0;
      for (int j = 0; j + 4 <= b; j += 4)
        lanes[i] += *(const Lanes *)(block + i * b + j) * *(const Lanes *)(part + j);
      for (int j = b - b % 4; j < b; j++)
        rest = j % 4 ? rest + block[i * b + j] * part[j] : block[i * b + j] * part[j];
      rests[i] += rest;
    }
  }
  UNROLLED
  for (int i = 0; i < b; i++)
    y[i] = b < 4 ? rests[i] : rests[i] + ((lanes[i][0] + lanes[i][2]) + (lanes[i][1] + lanes[i][3]));
}

/* y = block x. */
ALWAYS_INLINE void apply(int b, const double *block, const double *x, double *y) {
  if (IS_SMALL(b))
    sum_small(b, 1, block, (const int[]){0}, x, y);
  else
    dense_product(b, 1, b, block, x, y);
}

/* y += block^T x. */
ALWAYS_INLINE void add_transposed(int b, const double *restrict block, const double *restrict x,
                                  double *restrict y) {
  if (!IS_SMALL(b)) {
    dense_add_product(1, b, b, 1, x, block, y);
    return;
  }
  for (int j = 0; j + 4 <= b; j += 4) {
    Lanes sum = *(Lanes *)(y + j);
    UNROLLED
    for (int i = 0; i < b; i++)
      sum += x[i] * *(const Lanes *)(block + i * b + j);
    *(Lanes *)(y + j) = sum;
  }
  for (int j = b - b % 4; j < b; j++) {
    double sum = x[0] * block[j];
    UNROLLED
    for (int i = 1; i < b; i++)
      sum += x[i] * block[i * b + j];
    y[j] += sum;
  }
}

/* sum = one row of `blocks` times x. */
ALWAYS_INLINE void gather(int b, const BlockPattern *pattern, int place, const double *blocks,
                          const double *x, double *sum) {
  int first = pattern->start[place], end = pattern->start[place + 1];
  if (IS_SMALL(b)) {
    sum_small(b, end - first, blocks + times(first, b * b), pattern->columns + first, x, sum);
    return;
  }
  dense_zero((size_t)b, sum);
  for (int k = first; k < end; k++) {
    double term[MAX_BLOCK];
    dense_product(b, 1, b, blocks + times(k, b * b), x + times(pattern->columns[k], b), term);
    dense_axpy((size_t)b, 1, term, sum);
  }
}

/* y += sign times one column of the transpose of `blocks` times `own`. */
ALWAYS_INLINE void scatter(int b, const BlockPattern *pattern, int place, const double *blocks, double sign,
                           const double *own, bool backward, double *y) {
  double factors[MAX_BLOCK];
  for (int i = 0; i < b; i++)
    factors[i] = sign * own[i];
  for (int k = pattern->start[place]; k < pattern->start[place + 1]; k++) {
    if (backward)
      fetch_earlier(b, blocks + times(k, b * b));
    add_transposed(b, blocks + times(k, b * b), factors, y + times(pattern->columns[k], b));
  }
}

ALWAYS_INLINE void sweep_row(int b, Operation operation, const Sweep *s, const BlockMatrix *m,
                             const BlockPattern *pattern, int place) {
  size_t at = times(pattern->place_to_row[place], b), own = times(place, b * b);
  double sum[MAX_BLOCK], *y = s->y + at;
  switch (operation) {
  case MULTIPLY:
    gather(b, pattern, place, m->lower, s->x, sum);
    apply(b, m->diagonal + own, s->x + at, y);
    for (int i = 0; i < b; i++)
      y[i] += sum[i];
    scatter(b, pattern, place, m->upper, 1, s->x + at, false, s->y);
    break;
  case MULTIPLY_TRANSPOSED:
    gather(b, pattern, place, m->upper, s->x, y);
    add_transposed(b, m->diagonal + own, s->x + at, y);
    scatter(b, pattern, place, m->lower, 1, s->x + at, false, s->y);
    break;
  case ADD_LOWER:
    gather(b, pattern, place, m->lower, s->x, sum);
    for (int i = 0; i < b; i++)
      y[i] = s->base[at + (size_t)i] + s->sign * sum[i];
    break;
  case NEGATE_UPPER:
    for (int i = 0; i < b; i++)
      y[i] = 0;
    scatter(b, pattern, place, m->upper, -1, s->x + at, false, s->y);
    break;
  case SOLVE_LOWER:
    gather(b, pattern, place, m->lower, s->y, sum);
    for (int i = 0; i < b; i++)
      s->t[at + (size_t)i] = sum[i] = s->base[at + (size_t)i] - sum[i];
    apply(b, m->inverse + own, sum, y);
    break;
  case SOLVE_UPPER:
    apply(b, m->inverse + own, y, sum);
    for (int i = 0; i < b; i++)
      y[i] = sum[i];
    scatter(b, pattern, place, m->upper, -1, sum, true, s->y);
  }
}

/* The structs are copied so that the compiler knows that no store changes them. */
ALWAYS_INLINE void sweep_rows(int b, Operation operation, Sweep sweep, int part) {
  BlockMatrix matrix = *sweep.matrix;
  BlockPattern pattern = *matrix.pattern;
  int begin = sweep.matrix->pattern->part_start[part], end = sweep.matrix->pattern->part_start[part + 1];
  for (int i = begin; i < end; i++)
    sweep_row(b, operation, &sweep, &matrix, &pattern, operation == SOLVE_UPPER ? begin + end - 1 - i : i);
}

#define OPERATION_CASE(operation)                                                                            \
  case operation:                                                                                            \
    sweep_rows(b, operation, *sweep, part);                                                                  \
    break

ALWAYS_INLINE void sweep_sized(int b, const Sweep *sweep, int part) {
  switch (sweep->operation) {
    OPERATION_CASE(MULTIPLY);
    OPERATION_CASE(MULTIPLY_TRANSPOSED);
    OPERATION_CASE(ADD_LOWER);
    OPERATION_CASE(NEGATE_UPPER);
    OPERATION_CASE(SOLVE_LOWER);
    OPERATION_CASE(SOLVE_UPPER);
  }
}

/* The small sizes are those of triangles. */
VECTOR_KERNEL static void sweep_part(const Sweep *sweep, int part) {
  int b = sweep->matrix->pattern->block;
  if (b == 1)
    sweep_sized(1, sweep, part);
  else if (b == 3)
    sweep_sized(3, sweep, part);
  else if (b == 6)
    sweep_sized(6, sweep, part);
  else if (b == 10)
    sweep_sized(10, sweep, part);
  else
    sweep_rows(b, sweep->operation, *sweep, part);
}

static void sweep_parts(void *context, size_t begin, size_t end) {
  const Sweep *sweep = context;
  for (size_t i = begin; i < end; i++)
    sweep_part(sweep, (int)(sweep->operation == SOLVE_UPPER ? begin + end - 1 - i : i));
}

static void run(Sweep sweep) {
  const BlockPattern *pattern = sweep.matrix->pattern;
  if (sweep.operation == SOLVE_UPPER)
    sweep_part(&sweep, pattern->part_count);
  parallel_ranges((size_t)pattern->part_count, pattern->threads, sweep_parts, &sweep);
  if (sweep.operation != SOLVE_UPPER)
    sweep_part(&sweep, pattern->part_count);
}

void block_multiply(const BlockMatrix *matrix, bool transposed, const double *x, double *y) {
  run((Sweep){transposed ? MULTIPLY_TRANSPOSED : MULTIPLY, matrix, .x = x, .y = y});
}

void block_add_lower(const BlockMatrix *matrix, const double *base, double sign, const double *x, double *y) {
  run((Sweep){ADD_LOWER, matrix, .base = base, .x = x, .sign = sign, .y = y});
}

void block_negate_upper(const BlockMatrix *matrix, const double *x, double *y) {
  run((Sweep){NEGATE_UPPER, matrix, .x = x, .y = y});
}

void block_solve_lower(const BlockMatrix *matrix, const double *r, double *z, double *t) {
  run((Sweep){SOLVE_LOWER, matrix, .base = r, .y = z, .t = t});
}

void block_solve_upper(const BlockMatrix *matrix, double *z) {
  run((Sweep){SOLVE_UPPER, matrix, .y = z});
}
