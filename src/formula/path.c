#include "formula/path.h"

#include <ctype.h>
#include <string.h>

static bool is_separator(char character) {
  return character == '/' || character == '\\';
}

static bool is_windows_root(const char *name) {
  return (isalpha((unsigned char)name[0]) && name[1] == ':' && is_separator(name[2])) ||
         strncmp(name, "\\\\", 2) == 0;
}

bool path_resolve(Pool *pool, const char *directory, const char *name, Origin origin, const char **path,
                  Error *error) {
  if (is_windows_root(name))
    return FAIL_INPUT(error, origin,
                      "'%s' is on a Windows drive or share; give a relative path, or one that starts with /",
                      name);
  bool joined = directory && *directory && !is_separator(*name);
  char *text = pool_format(pool, "%s%s%s", joined ? directory : "", joined ? "/" : "", name);
  if (!text)
    return FAIL_MEMORY(error);
  for (char *at = text + strlen(text) - strlen(name); (at = strchr(at, '\\'));)
    *at = '/';
  *path = text;
  return true;
}
