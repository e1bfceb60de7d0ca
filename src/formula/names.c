#include "formula/names.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

/* The variables that have names in their order, then the spellings of pi. */
static const char *const VALUES[] = {"x", "y", "z", "nx", "ny", "nz", "t", "u", "damage", "s", "pi", "π"};

static const Function OTHER_FUNCTIONS[] = {
    {"table", 2, .operation = OP_TABLE},
    {"ln", 1, .operation = OP_LOG},
    {"fabs", 1, .operation = OP_ABS},
    {"fmin", 2, .operation = OP_MIN},
    {"fmax", 2, .operation = OP_MAX},
    {"nearbyint", 1, .operation = OP_RINT},
    {"pulse", 2, .rule = "(x <= t) * (t < y)"},
    {"exp10", 1, .rule = "10^x"},
    {"ldexp", 2, .rule = "x * 2^y"},
    {"fdim", 2, .rule = "max(x - y, 0)"},
    {"fma", 3, .rule = "x * y + z"},
    {"copysign", 2, .rule = "if(y < 0, -abs(x), abs(x))"},
    {"remainder", 2, .rule = "x - y * rint(x / y)"},
    {"j0", 1, .rule = "jn(0, x)"},
    {"j1", 1, .rule = "jn(1, x)"},
    {"y0", 1, .rule = "yn(0, x)"},
    {"y1", 1, .rule = "yn(1, x)"},
};

enum {
  VALUE_COUNT = sizeof VALUES / sizeof *VALUES,
  FUNCTION_COUNT = OP_COUNT + sizeof OTHER_FUNCTIONS / sizeof *OTHER_FUNCTIONS
};

/* Operators have an empty name. */
static Function function_at(int index) {
  if (index >= OP_COUNT)
    return OTHER_FUNCTIONS[index - OP_COUNT];
  const OperationInfo *info = operation_info((Operation)index);
  return (Function){info->name ? info->name : "", info->arity, (Operation)index, NULL};
}

bool names_find_function(const char *name, Function *function) {
  for (int i = 0; *name && i < FUNCTION_COUNT; i++) {
    *function = function_at(i);
    if (text_same(name, function->name))
      return true;
  }
  return false;
}

static int value_index(const char *name) {
  for (int i = 0; i < VALUE_COUNT; i++)
    if (text_same(name, VALUES[i]))
      return i;
  return -1;
}

static bool is_logic_word(const char *name) {
  return text_same(name, "and") || text_same(name, "or") || text_same(name, "not");
}

bool formula_is_builtin(const char *name) {
  Function function;
  return value_index(name) >= 0 || is_logic_word(name) || names_find_function(name, &function);
}

bool formula_is_reserved(const char *name) {
  int index = value_index(name);
  return (index >= 0 && strcmp(name, VALUES[index]) == 0) || is_logic_word(name);
}

static const char *nearest_value(const char *name, const FormulaScope *scope) {
  int parameter = scope ? text_nearest(name, scope->names, scope->name_count) : -1;
  if (parameter >= 0)
    return scope->names[parameter];
  int builtin = text_same(name, "time") ? VARIABLE_T : text_nearest(name, VALUES, VALUE_COUNT);
  return builtin >= 0 ? VALUES[builtin] : NULL;
}

static bool refuse_value(const char *name, const FormulaScope *scope, Origin origin, Error *error) {
  Function function;
  const char *nearest = nearest_value(name, scope);
  error_set(error, ERROR_INPUT, origin, "unknown name '%.60s'; ", name);
  if (strcmp(name, "T") == 0)
    error_append(error, "write t for the time or u for the temperature, or define T in [parameters]");
  else if (nearest)
    error_append(error, "did you mean '%s'?", nearest);
  else if (strcmp(name, "e") == 0)
    error_append(error, "write exp(x) for e^x, or define e in [parameters]");
  else if (names_find_function(name, &function))
    error_append(error, "call the function as %s(...), or define the name in [parameters]", function.name);
  else
    error_append(error, "define it in [parameters]");
  return false;
}

/* u_a and u_b are not among the built-in names, since a parameter in any letter case wins over them. */
static const Formula *side_value(FormulaStore *store, double share) {
  return formula_add(
      store, formula_variable(store, VARIABLE_U),
      formula_multiply(store, formula_number(store, share), formula_variable(store, VARIABLE_ACROSS)));
}

bool names_find_value(FormulaStore *store, const char *name, const FormulaScope *scope, Origin origin,
                      const Formula **found, Error *error) {
  *found = NULL;
  if (scope && scope->lookup)
    TRY(scope->lookup(scope, name, found, error));
  if (*found)
    return true;
  if (text_same(name, "u_a") || text_same(name, "u_b")) {
    *found = side_value(store, text_same(name, "u_a") ? 0.5 : -0.5);
    return true;
  }
  int index = value_index(name);
  if (index < 0 || strcmp(name, "T") == 0)
    return refuse_value(name, scope, origin, error);
  *found = index <= VARIABLE_S ? formula_variable(store, (Variable)index) : formula_number(store, M_PI);
  return true;
}

bool names_refuse_call(const char *name, const FormulaScope *scope, Origin origin, Error *error) {
  bool is_value = value_index(name) >= 0;
  for (int i = 0; scope && i < scope->name_count; i++)
    is_value = is_value || text_same(name, scope->names[i]);
  if (is_value)
    return FAIL_INPUT(error, origin, "'%.60s' is not a function; to multiply, write %.60s * (...)", name,
                      name);
  const char *names[FUNCTION_COUNT];
  for (int i = 0; i < FUNCTION_COUNT; i++)
    names[i] = function_at(i).name;
  int nearest = text_nearest(name, names, FUNCTION_COUNT);
  if (nearest >= 0)
    return FAIL_INPUT(error, origin, "unknown function '%.60s'; did you mean '%s'?", name, names[nearest]);
  return FAIL_INPUT(error, origin, "unknown function '%.60s'; docs/formulas.md lists the functions", name);
}
