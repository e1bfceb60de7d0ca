#include "formula/token.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"

/* Follows the quotes of a text: *quote is the open one, or 0. True for a character between quotes. */
static bool is_quoted(uint32_t plain, uint32_t *quote) {
  if (*quote && plain != *quote)
    return true;
  *quote = !*quote && (plain == '"' || plain == '\'') ? plain : 0;
  return false;
}

/* A curly quote that the argument goes on after is part of a file's name. */
static bool ends_argument(const char *rest) {
  return strchr(",)", rest[strspn(rest, " \t\n")]);
}

char *token_plain_copy(Pool *pool, const char *text) {
  char *copy = POOL_NEW(pool, char, strlen(text) + 1), *out = copy;
  for (uint32_t quote = 0; copy && *text;) {
    const char *start = text;
    uint32_t plain = text_plain_character(text_next_character(&text));
    bool in_name = quote && text - start > 1 && !ends_argument(text);
    if (!in_name && !is_quoted(plain, &quote) && plain < 0x80)
      *out++ = (char)plain;
    else
      out = mempcpy(out, start, (size_t)(text - start));
  }
  return copy;
}

/* Letters of any script, with the micro sign, subscripts and symbols such as the ohm. */
static bool is_letter(uint32_t c) {
  if (c < 0x80)
    return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  return text_plain_character(c) == c && (c == 0xB5 || (c >= 0xC0 && c < 0x2000) ||
                                          (c >= 0x2080 && c < 0x2150) || (c >= 0x3040 && c < 0xD800));
}

static size_t name_length(const char *text) {
  for (const char *cursor = text;;) {
    size_t length = (size_t)(cursor - text);
    uint32_t c = text_next_character(&cursor);
    if (!is_letter(c) && !(length > 0 && c >= '0' && c <= '9'))
      return length;
  }
}

static const struct {
  const char *text;
  TokenKind kind;
} SPELLINGS[] = {{"**", TOKEN_POWER},        {"<=", TOKEN_LESS_EQUAL}, {">=", TOKEN_GREATER_EQUAL},
                 {"==", TOKEN_EQUAL},        {"!=", TOKEN_UNEQUAL},    {"≤", TOKEN_LESS_EQUAL},
                 {"≥", TOKEN_GREATER_EQUAL}, {"≠", TOKEN_UNEQUAL},     {"&&", TOKEN_AND},
                 {"||", TOKEN_OR},           {"!", TOKEN_BANG},        {"(", TOKEN_OPEN},
                 {")", TOKEN_CLOSE},         {",", TOKEN_COMMA},       {"+", TOKEN_PLUS},
                 {"-", TOKEN_MINUS},         {"*", TOKEN_TIMES},       {"/", TOKEN_OVER},
                 {"^", TOKEN_POWER},         {"<", TOKEN_LESS},        {">", TOKEN_GREATER},
                 {"and", TOKEN_AND},         {"or", TOKEN_OR},         {"not", TOKEN_NOT}};

static Token read_word_or_sign(const char *text) {
  size_t word = name_length(text);
  for (size_t i = 0; i < sizeof SPELLINGS / sizeof *SPELLINGS; i++) {
    size_t length = strlen(SPELLINGS[i].text);
    if ((word == 0 || word == length) && strncasecmp(text, SPELLINGS[i].text, length) == 0)
      return (Token){SPELLINGS[i].kind, text, (int)length, 0};
  }
  if (word > 0)
    return (Token){TOKEN_NAME, text, (int)word, 0};
  const char *end = text;
  text_next_character(&end);
  return (Token){TOKEN_STRAY, text, (int)(end - text), 0};
}

Token token_read(const char *text) {
  text += strspn(text, " \t\r\n");
  if (!*text)
    return (Token){TOKEN_END, text, 0, 0};
  double number = 0;
  size_t length = text_scan_number(text, &number);
  if (length > 0)
    return (Token){TOKEN_NUMBER, text, (int)length, number};
  const char *closing = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
  return closing ? (Token){TOKEN_QUOTED, text, (int)(closing - text) + 1, 0} : read_word_or_sign(text);
}

const char *token_mend(Token token) {
  static const char *const mends[][2] = {
      {"=", "compare with ==, <= or >="},
      {"%", "write mod(a, b) for a remainder, or 0.05 for 5%"},
      {"&|", "join conditions with 'and' or 'or', and write abs(x) for a size"},
      {"[]{}", "use round brackets, and leave units out"},
      {"\"'", "close the quote"},
      {"?:", "write if(condition, a, b)"},
      {";", "separate arguments with commas, and write decimals with a point"},
      {"²³¹⁴⁻", "write a power with ^, as in x^2"},
      {"√", "write sqrt(x)"},
      {"°", "leave units out, and give angles in radians"}};
  for (size_t i = 0; i < sizeof mends / sizeof *mends; i++)
    if (memmem(mends[i][0], strlen(mends[i][0]), token.start, (size_t)token.length))
      return mends[i][1];
  return "remove it";
}
