/* What a node of a formula can do, and all that is known about each operation. */
#ifndef WGHEAT_FORMULA_OPERATION_H
#define WGHEAT_FORMULA_OPERATION_H

#include <stdbool.h>

// clang-format off
typedef enum {
  OP_NUMBER, OP_VARIABLE, OP_TABLE, OP_TABLE_SLOPE,
  OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_POWER,
  OP_LESS, OP_LESS_EQUAL, OP_EQUAL, OP_IF, OP_MIN, OP_MAX, OP_ABS, OP_SIGN,
  OP_FLOOR, OP_CEIL, OP_TRUNC, OP_ROUND, OP_RINT, OP_MOD, OP_FMOD,
  OP_SQRT, OP_CBRT, OP_HYPOT, OP_EXP, OP_EXP2, OP_EXPM1, OP_LOG, OP_LOG2, OP_LOG10, OP_LOG1P,
  OP_SIN, OP_COS, OP_TAN, OP_ASIN, OP_ACOS, OP_ATAN, OP_ATAN2,
  OP_SINH, OP_COSH, OP_TANH, OP_ASINH, OP_ACOSH, OP_ATANH,
  OP_ERF, OP_ERFC, OP_TGAMMA, OP_LGAMMA, OP_POLYGAMMA, OP_JN, OP_YN,
  OP_DIAL,
  OP_COUNT
} Operation;
// clang-format on

enum { MAX_OPERANDS = 3, MAX_FUNCTION_ORDER = 100 };

typedef struct {
  const char *name; /* as a function in a formula; NULL for operators */
  int arity;
  const char *slope[2]; /* partial derivatives, as formulas of the operands x and y; NULL is zero */
  double (*unary)(double);
  void (*unary_rows)(int, const double *, double *);
  double (*binary)(double, double);
  void (*binary_rows)(int, const double *, const double *, double *);
} OperationInfo;

const OperationInfo *operation_info(Operation operation);

/* Whether it is constant but for jumps, as its operands pass some level. */
static inline bool operation_is_step(Operation operation) {
  return operation == OP_LESS || operation == OP_LESS_EQUAL || operation == OP_SIGN ||
         (operation >= OP_FLOOR && operation <= OP_RINT);
}

/* For all but numbers, variables, tables and dials. A NaN operand gives NaN, except in the untaken branch of
 * `if`.
 */
double operation_value(Operation operation, double a, double b, double c);

/* The same for rows of `count` values. Unused operands must be readable, and `out` overlaps no operand. */
void operation_rows(Operation operation, int count, const double *a, const double *b, const double *c,
                    double *out);

#endif
