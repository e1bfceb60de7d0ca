/* summary.json, written last: its presence means that the command finished. */
#ifndef WGHEAT_OUTPUT_FILES_SUMMARY_H
#define WGHEAT_OUTPUT_FILES_SUMMARY_H

#include <jansson.h>

#include "output/files/folder.h"

/* A new JSON number, or null where `value` is not finite: JSON has no NaN. */
json_t *summary_number(double value);

/* A new JSON string, or NULL without memory. Jansson refuses what is not UTF-8, so use this for a text that
 * may quote a path or was cut to a length. */
json_t *summary_text(const char *text);

/* `summary` stays the caller's. NULL, as left by a failed Jansson call, is reported as lack of memory. */
bool summary_write(Folder *folder, const json_t *summary, Error *error);

#endif
