/* One primitive shape, such as circle(0, 0, 1). */
#ifndef WGHEAT_SCENARIO_PRIMITIVE_H
#define WGHEAT_SCENARIO_PRIMITIVE_H

#include "scenario/shape.h"
#include "scenario/split.h"

typedef struct {
  Pool *pool;
  FormulaStore *store;
  const FormulaScope *scope; /* may be NULL */
  Origin origin;
} ShapeContext;

/* `arguments` is NULL when no brackets follow the name, which is an error. */
bool primitive_read(const ShapeContext *context, const char *name, const List *arguments, Shape *shape,
                    Error *error);

#endif
