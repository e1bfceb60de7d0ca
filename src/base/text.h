/* Text as people save and type it: reading, decoding, comparing and numbers. Nothing depends on the locale.
 */
#ifndef WGHEAT_BASE_TEXT_H
#define WGHEAT_BASE_TEXT_H

#include <stdint.h>

#include "base/error.h"
#include "base/pool.h"

/* Reads a whole regular file of at most `limit` bytes. `what` ("mesh file") names it in messages, and
 * `origin` is where the user named it. *bytes belongs to `pool` and has a NUL after its *size bytes. */
bool text_read_bytes(const char *path, const char *what, size_t limit, Origin origin, Pool *pool,
                     char **bytes, size_t *size, Error *error);

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 in `pool`, with the same lines. Each line ending
 * becomes LF and each Unicode space a blank; invisible characters go. Binary data is refused as `file`. */
bool text_decode(const char *bytes, size_t size, const char *file, Pool *pool, char **text, Error *error);

/* text_read_bytes, then text_decode. */
bool text_read(const char *path, const char *what, size_t limit, Origin origin, Pool *pool, char **text,
               Error *error);

/* The character at *cursor, which moves past it. A byte that is not UTF-8 reads as TEXT_INVALID. */
enum { TEXT_INVALID = 0x110000 };
uint32_t text_next_character(const char **cursor);

/* The ASCII character that a pasted minus sign, multiplication sign, curly quote or space stands for. Any
 * other character is returned as it is. */
uint32_t text_plain_character(uint32_t character);

/* Applies text_plain_character to a whole text, in place. */
void text_make_plain(char *text);

/* Cuts the next line off *cursor, in place; NULL after the last one. */
char *text_next_line(char **cursor);

/* Cuts blanks off the end, in place, and returns the first character that is not blank. */
char *text_trim(char *text);

/* Equality in any letter case, for ASCII and the basic accented Latin, Greek and Cyrillic letters. */
bool text_same(const char *a, const char *b);

/* The index of the name that `word` most likely misspells, or -1 if none is close. */
int text_nearest(const char *word, const char *const *names, int name_count);

/* Reads digits with an optional point and exponent, without sign or blanks. Returns their length, 0 if
 * there are none. The value may be infinite. */
size_t text_scan_number(const char *text, double *value);

/* Whether all of `text`, but for blanks around it, is one finite decimal number, or one integer. */
bool text_to_number(const char *text, double *value);
bool text_to_integer(const char *text, int *value);

#endif
