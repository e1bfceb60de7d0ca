/* glibc's libmvec is called by its ABI names, which needs no -ffast-math and no particular compiler. */
#include "base/vector_math.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC_MINOR__ >= 35 && !defined(WGHEAT_PORTABLE)

typedef double Lanes4 __attribute__((vector_size(32)));
typedef double Lanes8 __attribute__((vector_size(64)));

/* Defines NAME_lanesN. `...` is the call's arguments, from x and y. The last vector is padded with a value
 * of the array, since an arbitrary one might send the library down its slow path. */
#define LANE_LOOP(name, lanes, isa, symbol, parameters, ...)                                                 \
  __attribute__((target(isa))) Lanes##lanes libmvec_##name##_##lanes parameters __asm__(symbol #name);       \
  __attribute__((target(isa))) static void name##_lanes##lanes(int count, const double *a, const double *b,  \
                                                               double *out) {                                \
    Lanes##lanes x, y;                                                                                       \
    int i = 0;                                                                                               \
    for (; i + (lanes) <= count; i += (lanes)) {                                                             \
      memcpy(&x, a + i, sizeof x);                                                                           \
      memcpy(&y, b + i, sizeof y);                                                                           \
      x = libmvec_##name##_##lanes(__VA_ARGS__);                                                             \
      memcpy(out + i, &x, sizeof x);                                                                         \
    }                                                                                                        \
    if (i >= count)                                                                                          \
      return;                                                                                                \
    pad(count - i, a + i, lanes, &x);                                                                        \
    pad(count - i, b + i, lanes, &y);                                                                        \
    x = libmvec_##name##_##lanes(__VA_ARGS__);                                                               \
    memcpy(out + i, &x, (size_t)(count - i) * sizeof *out);                                                  \
  }

static void pad(int count, const double *in, int lanes, void *vector) {
  for (int i = 0; i < lanes; i++)
    memcpy((double *)vector + i, in + (i < count ? i : 0), sizeof *in);
}

#define UNARY_LOOPS(name)                                                                                    \
  LANE_LOOP(name, 4, "avx2", "_ZGVdN4v_", (Lanes4), x)                                                       \
  LANE_LOOP(name, 8, "avx512f", "_ZGVeN8v_", (Lanes8), x)
#define BINARY_LOOPS(name)                                                                                   \
  LANE_LOOP(name, 4, "avx2", "_ZGVdN4vv_", (Lanes4, Lanes4), x, y)                                           \
  LANE_LOOP(name, 8, "avx512f", "_ZGVeN8vv_", (Lanes8, Lanes8), x, y)
#define RAN_IN_LANES(name, ...)                                                                              \
  (__builtin_cpu_supports("avx512f") ? (name##_lanes8(__VA_ARGS__), 1)                                       \
   : __builtin_cpu_supports("avx2")  ? (name##_lanes4(__VA_ARGS__), 1)                                       \
                                     : 0)
#else
#define UNARY_LOOPS(name)
#define BINARY_LOOPS(name)
#define RAN_IN_LANES(name, ...) 0
#endif

#define UNARY(name)                                                                                          \
  UNARY_LOOPS(name)                                                                                          \
  void vector_##name(int count, const double *in, double *out) {                                             \
    if (!RAN_IN_LANES(name, count, in, in, out))                                                             \
      for (int i = 0; i < count; i++)                                                                        \
        out[i] = name(in[i]);                                                                                \
  }

#define BINARY(name)                                                                                         \
  BINARY_LOOPS(name)                                                                                         \
  void vector_##name(int count, const double *a, const double *b, double *out) {                             \
    if (!RAN_IN_LANES(name, count, a, b, out))                                                               \
      for (int i = 0; i < count; i++)                                                                        \
        out[i] = name(a[i], b[i]);                                                                           \
  }

UNARY(log)
UNARY(log10)
UNARY(log1p)
UNARY(log2)
UNARY(exp2)
UNARY(expm1)
UNARY(cbrt)
UNARY(sin)
UNARY(cos)
UNARY(tan)
UNARY(asin)
UNARY(acos)
UNARY(atan)
UNARY(sinh)
UNARY(cosh)
UNARY(tanh)
UNARY(asinh)
UNARY(acosh)
UNARY(atanh)
UNARY(erf)
UNARY(erfc)
BINARY(pow)
BINARY(atan2)
BINARY(hypot)
UNARY_LOOPS(exp)

enum { EXP_BLOCK = 256 };
static const double LEAST_EXPONENT = -707;

/* Underflow takes the library's slow path, and the tail of a Gaussian source is all underflow. */
VECTOR_KERNEL static void exp_block(int count, const double *in, double *out) {
  if (count <= 0)
    return;
  double clamped[EXP_BLOCK];
  for (int i = 0; i < count; i++)
    clamped[i] = in[i] < LEAST_EXPONENT ? 0 : in[i];
  if (!RAN_IN_LANES(exp, count, clamped, clamped, clamped))
    for (int i = 0; i < count; i++)
      clamped[i] = exp(clamped[i]);
  for (int i = 0; i < count; i++) {
    double value = clamped[i];
    out[i] = in[i] < LEAST_EXPONENT ? 0 : value;
  }
}

void vector_exp(int count, const double *in, double *out) {
  for (int i = 0; i < count; i += EXP_BLOCK)
    exp_block(count - i < EXP_BLOCK ? count - i : EXP_BLOCK, in + i, out + i);
}
