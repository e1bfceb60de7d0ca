/* The words and signs of a formula's text. */
#ifndef WGHEAT_FORMULA_TOKEN_H
#define WGHEAT_FORMULA_TOKEN_H

#include "base/pool.h"

// clang-format off
typedef enum {
  TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_QUOTED, TOKEN_OPEN, TOKEN_CLOSE, TOKEN_COMMA,
  TOKEN_PLUS, TOKEN_MINUS, TOKEN_TIMES, TOKEN_OVER, TOKEN_POWER,
  TOKEN_LESS, TOKEN_LESS_EQUAL, TOKEN_GREATER, TOKEN_GREATER_EQUAL, TOKEN_EQUAL, TOKEN_UNEQUAL,
  TOKEN_AND, TOKEN_OR, TOKEN_NOT, TOKEN_BANG, TOKEN_STRAY, TOKEN_COUNT
} TokenKind;
// clang-format on

typedef struct {
  TokenKind kind;
  const char *start; /* `length` bytes of the text, with any quotes */
  int length;
  double number;
} Token;

/* A copy in which pasted signs are ASCII, except inside quotes. */
char *token_plain_copy(Pool *pool, const char *text);

/* The first token of a plain text. */
Token token_read(const char *text);

/* What to write in place of a stray token. */
const char *token_mend(Token token);

#endif
