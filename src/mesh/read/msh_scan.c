#include "mesh/read/msh_scan.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum { QUOTED_LENGTH = 24 };

static bool is_blank(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Lines are counted only for a message, which keeps them out of the loops over numbers. */
static int line_of_item(const MshScanner *scanner) {
  int line = 1;
  for (const char *c = scanner->start; c < scanner->item && c + 1 < scanner->end && line < INT_MAX; c++)
    line += *c == '\n' || (*c == '\r' && c[1] != '\n');
  return line;
}

bool scan_fail(MshScanner *scanner, const char *format, ...) {
  if (scanner->failed)
    return false;
  char cause[sizeof scanner->error->message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  scanner->failed = true;
  if (scanner->binary_file)
    return FAIL_INPUT(scanner->error, ((Origin){scanner->name, 0}), "at byte %td: %s",
                      scanner->item - scanner->start, cause);
  return FAIL_INPUT(scanner->error, ((Origin){scanner->name, line_of_item(scanner)}), "%s", cause);
}

bool scan_fail_memory(MshScanner *scanner) {
  bool first = !scanner->failed;
  scanner->failed = true;
  return first && FAIL_MEMORY(scanner->error);
}

static bool fail_truncated(MshScanner *scanner) {
  scanner->item = scanner->end;
  return scan_fail(scanner, "the file ends inside $%s, so it is truncated; save or copy it again",
                   scanner->section);
}

static bool fail_expected(MshScanner *scanner, const char *expected) {
  scanner->at = scanner->item;
  MshText word = scan_word(scanner);
  if (scanner->at == scanner->end)
    return fail_truncated(scanner);
  char quoted[QUOTED_LENGTH + 1] = "";
  for (size_t i = 0; i < word.length && i < QUOTED_LENGTH; i++)
    quoted[i] = (char)(word.text[i] > ' ' && word.text[i] <= '~' ? word.text[i] : '?');
  return scan_fail(
      scanner,
      "expected %s in $%s, but found '%s'; the file is damaged or a count in it is wrong, so save it again",
      expected, scanner->section, quoted);
}

bool scan_at_end(MshScanner *scanner) {
  while (is_blank(*scanner->at))
    scanner->at++;
  scanner->item = scanner->at;
  return scanner->at == scanner->end;
}

MshText scan_word(MshScanner *scanner) {
  scan_at_end(scanner);
  while (scanner->at < scanner->end && !is_blank(*scanner->at))
    scanner->at++;
  return (MshText){scanner->item, (size_t)(scanner->at - scanner->item)};
}

MshText scan_rest_of_line(MshScanner *scanner) {
  const char *first = scanner->at + strspn(scanner->at, " \t"), *last = first + strcspn(first, "\r\n");
  scanner->at = last + (*last == '\r');
  scanner->at += *scanner->at == '\n';
  while (last > first && is_blank(last[-1]))
    last--;
  return (MshText){first, (size_t)(last - first)};
}

static uint64_t read_binary(MshScanner *scanner, int width) {
  scanner->item = scanner->at;
  if (scanner->end - scanner->at < width)
    return fail_truncated(scanner);
  uint32_t narrow = 0;
  uint64_t wide = 0;
  memcpy(width == 4 ? (void *)&narrow : (void *)&wide, scanner->at, width == 4 ? 4 : 8);
  scanner->at += width;
  if (width == 4)
    return scanner->swapped ? __builtin_bswap32(narrow) : narrow;
  return scanner->swapped ? __builtin_bswap64(wide) : wide;
}

static int64_t read_integer(MshScanner *scanner) {
  scan_at_end(scanner);
  const char *digits = scanner->at + (*scanner->at == '-' || *scanner->at == '+'), *c = digits;
  int64_t value = 0;
  for (; *c >= '0' && *c <= '9'; c++)
    if (__builtin_mul_overflow(value, 10, &value) || __builtin_add_overflow(value, *c - '0', &value))
      return fail_expected(scanner, "a whole number of at most 18 digits");
  if (c == digits || !is_blank(*c))
    return fail_expected(scanner, "a whole number");
  scanner->at = c;
  return *scanner->item == '-' ? -value : value;
}

int64_t scan_tag(MshScanner *scanner) {
  if (scanner->failed)
    return 0;
  return scanner->binary ? (int32_t)read_binary(scanner, 4) : read_integer(scanner);
}

int scan_int(MshScanner *scanner) {
  int64_t value = scan_tag(scanner);
  if (value < -INT_MAX || value > INT_MAX)
    return scan_fail(scanner, "the number %lld in $%s is out of range", (long long)value, scanner->section);
  return (int)value;
}

int64_t scan_size(MshScanner *scanner) {
  if (scanner->failed)
    return 0;
  return scanner->binary ? (int64_t)read_binary(scanner, scanner->size_bytes) : read_integer(scanner);
}

static double read_decimal(MshScanner *scanner) {
  scan_at_end(scanner);
  const char *digits = scanner->at + (*scanner->at == '-' || *scanner->at == '+');
  double value = 0;
  size_t length = text_scan_number(digits, &value);
  if (!length || !is_blank(digits[length]))
    return fail_expected(scanner, "a number");
  scanner->at = digits + length;
  return *scanner->item == '-' ? -value : value;
}

double scan_double(MshScanner *scanner) {
  double value = 0;
  if (!scanner->failed && scanner->binary) {
    uint64_t bits = read_binary(scanner, 8);
    memcpy(&value, &bits, sizeof value);
  } else if (!scanner->failed) {
    value = read_decimal(scanner);
  }
  return isfinite(value) ? value : scan_fail(scanner, "a number in $%s is not finite", scanner->section);
}

void scan_skip_doubles(MshScanner *scanner, int count) {
  for (int i = 0; i < count && !scanner->failed; i++)
    if (scanner->binary)
      read_binary(scanner, 8);
    else if (!scan_word(scanner).length)
      fail_truncated(scanner);
}

int scan_check_count(MshScanner *scanner, int64_t count, int least_numbers, const char *things) {
  int64_t room = (scanner->end - scanner->at) / ((scanner->binary ? 4 : 2) * least_numbers);
  if (count < 0)
    return scan_fail(scanner, "$%s announces %lld %s; the file is damaged", scanner->section,
                     (long long)count, things);
  if (count > room || count > INT_MAX)
    return scan_fail(scanner,
                     "$%s announces %lld %s, more than the rest of the file can hold, so it is truncated or "
                     "damaged; save or copy it again",
                     scanner->section, (long long)count, things);
  return scanner->failed ? 0 : (int)count;
}

bool scan_close_section(MshScanner *scanner) {
  char closing[sizeof scanner->section + 4];
  snprintf(closing, sizeof closing, "$End%s", scanner->section);
  return !scanner->failed && (msh_text_is(scan_word(scanner), closing) || fail_expected(scanner, closing));
}

bool scan_skip_section(MshScanner *scanner) {
  char closing[sizeof scanner->section + 4];
  size_t length = (size_t)snprintf(closing, sizeof closing, "$End%s", scanner->section);
  const char *found = memmem(scanner->at, (size_t)(scanner->end - scanner->at), closing, length);
  if (!found)
    return fail_truncated(scanner);
  scanner->at = found;
  scan_word(scanner);
  return true;
}

bool msh_text_is(MshText text, const char *word) {
  return text.length == strlen(word) && !memcmp(text.text, word, text.length);
}
