/* Formulas as a shared graph: parsing, algebra, derivatives and evaluation at one point. */
#ifndef WGHEAT_FORMULA_FORMULA_H
#define WGHEAT_FORMULA_FORMULA_H

#include <stdint.h>

#include "base/error.h"

/* Owns formulas and the tables they read. Equal formulas of one store are the same pointer. */
typedef struct FormulaStore FormulaStore;
typedef struct Formula Formula;
typedef struct Dial Dial;

typedef enum {
  VARIABLE_X,
  VARIABLE_Y,
  VARIABLE_Z,
  VARIABLE_NX,
  VARIABLE_NY,
  VARIABLE_NZ,
  VARIABLE_T,
  VARIABLE_U,
  VARIABLE_DAMAGE,
  VARIABLE_S,
  VARIABLE_ACROSS, /* u_a - u_b on an interface, where u is their mean; it has no name of its own */
  VARIABLE_COUNT
} Variable;

/* Sets of variables. */
enum {
  USES_POSITION = 7 << VARIABLE_X,
  USES_NORMAL = 7 << VARIABLE_NX,
  USES_T = 1 << VARIABLE_T,
  USES_U = 1 << VARIABLE_U,
  USES_DAMAGE = 1 << VARIABLE_DAMAGE,
  USES_S = 1 << VARIABLE_S,
  USES_ACROSS = 1 << VARIABLE_ACROSS,
  /* See dial.h. A dial counts as USES_T too; a reading is the dial of a probe or of a PI controller. */
  USES_DIAL = 1 << VARIABLE_COUNT,
  USES_READING = 2 << VARIABLE_COUNT,
};

FormulaStore *formula_store_create(void);
void formula_store_free(FormulaStore *store);

/* What a formula's text can refer to. */
typedef struct FormulaScope {
  /* Finds a parameter. Leaves *found NULL for an unknown name; false is an error, such as a cycle. */
  bool (*lookup)(const struct FormulaScope *scope, const char *name, const Formula **found, Error *error);
  /* Gives probe("NAME"), or fails. NULL where there are no probes. */
  bool (*find_probe)(const struct FormulaScope *scope, const char *name, Origin origin, const Formula **found,
                     Error *error);
  void *probes;             /* for find_probe */
  const char *const *names; /* name_count parameters, for suggestions */
  int name_count;
  const char *directory; /* table paths are relative to it; NULL is the working directory */
  void *context;         /* for lookup */
} FormulaScope;

/* Parses all of `text`. `scope` may be NULL. */
bool formula_parse(FormulaStore *store, const char *text, const FormulaScope *scope, Origin origin,
                   const Formula **formula, Error *error);

/* Whether `name` is a variable, a constant or a function, in any letter case. */
bool formula_is_builtin(const char *name);

/* Whether a parameter called `name` would hide a variable, `pi`, `and`, `or` or `not` as they are normally
 * spelt. Others are safe: `T` stays distinct from `t`, and `y0` from the function `y0(x)`. */
bool formula_is_reserved(const char *name);

/* Builders fold constants and drop zeros and ones. Each returns NULL when given NULL or when the store is
 * full, so a chain of them is checked once, at its end. */
const Formula *formula_number(FormulaStore *store, double value);
const Formula *formula_variable(FormulaStore *store, Variable variable);
const Formula *formula_add(FormulaStore *store, const Formula *a, const Formula *b);
const Formula *formula_subtract(FormulaStore *store, const Formula *a, const Formula *b);
const Formula *formula_multiply(FormulaStore *store, const Formula *a, const Formula *b);
const Formula *formula_divide(FormulaStore *store, const Formula *a, const Formula *b);
const Formula *formula_power(FormulaStore *store, const Formula *a, const Formula *b);
const Formula *formula_derivative(FormulaStore *store, const Formula *formula, Variable variable);
const Formula *formula_substitute(FormulaStore *store, const Formula *formula, Variable variable,
                                  const Formula *replacement);

/* The set of variables that a formula reads; 0 for a constant. */
unsigned formula_uses(const Formula *formula);
bool formula_is_zero(const Formula *formula);

/* The value at one point, in time linear in the graph's size. `variables` may be NULL for a constant.
 * Safe to call from several threads. */
double formula_value(const Formula *formula, const double variables[VARIABLE_COUNT]);

/* Depends on the structure, the constants and the contents of tables, and not on addresses. */
uint64_t formula_hash(const Formula *formula);

#endif
