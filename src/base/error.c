#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A quotation cut to a length may end inside a UTF-8 character; such stumps are removed. */
static void drop_cut_characters(char *text) {
  char *kept = text;
  while (*text) {
    unsigned char lead = (unsigned char)*text;
    size_t expected = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 1, length = 1;
    while (length < expected && (text[length] & 0xC0) == 0x80)
      length++;
    if (length == expected) {
      memmove(kept, text, length);
      kept += length;
    }
    text += length;
  }
  *kept = '\0';
}

static void append(Error *error, const char *format, va_list arguments) {
  size_t used = strlen(error->message);
  vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
  drop_cut_characters(error->message + used);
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
