#include "base/text_name.h"

#include <string.h>

#include "base/text.h"

/* Windows-1252 is Latin-1 but for these bytes. The five that it leaves out stand for themselves. */
static uint32_t windows_character(unsigned char byte) {
  static const uint16_t FROM_0X80[32] = {0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                         0x2C6,  0x2030, 0x160,  0x2039, 0x152,  0x8D,   0x17D,  0x8F,
                                         0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                         0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  return byte >= 0x80 && byte < 0xA0 ? FROM_0X80[byte - 0x80] : byte;
}

/* Writes at most three bytes of UTF-8, and returns their end. */
static char *put_windows_character(char *out, char byte) {
  uint32_t character = windows_character((unsigned char)byte);
  int following = character < 0x80 ? 0 : character < 0x800 ? 1 : 2;
  *out++ = (char)((following == 2 ? 0xE0U : following == 1 ? 0xC0U : 0) | character >> 6 * following);
  while (following--)
    *out++ = (char)(0x80 | (character >> 6 * following & 0x3F));
  return out;
}

bool text_is_utf8(const char *bytes) {
  while (*bytes)
    TRY(text_next_character(&bytes) != TEXT_INVALID);
  return true;
}

char *text_as_utf8(Pool *pool, const char *bytes) {
  char *text = pool_array(pool, strlen(bytes) + 1, 3);
  for (char *out = text; text && *bytes;) {
    const char *start = bytes;
    if (text_next_character(&bytes) == TEXT_INVALID)
      out = put_windows_character(out, *start);
    else
      out = mempcpy(out, start, (size_t)(bytes - start));
  }
  return text;
}

static bool decode_as_windows(const char *bytes, size_t size, const char *file, Pool *pool, char **text,
                              Error *error) {
  char *converted = pool_array(pool, size + 1, 3), *end = converted;
  if (!converted)
    return FAIL_MEMORY(error);
  for (size_t i = 0; i < size; i++)
    end = put_windows_character(end, bytes[i]);
  return text_decode(converted, (size_t)(end - converted), file, pool, text, error);
}

bool text_decode_name(const char *bytes, size_t size, const char *file, Pool *pool, char **text,
                      Error *error) {
  return text_decode(bytes, size, file, pool, text, &(Error){0}) ||
         decode_as_windows(bytes, size, file, pool, text, error);
}

bool text_is_decoded_from(const char *text, const char *bytes) {
  Pool pool = {0};
  char *decoded;
  bool same = decode_as_windows(bytes, strlen(bytes), NULL, &pool, &decoded, &(Error){0}) &&
              strcmp(decoded, text) == 0;
  pool_free(&pool);
  return same;
}
