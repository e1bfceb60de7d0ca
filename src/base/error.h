/* Errors with messages. A function that can fail returns false and has then filled its Error. */
#ifndef WGHEAT_BASE_ERROR_H
#define WGHEAT_BASE_ERROR_H

#include <stdbool.h>

/* The first three values are the program's exit statuses. */
typedef enum { ERROR_NONE, ERROR_RUN, ERROR_INPUT, ERROR_INTERRUPTED } ErrorKind;

typedef struct {
  ErrorKind kind;
  char message[1024];
} Error;

/* Where the user wrote something. `file` is borrowed and may be NULL; line 0 means the file as a whole. */
typedef struct {
  const char *file;
  int line;
} Origin;

#define NO_ORIGIN ((Origin){0})

/* Writes "FILE:LINE: message". */
void error_set(Error *error, ErrorKind kind, Origin origin, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Adds to the end of the message. */
void error_append(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* These record an error and evaluate to false: `return FAIL_INPUT(error, origin, "...")`. */
#define FAIL_INPUT(error, origin, ...) (error_set(error, ERROR_INPUT, origin, __VA_ARGS__), false)
#define FAIL_RUN_AT(error, origin, ...) (error_set(error, ERROR_RUN, origin, __VA_ARGS__), false)
#define FAIL_RUN(error, ...) FAIL_RUN_AT(error, NO_ORIGIN, __VA_ARGS__)
#define FAIL_MEMORY(error) FAIL_RUN(error, "out of memory; use a coarser mesh or a lower degree")

/* Passes a failure on. Only for functions that own nothing: their caller holds the Pool and frees it. */
#define TRY(call)                                                                                            \
  do {                                                                                                       \
    if (!(call))                                                                                             \
      return false;                                                                                          \
  } while (0)

#endif
