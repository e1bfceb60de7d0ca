#include "scenario/split.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

static bool is_digit(char character) {
  return isdigit((unsigned char)character);
}

const char *split_quotation_end(const char *text, const char *at) {
  if (at > text && !strchr(" \t(,.", at[-1]))
    return NULL;
  uint32_t quote = text_plain_character(text_next_character(&at));
  if (quote != '"' && quote != '\'')
    return NULL;
  while (*at)
    if (text_plain_character(text_next_character(&at)) == quote)
      return at;
  return NULL;
}

char *split_unquote(char *text) {
  text = text_trim(text);
  const char *end = *text ? split_quotation_end(text, text) : NULL;
  if (!end || *end)
    return text;
  char *closing = text + (end - text) - 1;
  while ((*closing & 0xc0) == 0x80)
    closing--;
  *closing = '\0';
  const char *inside = text;
  text_next_character(&inside);
  return text_trim(text + (inside - text));
}

/* Steps over one byte or one quotation. */
static const char *step(const char *text, const char *at) {
  const char *end = split_quotation_end(text, at);
  return end ? end : at + 1;
}

static int bracket_change(char character) {
  return (character == '(') - (character == ')');
}

const char *split_closing_bracket(const char *open) {
  int depth = 0;
  for (const char *at = open; *at; at = step(open, at)) {
    depth += bracket_change(*at);
    if (depth == 0)
      return at;
  }
  return NULL;
}

int split_bracket_balance(const char *text) {
  int depth = 0;
  for (const char *at = text; *at; at = step(text, at))
    depth += bracket_change(*at);
  return depth;
}

int split_excerpt(const char *text) {
  enum { LONGEST = 100 };
  int length = (int)strnlen(text, LONGEST);
  while (length > 0 && (text[length] & 0xc0) == 0x80)
    length--;
  return length;
}

static char *next_separator(char *item) {
  int depth = 0;
  for (const char *at = item; *at; at = step(item, at)) {
    depth += bracket_change(*at);
    if (*at == ',' && depth <= 0)
      return item + (at - item);
  }
  return NULL;
}

bool split_list(Pool *pool, const char *text, size_t length, List *list) {
  *list = (List){0};
  size_t capacity = 0;
  char *item = POOL_NEW(pool, char, length + 1);
  TRY(item);
  memcpy(item, text, length);
  while (item) {
    list->items = pool_reserve(pool, list->items, &capacity, (size_t)list->count + 1, sizeof *list->items);
    TRY(list->items);
    char *comma = next_separator(item);
    if (comma) {
      bool between_digits = comma > item && is_digit(comma[-1]) && is_digit(comma[1]);
      list->has_decimal_comma |= between_digits;
      if (between_digits && !list->padded && comma[1] == '0' && is_digit(comma[2]))
        list->padded = comma + 1;
      *comma = '\0';
    }
    list->items[list->count++] = text_trim(item);
    item = comma ? comma + 1 : NULL;
  }
  return true;
}

bool split_check_commas(const List *list, Origin origin, Error *error) {
  return !list->padded ||
         FAIL_INPUT(error, origin,
                    "the comma before '%.*s' is ambiguous; write a decimal comma as a point, leave out a "
                    "thousands separator, or put a blank after a comma between entries",
                    split_excerpt(list->padded), list->padded);
}

void split_explain_commas(const List *list, Error *error) {
  if (list->has_decimal_comma)
    error_append(error, "; a comma separates entries, so write a decimal comma as a point (0.5, not 0,5)");
}
