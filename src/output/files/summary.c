#include "output/files/summary.h"

#include <math.h>

#include "base/text_name.h"
#include "output/files/buffer.h"

json_t *summary_number(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

json_t *summary_text(const char *text) {
  Pool pool = {0};
  json_t *string = text ? json_string(text_as_utf8(&pool, text)) : NULL;
  pool_free(&pool);
  return string;
}

static int add_to_buffer(const char *bytes, size_t size, void *buffer) {
  buffer_add(buffer, bytes, size);
  return 0;
}

bool summary_write(Folder *folder, const json_t *summary, Error *error) {
  Buffer text = {0};
  bool ok = (summary && json_dump_callback(summary, add_to_buffer, &text, JSON_INDENT(2)) == 0) ||
            FAIL_MEMORY(error);
  buffer_text(&text, "\n");
  ok = ok && buffer_write(&text, folder, SUMMARY_FILE, error);
  buffer_free(&text);
  return ok;
}
