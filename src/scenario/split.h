/* Cutting a value's text at quotes, brackets and commas. */
#ifndef WGHEAT_SCENARIO_SPLIT_H
#define WGHEAT_SCENARIO_SPLIT_H

#include "base/error.h"
#include "base/pool.h"

/* If a quotation starts at `at`, somewhere in `text`, the character after its end; otherwise NULL. An
 * apostrophe in a word starts none. */
const char *split_quotation_end(const char *text, const char *at);

/* Trims a text and removes the quotes around all of it, in place. */
char *split_unquote(char *text);

/* The bracket that closes the one at `open`, or NULL. */
const char *split_closing_bracket(const char *open);

/* Opening less closing brackets, outside quotations. */
int split_bracket_balance(const char *text);

/* The length of the start of a text that a message shows, in whole characters. For "%.*s". */
int split_excerpt(const char *text);

typedef struct {
  int count;
  char **items;
  bool has_decimal_comma; /* some separator stands between two digits */
  const char *padded;     /* an item after such a separator that starts like 000 or 05, or NULL */
} List;

/* Copies `length` bytes into `pool`, and cuts them into trimmed items at the commas outside brackets and
 * quotations. There is at least one item. False when memory runs out. */
bool split_list(Pool *pool, const char *text, size_t length, List *list);

/* Refuses a list such as 1,000 or 0,05, where a comma is likely part of a number. */
bool split_check_commas(const List *list, Origin origin, Error *error);

/* Ends an error about the length of a list with the mend, if a decimal comma may be the cause. */
void split_explain_commas(const List *list, Error *error);

#endif
