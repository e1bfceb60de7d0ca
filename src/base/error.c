#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(Error *error, const char *format, va_list arguments) {
  size_t used = strlen(error->message);
  vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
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
