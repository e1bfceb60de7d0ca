#include "formula/operation.h"

#include <math.h>

#include "base/simd.h"
#include "base/vector_math.h"

static double sign(double x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* The remainder with the sign of the divisor, so that a schedule repeats for negative arguments too. */
static double floored_mod(double x, double period) {
  double rest = fmod(x, period);
  return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

static double log_gamma(double x) {
  int gamma_sign; /* lgamma would write it to a global */
  return lgamma_r(x, &gamma_sign);
}

/* Derivative n + 1 of log gamma. The recurrence psi_n(x) = psi_n(x + 1) - (-1)^n n! / x^(n+1) carries x to
 * where the asymptotic series holds (Abramowitz and Stegun, Handbook of Mathematical Functions, 6.4). */
static double polygamma(double n, double x) {
  static const double bernoulli[] = {1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6};
  if (n < 0 || x < -200 || (x <= 0 && x == floor(x)))
    return NAN;
  double sum = 0;
  while (x < 15 + 2 * n)
    sum += pow(x++, -n - 1);
  sum += (n == 0 ? -log(x) : pow(x, -n) / n) + pow(x, -n - 1) / 2;
  double factor = pow(x, -n - 2) * (n + 1) / 2;
  for (int k = 1; k <= 7; k++) {
    sum += bernoulli[k - 1] * factor;
    factor *= (2 * k + n) * (2 * k + n + 1) / ((2 * k + 1) * (2 * k + 2) * x * x);
  }
  return (fmod(n, 2) == 0 ? -1 : 1) * tgamma(n + 1) * sum;
}

static double bessel_j(double order, double x) {
  return jn((int)order, x);
}

static double bessel_y(double order, double x) {
  return yn((int)order, x);
}

#define UNARY(function, rule)                                                                                \
  { #function, 1, {rule }, .unary = (function), .unary_rows = vector_##function }
#define BINARY(function, ...)                                                                                \
  { #function, 2, {__VA_ARGS__ }, .binary = (function), .binary_rows = vector_##function }

static const OperationInfo OPERATIONS[OP_COUNT] = {
    [OP_TABLE] = {.arity = 1},
    [OP_TABLE_SLOPE] = {.arity = 1},
    [OP_ADD] = {.arity = 2},
    [OP_SUBTRACT] = {.arity = 2},
    [OP_MULTIPLY] = {.arity = 2},
    [OP_DIVIDE] = {.arity = 2},
    [OP_POWER] = BINARY(pow, "y * x^(y - 1)", "if(x == 0, 0, x^y * log(x))"),
    [OP_LESS] = {.arity = 2},
    [OP_LESS_EQUAL] = {.arity = 2},
    [OP_EQUAL] = {.arity = 2},
    [OP_IF] = {"if", .arity = 3},
    [OP_MIN] = {"min", .arity = 2},
    [OP_MAX] = {"max", .arity = 2},
    [OP_ABS] = {"abs", 1, {"sign(x)"}, .unary = fabs},
    [OP_SIGN] = {"sign", 1, .unary = sign},
    [OP_FLOOR] = {"floor", 1, .unary = floor},
    [OP_CEIL] = {"ceil", 1, .unary = ceil},
    [OP_TRUNC] = {"trunc", 1, .unary = trunc},
    [OP_ROUND] = {"round", 1, .unary = round},
    [OP_RINT] = {"rint", 1, .unary = rint},
    [OP_MOD] = {"mod", 2, {"1", "-floor(x / y)"}, .binary = floored_mod},
    [OP_FMOD] = {"fmod", 2, {"1", "-trunc(x / y)"}, .binary = fmod},
    [OP_SQRT] = {"sqrt", 1, {"0.5 / sqrt(x)"}, .unary = sqrt},
    [OP_CBRT] = UNARY(cbrt, "1 / (3 * cbrt(x)^2)"),
    [OP_HYPOT] = BINARY(hypot, "x / hypot(x, y)", "y / hypot(x, y)"),
    [OP_EXP] = UNARY(exp, "exp(x)"),
    [OP_EXP2] = UNARY(exp2, "log(2) * exp2(x)"),
    [OP_EXPM1] = UNARY(expm1, "exp(x)"),
    [OP_LOG] = UNARY(log, "1 / x"),
    [OP_LOG2] = UNARY(log2, "1 / log(2) / x"),
    [OP_LOG10] = UNARY(log10, "1 / log(10) / x"),
    [OP_LOG1P] = UNARY(log1p, "1 / (1 + x)"),
    [OP_SIN] = UNARY(sin, "cos(x)"),
    [OP_COS] = UNARY(cos, "-sin(x)"),
    [OP_TAN] = UNARY(tan, "1 + tan(x)^2"),
    [OP_ASIN] = UNARY(asin, "1 / sqrt(1 - x^2)"),
    [OP_ACOS] = UNARY(acos, "-1 / sqrt(1 - x^2)"),
    [OP_ATAN] = UNARY(atan, "1 / (1 + x^2)"),
    [OP_ATAN2] = BINARY(atan2, "y / (x^2 + y^2)", "-x / (x^2 + y^2)"),
    [OP_SINH] = UNARY(sinh, "cosh(x)"),
    [OP_COSH] = UNARY(cosh, "sinh(x)"),
    [OP_TANH] = UNARY(tanh, "1 - tanh(x)^2"),
    [OP_ASINH] = UNARY(asinh, "1 / sqrt(x^2 + 1)"),
    [OP_ACOSH] = UNARY(acosh, "1 / sqrt(x^2 - 1)"),
    [OP_ATANH] = UNARY(atanh, "1 / (1 - x^2)"),
    [OP_ERF] = UNARY(erf, "2 / sqrt(pi) * exp(-x^2)"),
    [OP_ERFC] = UNARY(erfc, "-2 / sqrt(pi) * exp(-x^2)"),
    [OP_TGAMMA] = {"tgamma", 1, {"tgamma(x) * polygamma(0, x)"}, .unary = tgamma},
    [OP_LGAMMA] = {"lgamma", 1, {"polygamma(0, x)"}, .unary = log_gamma},
    [OP_POLYGAMMA] = {"polygamma", 2, {0, "polygamma(x + 1, y)"}, .binary = polygamma},
    [OP_JN] = {"jn", 2, {0, "if(x == 0, -jn(1, y), (jn(x - 1, y) - jn(x + 1, y)) / 2)"}, .binary = bessel_j},
    [OP_YN] = {"yn", 2, {0, "if(x == 0, -yn(1, y), (yn(x - 1, y) - yn(x + 1, y)) / 2)"}, .binary = bessel_y},
};

const OperationInfo *operation_info(Operation operation) {
  return &OPERATIONS[operation];
}

/* The operations that are a few instructions, as X(operation, value from a, b and c). */
#define INLINE_OPERATIONS(X)                                                                                 \
  X(OP_ADD, a + b)                                                                                           \
  X(OP_SUBTRACT, a - b)                                                                                      \
  X(OP_MULTIPLY, (a) * (b))                                                                                  \
  X(OP_DIVIDE, a / b)                                                                                        \
  X(OP_LESS, unless_nan(a, b, a < b ? 1.0 : 0.0))                                                            \
  X(OP_LESS_EQUAL, unless_nan(a, b, a <= b ? 1.0 : 0.0))                                                     \
  X(OP_EQUAL, unless_nan(a, b, a == b ? 1.0 : 0.0))                                                          \
  X(OP_IF, unless_nan(a, a, a != 0 ? b : c))                                                                 \
  X(OP_MIN, unless_nan(a, b, a < b ? a : b))                                                                 \
  X(OP_MAX, unless_nan(a, b, a > b ? a : b))                                                                 \
  X(OP_ABS, fabs(a))                                                                                         \
  X(OP_SQRT, sqrt(a))

ALWAYS_INLINE double unless_nan(double a, double b, double value) {
  return isunordered(a, b) ? NAN : value;
}

double operation_value(Operation operation, double a, double b, double c) {
  const OperationInfo *info = &OPERATIONS[operation];
  switch (operation) {
#define RETURN_VALUE(name, value)                                                                            \
  case name:                                                                                                 \
    return value;
    INLINE_OPERATIONS(RETURN_VALUE)
  default:
    return info->unary ? info->unary(a) : unless_nan(a, b, info->binary(a, b));
  }
}

ALWAYS_INLINE void library_rows(Operation operation, int count, const double *a, const double *b,
                                double *restrict out) {
  const OperationInfo *info = &OPERATIONS[operation];
  if (info->unary_rows) {
    info->unary_rows(count, a, out);
  } else if (info->binary_rows) {
    info->binary_rows(count, a, b, out);
    for (int i = 0; i < count; i++) /* C has pow(1, NaN) = 1 */
      out[i] = unless_nan(a[i], b[i], out[i]);
  } else {
    for (int i = 0; i < count; i++)
      out[i] = operation_value(operation, a[i], b[i], 0);
  }
}

VECTOR_KERNEL static void apply_to_rows(Operation operation, int count, const double *first,
                                        const double *second, const double *third, double *restrict out) {
  switch (operation) {
#define FILL_ROW(name, value)                                                                                \
  case name:                                                                                                 \
    for (int i = 0; i < count; i++) {                                                                        \
      __attribute__((unused)) double a = first[i], b = second[i], c = third[i];                              \
      out[i] = value;                                                                                        \
    }                                                                                                        \
    break;
    INLINE_OPERATIONS(FILL_ROW)
  default:
    library_rows(operation, count, first, second, out);
  }
}

void operation_rows(Operation operation, int count, const double *a, const double *b, const double *c,
                    double *out) {
  apply_to_rows(operation, count, a, b, c, out);
}
