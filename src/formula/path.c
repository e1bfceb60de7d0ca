#include "formula/path.h"

#include <ctype.h>
#include <dirent.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/text_name.h"

static bool is_separator(char character) {
  return character == '/' || character == '\\';
}

static bool is_windows_root(const char *name) {
  return (isalpha((unsigned char)name[0]) && name[1] == ':' && is_separator(name[2])) ||
         strncmp(name, "\\\\", 2) == 0;
}

/* `folder`, which is empty or ends in a slash, and then `name` as the folder spells it. NULL without memory.
 */
static const char *join_as_spelt(Pool *pool, const char *folder, const char *name) {
  const char *path = pool_format(pool, "%s%s", folder, name);
  DIR *listing = path && access(path, F_OK) ? opendir(*folder ? folder : ".") : NULL;
  if (!listing)
    return path;
  const struct dirent *entry = readdir(listing);
  while (entry && !text_is_decoded_from(name, entry->d_name))
    entry = readdir(listing);
  if (entry)
    path = pool_format(pool, "%s%s", folder, entry->d_name);
  closedir(listing);
  return path;
}

/* The part of `path` from `typed` on was decoded to UTF-8, which its names on the disk need not be. */
static const char *respell(Pool *pool, const char *path, char *typed) {
  const char *found = pool_format(pool, "%.*s", (int)(typed - path), path);
  while (found && typed) {
    found = join_as_spelt(pool, found, strsep(&typed, "/"));
    if (found && typed)
      found = pool_format(pool, "%s/", found);
  }
  return found;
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
  char *typed = text + strlen(text) - strlen(name);
  for (char *at = typed; (at = strchr(at, '\\'));)
    *at = '/';
  *path = strlen(text) < PATH_MAX && access(text, F_OK) ? respell(pool, text, typed) : text;
  return *path || FAIL_MEMORY(error);
}
