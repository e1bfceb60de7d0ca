/* What the names in a formula mean. */
#ifndef WGHEAT_FORMULA_NAMES_H
#define WGHEAT_FORMULA_NAMES_H

#include "formula/node.h"

typedef struct {
  const char *name;
  int arity;           /* min and max take more too, and table one more */
  Operation operation; /* if there is no rule */
  const char *rule;    /* see formula_from_rule */
} Function;

bool names_find_function(const char *name, Function *function);

/* A parameter as typed, or else a variable or constant. *found is NULL if the store is full. */
bool names_find_value(FormulaStore *store, const char *name, const FormulaScope *scope, Origin origin,
                      const Formula **found, Error *error);

/* Explains why `name(...)` is no call. Always false. */
bool names_refuse_call(const char *name, const FormulaScope *scope, Origin origin, Error *error);

#endif
