/* shape = common {("+" | "-") common};  common = operand {"&" operand};  operand = primitive | "(" shape ")"
 */
#include "scenario/shape.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "base/order.h"
#include "base/text.h"
#include "scenario/primitive.h"

typedef struct {
  ShapeContext context;
  const char *at;
  int depth, primitive_count;
  Error *error;
} Parser;

static bool parse_shape(Parser *parser, const Shape **shape);

static void skip_blanks(Parser *parser) {
  while (isspace((unsigned char)*parser->at))
    parser->at++;
}

static bool accept(Parser *parser, char wanted) {
  skip_blanks(parser);
  const char *next = parser->at;
  if (!*next || text_plain_character(text_next_character(&next)) != (uint32_t)wanted)
    return false;
  parser->at = next;
  return true;
}

static void explain(const Parser *parser, const char *expected) {
  Origin origin = parser->context.origin;
  if (*parser->at)
    error_set(parser->error, ERROR_INPUT, origin, "the shape has '%.*s' where it needs %s",
              split_excerpt(parser->at), parser->at, expected);
  else
    error_set(parser->error, ERROR_INPUT, origin, "the shape ends early; add %s", expected);
}

#define REFUSE(parser, expected) (explain(parser, expected), false)

/* Leaves the list without items if no bracket follows. */
static bool parse_arguments(Parser *parser, List *arguments) {
  skip_blanks(parser);
  const char *open = parser->at;
  if (*open != '(')
    return true;
  const char *close = split_closing_bracket(open);
  parser->at = close ? close + 1 : open + strlen(open);
  if (!close)
    return REFUSE(parser, "')'");
  return split_list(parser->context.pool, open + 1, (size_t)(close - open - 1), arguments) ||
         FAIL_MEMORY(parser->error);
}

static bool parse_primitive(Parser *parser, const Shape **shape) {
  const char *start = parser->at;
  while (isalpha((unsigned char)*parser->at) || *parser->at == '_')
    parser->at++;
  if (parser->at == start)
    return REFUSE(parser, "a shape such as circle(0, 0, 1)");
  char name[64];
  snprintf(name, sizeof name, "%.*s", (int)(parser->at - start), start);
  if (++parser->primitive_count > SHAPE_MAX_PRIMITIVES)
    return FAIL_INPUT(parser->error, parser->context.origin,
                      "the shape has more than the limit of %d parts; use a mesh file", SHAPE_MAX_PRIMITIVES);
  List arguments = {0};
  TRY(parse_arguments(parser, &arguments));
  Shape *primitive = POOL_NEW(parser->context.pool, Shape, 1);
  if (!primitive)
    return FAIL_MEMORY(parser->error);
  *shape = primitive;
  return primitive_read(&parser->context, name, arguments.count ? &arguments : NULL, primitive,
                        parser->error);
}

static bool parse_operand(Parser *parser, const Shape **shape) {
  if (!accept(parser, '('))
    return parse_primitive(parser, shape);
  if (++parser->depth > LIMIT_FORMULA_DEPTH)
    return FAIL_INPUT(parser->error, parser->context.origin,
                      "the shape's brackets are nested deeper than the limit of %d; flatten them",
                      LIMIT_FORMULA_DEPTH);
  TRY(parse_shape(parser, shape));
  parser->depth--;
  return accept(parser, ')') || REFUSE(parser, "')'");
}

static bool combine(const Parser *parser, ShapeKind kind, const Shape **left, const Shape *right) {
  if ((*left)->dimension != right->dimension)
    return FAIL_INPUT(
        parser->error, parser->context.origin,
        "the shape mixes %dD and %dD parts; in 3D use box, sphere, ellipsoid, cylinder and cone alone, "
        "and in 1D interval",
        lesser_int((*left)->dimension, right->dimension), greater_int((*left)->dimension, right->dimension));
  Shape *shape = POOL_NEW(parser->context.pool, Shape, 1);
  if (!shape)
    return FAIL_MEMORY(parser->error);
  *shape = (Shape){.kind = kind, .dimension = right->dimension, .left = *left, .right = right};
  *left = shape;
  return true;
}

static bool parse_common(Parser *parser, const Shape **shape) {
  TRY(parse_operand(parser, shape));
  while (accept(parser, '&')) {
    const Shape *right;
    TRY(parse_operand(parser, &right));
    TRY(combine(parser, SHAPE_INTERSECTION, shape, right));
  }
  return true;
}

static bool parse_shape(Parser *parser, const Shape **shape) {
  TRY(parse_common(parser, shape));
  for (bool plus; (plus = accept(parser, '+')) || accept(parser, '-');) {
    const Shape *right;
    TRY(parse_common(parser, &right));
    TRY(combine(parser, plus ? SHAPE_UNION : SHAPE_DIFFERENCE, shape, right));
  }
  return true;
}

bool shape_parse(Pool *pool, FormulaStore *store, const char *text, const FormulaScope *scope, Origin origin,
                 const Shape **shape, Error *error) {
  Parser parser = {.context = {pool, store, scope, origin}, .at = text, .error = error};
  TRY(parse_shape(&parser, shape));
  return !*parser.at || REFUSE(&parser, "+, - or &");
}
