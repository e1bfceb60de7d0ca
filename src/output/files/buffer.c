#include "output/files/buffer.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

char *buffer_room(Buffer *buffer, size_t size) {
  if (buffer->pool.failed)
    return NULL;
  char *bytes = pool_reserve(&buffer->pool, buffer->bytes, &buffer->capacity, buffer->size + size + 1, 1);
  if (!bytes)
    return NULL;
  buffer->bytes = bytes;
  return bytes + buffer->size;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t size) {
  char *room = buffer_room(buffer, size);
  if (room && size) {
    memcpy(room, bytes, size);
    buffer->size += size;
  }
}

void buffer_text(Buffer *buffer, const char *text) {
  buffer_add(buffer, text, strlen(text));
}

static void format_in_place(Buffer *buffer, const char *format, va_list arguments) {
  size_t size = 64;
  for (char *room; (room = buffer_room(buffer, size));) {
    size_t available = buffer->capacity - buffer->size;
    va_list copy;
    va_copy(copy, arguments);
    int length = vsnprintf(room, available, format, copy);
    va_end(copy);
    size = length < 0 ? 0 : (size_t)length;
    if (size < available) {
      buffer->size += size;
      return;
    }
  }
}

void buffer_vformat(Buffer *buffer, const char *format, va_list arguments) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) {
    buffer->pool.failed = true;
    return;
  }
  locale_t before = uselocale(plain);
  format_in_place(buffer, format, arguments);
  uselocale(before);
  freelocale(plain);
}

void buffer_format(Buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vformat(buffer, format, arguments);
  va_end(arguments);
}

/* Whether XML 1.0 has this character. */
static bool is_xml_character(uint32_t c) {
  return c < 0x20 ? c == '\n' || c == '\t' : c != 0xFFFE && c != 0xFFFF && c != TEXT_INVALID;
}

void buffer_escaped(Buffer *buffer, const char *text, size_t limit) {
  const char *cursor = text;
  while (*cursor && (size_t)(cursor - text) < limit) {
    const char *start = cursor;
    uint32_t c = text_next_character(&cursor);
    if (c == '&' || c == '<' || c == '>' || c == '"')
      buffer_text(buffer, c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;");
    else if (is_xml_character(c))
      buffer_add(buffer, start, (size_t)(cursor - start));
    else if (c != '\r')
      buffer_text(buffer, "\uFFFD");
  }
  if (*cursor)
    buffer_text(buffer, "\u2026");
}

void buffer_base64(Buffer *buffer, const void *bytes, size_t size) {
  static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  size_t length = (size + 2) / 3 * 4;
  char *out = buffer_room(buffer, length);
  if (!out)
    return;
  const unsigned char *in = bytes;
  for (size_t i = 0; i < size; i += 3, out += 4) {
    uint32_t group = (uint32_t)in[i] << 16 | (i + 1 < size ? (uint32_t)in[i + 1] << 8 : 0) |
                     (i + 2 < size ? in[i + 2] : 0U);
    for (int k = 0; k < 4; k++)
      out[k] = letters[group >> (18 - 6 * k) & 63];
  }
  size_t padding = (3 - size % 3) % 3;
  memset(out - padding, '=', padding);
  buffer->size += length;
}

/* The double nearest to `value` rounded to `digits` <= 15 digits. The digits as an integer and the powers of
 * ten up to 22 are exact doubles, so one division or product rounds as reading the decimal would. */
static double round_to_digits(double value, int digits) {
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (value == 0 || !isfinite(value))
    return value;
  int shift = digits - 1 - (int)floor(log10(fabs(value)));
  if (abs(shift) <= 22) {
    double power = powers[abs(shift)];
    double whole = rint(shift >= 0 ? value * power : value / power);
    /* Just below a power of ten the logarithm may round up to it, which costs a digit and no exactness. */
    if (fabs(whole) <= powers[digits])
      return shift >= 0 ? whole / power : whole * power;
  }
  char text[40];
  snprintf(text, sizeof text, "%.*e", digits - 1, value);
  return strtod(text, NULL);
}

void buffer_number(Buffer *buffer, double value) {
  buffer_format(buffer, "%.*g", round_to_digits(value, 15) == value ? 15 : 17, value + 0.0);
}

void buffer_time(Buffer *buffer, double time) {
  double rounded = round_to_digits(time, 10);
  buffer_number(buffer, fabs(rounded - time) <= 2 * DBL_EPSILON * fabs(time) ? rounded : time);
}

bool buffer_write(const Buffer *buffer, Folder *folder, const char *name, Error *error) {
  if (buffer->pool.failed)
    return FAIL_MEMORY(error);
  return folder_write(folder, name, buffer->bytes, buffer->size, error);
}

void buffer_free(Buffer *buffer) {
  pool_free(&buffer->pool);
  *buffer = (Buffer){0};
}
