/* Names of files and groups, and words of the command line. They are bytes in an encoding that nothing
 * states, and may be in any. What is not UTF-8 is read as Windows-1252, with no byte refused. */
#ifndef WGHEAT_BASE_TEXT_NAME_H
#define WGHEAT_BASE_TEXT_NAME_H

#include "base/error.h"
#include "base/pool.h"

bool text_is_utf8(const char *bytes);

/* For showing a text that may quote such a name: its UTF-8 characters stay. NULL if memory runs out. */
char *text_as_utf8(Pool *pool, const char *bytes);

/* As text_decode, so a name reads the same here and in a scenario saved in the same encoding. */
bool text_decode_name(const char *bytes, size_t size, const char *file, Pool *pool, char **text,
                      Error *error);

/* Whether `text` is what the name `bytes` became within a text that was not UTF-8. */
bool text_is_decoded_from(const char *text, const char *bytes);

#endif
