#include "base/text.h"

#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/order.h"

enum { LONGEST_COMPARED = 64 }; /* characters that count in an edit distance */

static const char BLANKS[] = " \t\n\r\f\v";
static const char DIGITS[] = "0123456789";

uint32_t text_next_character(const char **cursor) {
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)(*cursor)++;
  if (bytes[0] < 0x80)
    return bytes[0];
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
    return TEXT_INVALID;
  int following = bytes[0] >= 0xF0 ? 3 : bytes[0] >= 0xE0 ? 2 : 1;
  uint32_t character = bytes[0] & (0x3FU >> following);
  for (int i = 1; i <= following; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return TEXT_INVALID;
    character = character << 6 | (bytes[i] & 0x3FU);
  }
  if (character < least[following] || character > 0x10FFFF || (character >= 0xD800 && character < 0xE000))
    return TEXT_INVALID;
  *cursor += following;
  return character;
}

uint32_t text_plain_character(uint32_t character) {
  static const struct {
    uint32_t first, last, plain;
  } ranges[] = {{0xA0, 0xA0, ' '},     {0xB7, 0xB7, '*'},     {0xD7, 0xD7, '*'},     {0xF7, 0xF7, '/'},
                {0x1680, 0x1680, ' '}, {0x2000, 0x200A, ' '}, {0x2010, 0x2015, '-'}, {0x2018, 0x201B, '\''},
                {0x201C, 0x201F, '"'}, {0x202F, 0x202F, ' '}, {0x205F, 0x205F, ' '}, {0x2212, 0x2212, '-'},
                {0x2215, 0x2215, '/'}, {0x2217, 0x2217, '*'}, {0x2219, 0x2219, '*'}, {0x22C5, 0x22C5, '*'},
                {0x3000, 0x3000, ' '}, {0xFE63, 0xFE63, '-'}, {0xFF0D, 0xFF0D, '-'}};
  for (size_t i = 0; i < sizeof ranges / sizeof *ranges && character >= ranges[i].first; i++)
    if (character <= ranges[i].last)
      return ranges[i].plain;
  return character;
}

void text_make_plain(char *text) {
  for (const char *cursor = text; *cursor;) {
    const char *start = cursor;
    uint32_t plain = text_plain_character(text_next_character(&cursor));
    if (plain < 0x80)
      *text++ = (char)plain;
    else
      while (start < cursor)
        *text++ = *start++;
  }
  *text = '\0';
}

char *text_next_line(char **cursor) {
  char *line = *cursor;
  if (!*line)
    return NULL;
  *cursor += strcspn(line, "\n");
  if (**cursor)
    *(*cursor)++ = '\0';
  return line;
}

char *text_trim(char *text) {
  text += strspn(text, BLANKS);
  size_t length = strlen(text);
  while (length > 0 && strchr(BLANKS, text[length - 1]))
    length--;
  text[length] = '\0';
  return text;
}

static uint32_t next_lower_case(const char **cursor) {
  unsigned char first = (unsigned char)**cursor;
  uint32_t c = text_next_character(cursor);
  if (c == TEXT_INVALID)
    return c + first;
  bool capital = (c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
                 (c >= 0x391 && c <= 0x3A9) || (c >= 0x410 && c <= 0x42F);
  return capital ? c + 0x20 : c;
}

bool text_same(const char *a, const char *b) {
  while (*a && *b)
    if (next_lower_case(&a) != next_lower_case(&b))
      return false;
  return *a == *b;
}

static int spell(const char *text, uint32_t letters[LONGEST_COMPARED]) {
  int count = 0;
  while (*text && count < LONGEST_COMPARED)
    letters[count++] = next_lower_case(&text);
  return count;
}

/* Insertions, deletions, replacements and swaps of neighbours each count one. */
static int edit_distance(const uint32_t *a, int a_count, const uint32_t *b, int b_count) {
  int d[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
  int last = 0;
  for (int i = 0; i <= a_count; i++)
    for (int j = 0; j <= b_count; j++) {
      last = i + j;
      if (i > 0 && j > 0)
        last = lesser_int(lesser_int(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        last = lesser_int(last, d[i - 2][j - 2] + 1);
      d[i][j] = last;
    }
  return last;
}

int text_nearest(const char *word, const char *const *names, int name_count) {
  uint32_t typed[LONGEST_COMPARED], valid[LONGEST_COMPARED];
  int typed_count = spell(word, typed), nearest = -1, least = INT_MAX;
  for (int i = 0; i < name_count; i++) {
    int valid_count = spell(names[i], valid), shorter = lesser_int(typed_count, valid_count);
    int distance = edit_distance(typed, typed_count, valid, valid_count);
    bool abbreviates = shorter >= 3 && memcmp(typed, valid, (size_t)shorter * sizeof *typed) == 0;
    if (distance < least && (abbreviates || 5 * distance <= typed_count + valid_count)) {
      least = distance;
      nearest = i;
    }
  }
  return nearest;
}

/* A program that links the library may have chosen a locale with decimal commas. */
static double read_in_c_locale(const char *text) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain)
    return NAN;
  double value = strtod_l(text, NULL, plain);
  freelocale(plain);
  return value;
}

size_t text_scan_number(const char *text, double *value) {
  size_t digits = strspn(text, DIGITS), length = digits;
  if (text[length] == '.') {
    digits += strspn(text + length + 1, DIGITS);
    length = digits + 1;
  }
  if (digits == 0)
    return 0;
  if (text[length] == 'e' || text[length] == 'E') {
    size_t start = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
    size_t exponent = strspn(text + start, DIGITS);
    length = exponent ? start + exponent : length;
  }
  *value = length == 1 ? text[0] - '0' : read_in_c_locale(text); /* strtod would go on through "0x1" */
  return length;
}

bool text_to_number(const char *text, double *value) {
  text += strspn(text, BLANKS);
  const char *after_sign = text;
  uint32_t sign = text_plain_character(text_next_character(&after_sign));
  if (sign == '-' || sign == '+')
    text = after_sign;
  double size = 0;
  size_t length = text_scan_number(text, &size);
  if (length == 0 || text[length + strspn(text + length, BLANKS)] || !isfinite(size))
    return false;
  *value = sign == '-' ? -size : size;
  return true;
}

bool text_to_integer(const char *text, int *value) {
  double number = 0;
  if (!text_to_number(text, &number) || number != floor(number) || fabs(number) > INT_MAX)
    return false;
  *value = (int)number;
  return true;
}
