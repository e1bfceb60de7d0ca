#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum { ESCAPE_BYTES = 4 };

/* The length of a UTF-8 character that lacks its end, or 0. */
static size_t stump_length(const char *text) {
  unsigned char lead = (unsigned char)*text;
  size_t expected = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 1, length = 1;
  while (length < expected && (text[length] & 0xC0) == 0x80)
    length++;
  return length < expected ? length : 0;
}

/* A message is UTF-8, and shows any other byte of a file's name as \xE9. But where a quotation may have been
 * cut to a length, the stumps of characters are dropped. */
static void add_text(Error *error, const char *text, bool may_be_cut) {
  char *out = error->message + strlen(error->message);
  const char *end = error->message + sizeof error->message;
  while (*text && end - out > ESCAPE_BYTES) {
    const char *start = text;
    if (text_next_character(&text) != TEXT_INVALID)
      out = mempcpy(out, start, (size_t)(text - start));
    else if (may_be_cut && stump_length(start))
      text = start + stump_length(start);
    else
      out += snprintf(out, ESCAPE_BYTES + 1, "\\x%02X", (unsigned char)*start);
  }
  *out = '\0';
}

static bool cuts_a_string(const char *format) {
  for (const char *at = format; (at = strstr(at, "%.")); at += 2)
    if (at[2 + strspn(at + 2, "0123456789*")] == 's')
      return true;
  return false;
}

static void append(Error *error, const char *format, va_list arguments) {
  char text[sizeof error->message];
  vsnprintf(text, sizeof text, format, arguments);
  add_text(error, text, cuts_a_string(format));
}

void error_append(Error *error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  append(error, format, arguments);
  va_end(arguments);
}

void error_set(Error *error, ErrorKind kind, Origin origin, const char *format, ...) {
  Error fresh = {.kind = kind}; /* the arguments may quote the message that this one replaces */
  if (origin.file && origin.line > 0)
    error_append(&fresh, "%s:%d: ", origin.file, origin.line);
  else if (origin.file)
    error_append(&fresh, "%s: ", origin.file);
  va_list arguments;
  va_start(arguments, format);
  append(&fresh, format, arguments);
  va_end(arguments);
  *error = fresh;
}
