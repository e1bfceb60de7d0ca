/* A study changes its scenario by overrides alone. So the reader checks them, the report lists them, and a
 * user can repeat them. */
#include <stdio.h>
#include <string.h>

#include "study/converge/converge.h"

static void append(Changes *changes, const char *override) {
  size_t count = (size_t)changes->source.override_count;
  const char **overrides = pool_reserve(&changes->pool, (void *)changes->overrides,
                                        &changes->override_capacity, count + 1, sizeof *overrides);
  if (!overrides)
    return;
  changes->source.overrides = changes->overrides = overrides;
  if (override)
    overrides[changes->source.override_count++] = override;
}

bool changes_create(const ScenarioSource *given, Changes *changes, Error *error) {
  *changes = (Changes){.source = *given, .given_count = given->override_count};
  changes->source.override_count = 0;
  for (int i = 0; i < given->override_count; i++)
    append(changes, given->overrides[i]);
  return !changes->pool.failed || FAIL_MEMORY(error);
}

void changes_set(Changes *changes, const char *format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  char *override = POOL_NEW(&changes->pool, char, size);
  if (override)
    vsnprintf(override, size, format, again);
  va_end(again);
  va_end(arguments);
  append(changes, override);
}

bool changes_is_replaced(const Changes *changes, int override) {
  const char *own = changes->overrides[override];
  for (int i = override + 1; i < changes->source.override_count; i++)
    if (!strncmp(own, changes->overrides[i], strcspn(own, "=") + 1))
      return true;
  return false;
}

const char *changes_list(Changes *changes, int first, const char *lead, const char *joint) {
  const char *text = "";
  for (int i = first; text && i < changes->source.override_count; i++)
    if (!changes_is_replaced(changes, i))
      text = pool_format(&changes->pool, "%s%s%s", text, *text ? joint : lead, changes->overrides[i]);
  return text;
}

void changes_explain(Changes *changes, int first, const char *reason) {
  Pool *pool = &changes->pool;
  const char *list = changes_list(changes, first, ": ", ", ");
  const char *text = reason && list ? pool_format(pool, "%s%s.", reason, list) : NULL;
  const char **sentences = pool_reserve(pool, (void *)changes->sentences, &changes->sentence_capacity,
                                        (size_t)changes->sentence_count + 1, sizeof *sentences);
  if (sentences)
    changes->sentences = sentences;
  if (sentences && text)
    sentences[changes->sentence_count++] = text;
}
