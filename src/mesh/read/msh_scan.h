/* The numbers and lines of a .msh file. A failure sticks: it fills the Error once, and every later read gives
 * zero, so callers check `failed` once a record. */
#ifndef WGHEAT_MESH_READ_MSH_SCAN_H
#define WGHEAT_MESH_READ_MSH_SCAN_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct {
  const char *name;             /* of the file */
  const char *start, *at, *end; /* a NUL follows the end */
  const char *item;             /* where the last item began */
  char section[40];
  bool binary_file;
  bool binary; /* numbers are binary at this place */
  bool swapped;
  int size_bytes; /* the width of a binary count or tag */
  bool failed;
  Error *error;
} MshScanner;

/* A stretch of the file. */
typedef struct {
  const char *text;
  size_t length;
} MshText;

/* Fails at the last item's line, or at its byte in a binary file. Returns false. */
bool scan_fail(MshScanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool scan_fail_memory(MshScanner *scanner);

/* In binary, an int has four bytes and a size has size_bytes. */
int scan_int(MshScanner *scanner);
int64_t scan_size(MshScanner *scanner);

/* An integer that is an int in binary, but may be longer as text. */
int64_t scan_tag(MshScanner *scanner);

double scan_double(MshScanner *scanner);
void scan_skip_doubles(MshScanner *scanner, int count);

/* Returns a count of `things` if the rest of the file can hold them, at `least_numbers` numbers each. */
int scan_check_count(MshScanner *scanner, int64_t count, int least_numbers, const char *things);

/* Skips blank space, and tells whether the file ends there. */
bool scan_at_end(MshScanner *scanner);

MshText scan_word(MshScanner *scanner);

/* The rest of the line without blanks around it. Moves to the start of the next line. */
MshText scan_rest_of_line(MshScanner *scanner);

/* Reads the section's closing word, which must come next, or searches for it. */
bool scan_close_section(MshScanner *scanner);
bool scan_skip_section(MshScanner *scanner);

bool msh_text_is(MshText text, const char *word);

#endif
