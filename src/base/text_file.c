/* Reading files, and decoding them to UTF-8. */
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/fork_gate.h"
#include "base/text.h"

static bool refuse_unreadable(const char *path, const char *what, Origin origin, Error *error) {
  if (errno == ENOENT)
    return FAIL_INPUT(error, origin, "cannot find the %s '%s'; check its name and folder", what, path);
  return FAIL_INPUT(error, origin, "cannot read the %s '%s': %s", what, path, strerror(errno));
}

static bool check_file(const struct stat *status, const char *path, const char *what, size_t limit,
                       Origin origin, Error *error) {
  if (S_ISDIR(status->st_mode))
    return FAIL_INPUT(error, origin, "'%s' is a folder; name the %s itself", path, what);
  if (!S_ISREG(status->st_mode))
    return FAIL_INPUT(error, origin, "'%s' is a device or a pipe; save the %s as a regular file", path, what);
  if ((uintmax_t)status->st_size > limit)
    return FAIL_INPUT(error, origin, "the %s '%s' is too large: %.4g MiB, and the limit is %.4g MiB", what,
                      path, (double)status->st_size / 0x1p20, (double)limit / 0x1p20);
  return true;
}

static bool read_up_to(int descriptor, char *bytes, size_t capacity, size_t *size) {
  for (*size = 0; *size < capacity;) {
    ssize_t count = read(descriptor, bytes + *size, capacity - *size);
    if (count > 0)
      *size += (size_t)count;
    else if (count == 0 || errno != EINTR)
      return count == 0;
  }
  return true;
}

bool text_read_bytes(const char *path, const char *what, size_t limit, Origin origin, Pool *pool,
                     char **bytes, size_t *size, Error *error) {
  struct stat status;
  if (stat(path, &status))
    return refuse_unreadable(path, what, origin, error);
  TRY(check_file(&status, path, what, limit, origin, error));
  *bytes = POOL_NEW(pool, char, status.st_size + 1);
  if (!*bytes)
    return FAIL_INPUT(error, origin, "the %s '%s' does not fit in memory", what, path);
  int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  bool ok = (descriptor >= 0 && read_up_to(descriptor, *bytes, (size_t)status.st_size, size)) ||
            refuse_unreadable(path, what, origin, error);
  if (descriptor >= 0)
    close(descriptor);
  return ok;
}

/* The encoding that a byte-order mark declares, or else UTF-16 if every other byte is mostly zero. */
static const char *evident_encoding(const char *bytes, size_t size) {
  static const struct {
    const char *mark, *encoding;
    size_t size;
  } marks[] = {{"\xEF\xBB\xBF", "UTF-8", 3},
               {"\xFF\xFE\0\0", "UTF-32LE", 4},
               {"\0\0\xFE\xFF", "UTF-32BE", 4},
               {"\xFF\xFE", "UTF-16LE", 2},
               {"\xFE\xFF", "UTF-16BE", 2}};
  for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
    if (size >= marks[i].size && memcmp(bytes, marks[i].mark, marks[i].size) == 0)
      return marks[i].encoding;
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < size; i++)
    zeros[i % 2] += bytes[i] == '\0';
  if (zeros[1] > size / 8 && zeros[1] > 4 * zeros[0])
    return "UTF-16LE";
  return zeros[0] > size / 8 && zeros[0] > 4 * zeros[1] ? "UTF-16BE" : NULL;
}

/* Writes at most 3 * size bytes, and stops at the first that `encoding` does not allow. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *text, size_t *length) {
  *length = 0;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return false;
  char *in = (char *)bytes, *out = text;
  size_t room = 3 * size;
  bool whole = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
  iconv_close(converter);
  *out = '\0';
  *length = (size_t)(out - text);
  return whole;
}

static bool is_invisible(uint32_t c) {
  return c == 0xAD || (c >= 0x200B && c <= 0x200F) || (c >= 0x202A && c <= 0x202E) ||
         (c >= 0x2060 && c <= 0x2069) || c == 0xFEFF;
}

/* Rewrites `text` in place. *line ends as the last line reached. False at a control character. */
static bool clean(char *text, size_t length, int *line) {
  const char *cursor = text, *end = text + length;
  if (length > 0 && end[-1] == '\x1A') /* the end-of-file mark of DOS */
    end--;
  while (cursor < end) {
    const char *start = cursor;
    uint32_t c = text_next_character(&cursor);
    if (is_invisible(c) || (c == '\r' && *cursor == '\n'))
      continue;
    if (c == '\n' || c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029) {
      *text++ = '\n';
      ++*line;
    } else if (c == '\f' || c == '\v' || text_plain_character(c) == ' ') {
      *text++ = ' ';
    } else if ((c < ' ' && c != '\t') || c == TEXT_INVALID) {
      return false;
    } else {
      while (start < cursor)
        *text++ = *start++;
    }
  }
  *text = '\0';
  return true;
}

bool text_decode(const char *bytes, size_t size, const char *file, Pool *pool, char **text, Error *error) {
  *text = pool_array(pool, size + 1, 3);
  if (!*text)
    return FAIL_MEMORY(error);
  size_t length = 0;
  const char *encoding = evident_encoding(bytes, size);
  fork_gate_hold(); /* iconv has a lock that a fork does not reset */
  bool whole = convert(encoding ? encoding : "UTF-8", bytes, size, *text, &length) ||
               (!encoding && convert("WINDOWS-1252", bytes, size, *text, &length));
  fork_gate_release();
  Origin origin = {file, 1};
  if (!clean(*text, length, &origin.line))
    return FAIL_INPUT(error, origin, "this is binary data, not text; save the file as plain text in UTF-8");
  if (!whole)
    return FAIL_INPUT(error, origin, "this is not valid %s; save the file as plain text in UTF-8",
                      encoding ? encoding : "UTF-8 or Windows-1252");
  return true;
}

bool text_read(const char *path, const char *what, size_t limit, Origin origin, Pool *pool, char **text,
               Error *error) {
  char *bytes = NULL;
  size_t size = 0;
  bool ok = text_read_bytes(path, what, limit, origin, pool, &bytes, &size, error) &&
            text_decode(bytes, size, path, pool, text, error);
  pool_release(pool, bytes);
  return ok;
}
