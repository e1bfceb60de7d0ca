/* From text to a formula, by precedence climbing. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"
#include "formula/names.h"
#include "formula/path.h"
#include "formula/token.h"

typedef struct {
  FormulaStore *store;
  const FormulaScope *scope;
  Origin origin;
  Error *error;
  bool is_rule;
  Pool pool;
  Token previous, token;
} Parser;

typedef enum { LEVEL_NONE, LEVEL_OR, LEVEL_AND, LEVEL_COMPARISON, LEVEL_SUM, LEVEL_PRODUCT } Level;

static const struct {
  Level level;
  Operation operation; /* if there is no rule */
  const char *rule;
} INFIX[TOKEN_COUNT] = {
    [TOKEN_OR] = {LEVEL_OR, .rule = "if(x, 1, y != 0)"},
    [TOKEN_AND] = {LEVEL_AND, .rule = "if(x, y != 0, 0)"},
    [TOKEN_LESS] = {LEVEL_COMPARISON, .operation = OP_LESS},
    [TOKEN_LESS_EQUAL] = {LEVEL_COMPARISON, .operation = OP_LESS_EQUAL},
    [TOKEN_EQUAL] = {LEVEL_COMPARISON, .operation = OP_EQUAL},
    [TOKEN_GREATER] = {LEVEL_COMPARISON, .rule = "y < x"},
    [TOKEN_GREATER_EQUAL] = {LEVEL_COMPARISON, .rule = "y <= x"},
    [TOKEN_UNEQUAL] = {LEVEL_COMPARISON, .rule = "1 - (x == y)"},
    [TOKEN_PLUS] = {LEVEL_SUM, .operation = OP_ADD},
    [TOKEN_MINUS] = {LEVEL_SUM, .operation = OP_SUBTRACT},
    [TOKEN_TIMES] = {LEVEL_PRODUCT, .operation = OP_MULTIPLY},
    [TOKEN_OVER] = {LEVEL_PRODUCT, .operation = OP_DIVIDE},
};

#define REFUSE(parser, ...) FAIL_INPUT((parser)->error, (parser)->origin, __VA_ARGS__)

/* The arguments of "%.*s" for a token. */
#define SHOWN(token) ((token).length < 60 ? (token).length : 60), (token).start

static bool parse_expression(Parser *parser, Level least, const Formula **result);
static bool parse_operand(Parser *parser, const Formula **result);

static void advance(Parser *parser) {
  parser->previous = parser->token;
  parser->token = token_read(parser->token.start + parser->token.length);
}

static bool accept(Parser *parser, TokenKind kind) {
  if (parser->token.kind != kind)
    return false;
  advance(parser);
  return true;
}

static Level next_level(const Parser *parser) {
  return INFIX[parser->token.kind].level;
}

static bool built(Parser *parser, const Formula *formula, const Formula **result) {
  *result = formula;
  return formula || REFUSE(parser, "the formulas are too large (the limit is %d operations); simplify them",
                           LIMIT_FORMULA_NODES);
}

/* The text of the token just passed, without quotes. */
static bool previous_text(Parser *parser, char **text) {
  int quotes = parser->previous.kind == TOKEN_QUOTED;
  size_t length = (size_t)(parser->previous.length - 2 * quotes);
  *text = POOL_NEW(&parser->pool, char, length + 1);
  if (!*text)
    return FAIL_MEMORY(parser->error);
  memcpy(*text, parser->previous.start + quotes, length);
  return true;
}

static bool refuse_stray(Parser *parser) {
  return REFUSE(parser, "'%.*s' cannot stand here in a formula; %s", SHOWN(parser->token),
                token_mend(parser->token));
}

static bool refuse_comma(Parser *parser) {
  Token before = parser->previous, after = token_read(parser->token.start + 1);
  if (before.kind == TOKEN_NUMBER && isdigit((unsigned char)parser->token.start[1]))
    return REFUSE(parser,
                  "the comma in '%.*s,%.*s' is ambiguous; write a decimal point (%.*s.%.*s), and no "
                  "thousands separator",
                  SHOWN(before), SHOWN(after), SHOWN(before), SHOWN(after));
  return REFUSE(parser, "one value is expected, but a comma follows '%.*s'; remove it", SHOWN(before));
}

/* Two values with nothing between them. */
static bool refuse_neighbours(Parser *parser) {
  Token before = parser->previous, after = parser->token;
  error_set(parser->error, ERROR_INPUT, parser->origin, "no operator between '%.*s' and '%.*s'; ",
            SHOWN(before), SHOWN(after));
  if (before.kind == TOKEN_NUMBER && after.kind == TOKEN_NUMBER)
    error_append(parser->error, "write a number in one piece, with at most one point");
  else if (before.kind == TOKEN_NUMBER && after.kind == TOKEN_NAME)
    error_append(parser->error,
                 "to multiply, write %.*s*%.*s. Numbers carry no units: convert to the units "
                 "of the rest of the scenario",
                 SHOWN(before), SHOWN(after));
  else
    error_append(parser->error, "to multiply, write * between them");
  return false;
}

/* After a whole value, only `kind` may follow: a closing bracket or the end. */
static bool expect(Parser *parser, TokenKind kind) {
  if (accept(parser, kind))
    return true;
  switch (parser->token.kind) {
  case TOKEN_END:
    return REFUSE(parser, "a bracket is never closed; add ')'");
  case TOKEN_CLOSE:
    return REFUSE(parser, "the ')' after '%.*s' closes nothing; remove it or add '('",
                  SHOWN(parser->previous));
  case TOKEN_COMMA:
    return refuse_comma(parser);
  case TOKEN_STRAY:
    return refuse_stray(parser);
  default:
    return refuse_neighbours(parser);
  }
}

static bool parse_column(Parser *parser, TableColumn *column) {
  if (accept(parser, TOKEN_QUOTED))
    return previous_text(parser, &column->name);
  const Formula *number = NULL;
  TRY(parse_expression(parser, LEVEL_OR, &number));
  if (!formula_is_integer(number, TABLE_MAX_COLUMNS) || number->number < 2)
    return REFUSE(parser,
                  "a table's column is a name in quotes or a number from 2 up; column 1 is the argument");
  column->number = (int)number->number;
  return true;
}

static bool parse_table(Parser *parser, const Formula **result) {
  static const char usage[] = "write table(\"file.csv\", t), with the file's name in quotes";
  char *name = NULL;
  const Formula *argument = NULL;
  TableColumn column = {0};
  if (!accept(parser, TOKEN_QUOTED))
    return REFUSE(parser, "table lacks its file; %s", usage);
  TRY(previous_text(parser, &name));
  if (!accept(parser, TOKEN_COMMA))
    return REFUSE(parser, "table lacks its argument; %s", usage);
  TRY(parse_expression(parser, LEVEL_OR, &argument));
  TRY(!accept(parser, TOKEN_COMMA) || parse_column(parser, &column));
  TRY(expect(parser, TOKEN_CLOSE));
  const char *directory = parser->scope ? parser->scope->directory : NULL, *path = NULL;
  TRY(path_resolve(&parser->pool, directory, name, parser->origin, &path, parser->error));
  FormulaStore *store = parser->store;
  column.at_time = argument == formula_variable(store, VARIABLE_T);
  const Table *table = NULL;
  TRY(table_load(&store->pool, &store->table_files, path, column, parser->origin, &table, parser->error));
  return built(parser, formula_table(store, OP_TABLE, table, argument), result);
}

static bool parse_probe(Parser *parser, const Formula **result) {
  char *name = NULL;
  if (!accept(parser, TOKEN_QUOTED))
    return REFUSE(parser, "write probe(\"NAME\"), with the name of a [probe] section in quotes");
  TRY(previous_text(parser, &name));
  if (!accept(parser, TOKEN_CLOSE))
    return REFUSE(parser, "probe takes only its name; write probe(\"%.60s\")", name);
  return parser->scope->find_probe(parser->scope, name, parser->origin, result, parser->error) &&
         built(parser, *result, result);
}

static bool check_arguments(Parser *parser, const Function *function, const Formula *const *arguments) {
  const Formula *a = arguments[0], *b = arguments[1];
  bool has_order =
      function->operation == OP_JN || function->operation == OP_YN || function->operation == OP_POLYGAMMA;
  if (has_order && !parser->is_rule && !formula_is_integer(a, MAX_FUNCTION_ORDER))
    return REFUSE(parser, "the first argument of %s is its order; give a whole number up to %d",
                  function->name, MAX_FUNCTION_ORDER);
  if (strcmp(function->name, "pulse") == 0 && a && b && !(a->uses | b->uses) && b->number < a->number)
    return REFUSE(parser, "pulse(%g, %g) ends before it starts; give the start and the end, not a duration",
                  a->number, b->number);
  return true;
}

static bool parse_arguments(Parser *parser, const Function *function, const Formula **arguments) {
  bool folds = function->operation == OP_MIN || function->operation == OP_MAX;
  int count = 0;
  for (bool more = parser->token.kind != TOKEN_CLOSE; more; more = accept(parser, TOKEN_COMMA)) {
    if (folds && count == 2)
      TRY(built(parser,
                formula_apply(parser->store, function->operation, arguments[0], arguments[--count], NULL),
                &arguments[0]));
    TRY(parse_expression(parser, LEVEL_OR, &arguments[count < MAX_OPERANDS ? count : 0]));
    count++;
  }
  TRY(expect(parser, TOKEN_CLOSE));
  if (folds && count == 1)
    arguments[count++] = arguments[0];
  if (count != function->arity)
    return REFUSE(parser,
                  "%s takes %d argument%s, not %d; commas separate arguments, and decimals take a point",
                  function->name, function->arity, function->arity == 1 ? "" : "s", count);
  return check_arguments(parser, function, arguments);
}

static const Formula *apply(FormulaStore *store, Operation operation, const char *rule,
                            const Formula *const operands[MAX_OPERANDS]) {
  return rule ? formula_from_rule(store, rule, operands)
              : formula_apply(store, operation, operands[0], operands[1], operands[2]);
}

static bool parse_name(Parser *parser, const Formula **result) {
  char *name = NULL;
  TRY(previous_text(parser, &name));
  if (!accept(parser, TOKEN_OPEN)) {
    TRY(names_find_value(parser->store, name, parser->scope, parser->origin, result, parser->error));
    pool_release(&parser->pool, name);
    return built(parser, *result, result);
  }
  if (text_same(name, "probe") && parser->scope && parser->scope->find_probe)
    return parse_probe(parser, result);
  Function function;
  if (!names_find_function(name, &function))
    return names_refuse_call(name, parser->scope, parser->origin, parser->error);
  if (function.operation == OP_TABLE)
    return parse_table(parser, result);
  const Formula *arguments[MAX_OPERANDS] = {0};
  TRY(parse_arguments(parser, &function, arguments));
  return built(parser, apply(parser->store, function.operation, function.rule, arguments), result);
}

static bool parse_number(Parser *parser, const Formula **result) {
  Token token = parser->token;
  if (!isfinite(token.number))
    return REFUSE(parser, "%.*s is too large; numbers end near 1e308", SHOWN(token));
  if (parser->previous.kind == TOKEN_COMMA && token.start[-1] == ',' && token.start[0] == '0' &&
      isdigit((unsigned char)token.start[1]))
    return REFUSE(parser,
                  "the comma before '%.*s' is ambiguous; write a decimal point, and no thousands "
                  "separator",
                  SHOWN(token));
  advance(parser);
  return built(parser, formula_number(parser->store, token.number), result);
}

static bool parse_primary(Parser *parser, const Formula **result) {
  if (parser->token.kind == TOKEN_NUMBER)
    return parse_number(parser, result);
  if (accept(parser, TOKEN_NAME))
    return parse_name(parser, result);
  if (accept(parser, TOKEN_OPEN))
    return parse_expression(parser, LEVEL_OR, result) && expect(parser, TOKEN_CLOSE);
  if (parser->token.kind == TOKEN_STRAY)
    return refuse_stray(parser);
  if (parser->token.kind == TOKEN_QUOTED)
    return REFUSE(parser,
                  "%.*s is text, not a value; remove the quotes, or read a file with table(\"file.csv\", t)",
                  SHOWN(parser->token));
  if (parser->token.kind != TOKEN_END)
    return REFUSE(parser, "a value is missing before '%.*s'; add a number or a name", SHOWN(parser->token));
  if (parser->previous.length == 0)
    return REFUSE(parser, "the formula is empty; give a number or a formula");
  return REFUSE(parser, "a value is missing after '%.*s'; finish the formula", SHOWN(parser->previous));
}

/* Extends *left by the operators of level `least` and above. */
static bool parse_infix(Parser *parser, Level least, const Formula **left) {
  for (Level level; (level = next_level(parser)) >= least;) {
    TokenKind kind = parser->token.kind;
    const Formula *operands[MAX_OPERANDS] = {*left};
    advance(parser);
    TRY(parse_expression(parser, level + 1, &operands[1]));
    if (level == LEVEL_COMPARISON && next_level(parser) == LEVEL_COMPARISON)
      return REFUSE(parser, "a chain of comparisons is ambiguous; for a < b < c write a < b and b < c");
    TRY(built(parser, apply(parser->store, INFIX[kind].operation, INFIX[kind].rule, operands), left));
  }
  return true;
}

/* `not a < b` denies the comparison. C and Python disagree on `!a < b` and `not a * b`. */
static bool parse_denial(Parser *parser, const Formula **result) {
  bool is_word = parser->previous.kind == TOKEN_NOT;
  TRY(parse_operand(parser, result));
  bool is_arithmetic = next_level(parser) >= LEVEL_SUM;
  TRY(!is_word || parse_infix(parser, LEVEL_SUM, result));
  bool is_comparison = next_level(parser) == LEVEL_COMPARISON;
  if (is_word ? is_arithmetic && !is_comparison : is_comparison)
    return REFUSE(parser, "it is ambiguous how far '%s' reaches; add brackets, as in (not (a < b)) * c",
                  is_word ? "not" : "!");
  TRY(!is_word || parse_infix(parser, LEVEL_COMPARISON, result));
  return built(parser,
               formula_apply(parser->store, OP_EQUAL, *result, formula_number(parser->store, 0), NULL),
               result);
}

static bool parse_signed_power(Parser *parser, const Formula **result) {
  FormulaStore *store = parser->store;
  if (accept(parser, TOKEN_PLUS))
    return parse_operand(parser, result);
  if (accept(parser, TOKEN_MINUS))
    return parse_operand(parser, result) &&
           built(parser, formula_multiply(store, formula_number(store, -1), *result), result);
  if (accept(parser, TOKEN_NOT) || accept(parser, TOKEN_BANG))
    return parse_denial(parser, result);
  TRY(parse_primary(parser, result));
  const Formula *exponent = NULL;
  return !accept(parser, TOKEN_POWER) ||
         (parse_operand(parser, &exponent) && built(parser, formula_power(store, *result, exponent), result));
}

/* All unbounded recursion passes through here. Rules are shallow, and no part of the user's nesting. */
static bool parse_operand(Parser *parser, const Formula **result) {
  if (parser->store->parse_depth > LIMIT_FORMULA_DEPTH && !parser->is_rule)
    return REFUSE(parser, "the formula is nested more than %d deep, counting its parameters; flatten it",
                  LIMIT_FORMULA_DEPTH);
  parser->store->parse_depth++;
  bool ok = parse_signed_power(parser, result);
  parser->store->parse_depth--;
  return ok;
}

static bool parse_expression(Parser *parser, Level least, const Formula **result) {
  return parse_operand(parser, result) && parse_infix(parser, least, result);
}

static bool parse_text(Parser *parser, const char *text, const Formula **formula) {
  if (strlen(text) > LIMIT_SCENARIO_BYTES)
    return REFUSE(parser, "the formula is longer than %zu bytes; shorten it", LIMIT_SCENARIO_BYTES);
  const char *plain = token_plain_copy(&parser->pool, text);
  if (!plain)
    return FAIL_MEMORY(parser->error);
  parser->token = token_read(plain);
  const Formula *result = NULL;
  bool ok = parse_expression(parser, LEVEL_OR, &result) && expect(parser, TOKEN_END);
  pool_free(&parser->pool);
  *formula = ok ? result : NULL;
  return ok;
}

bool formula_parse(FormulaStore *store, const char *text, const FormulaScope *scope, Origin origin,
                   const Formula **formula, Error *error) {
  return parse_text(&(Parser){.store = store, .scope = scope, .origin = origin, .error = error}, text,
                    formula);
}

const Formula *formula_parse_rule(FormulaStore *store, const char *rule) {
  Error error;
  const Formula *formula = NULL;
  parse_text(&(Parser){.store = store, .error = &error, .is_rule = true}, rule, &formula);
  return formula;
}
