/* The names of files and folders in a scenario. */
#ifndef WGHEAT_FORMULA_PATH_H
#define WGHEAT_FORMULA_PATH_H

#include "base/error.h"
#include "base/pool.h"

/* Makes a path in `pool`. Backslashes separate folders as slashes do, and a relative name starts from
 * `directory`, which may be NULL. A Windows drive or network share is refused. A name that exists only in
 * another encoding than UTF-8 is found in that. */
bool path_resolve(Pool *pool, const char *directory, const char *name, Origin origin, const char **path,
                  Error *error);

#endif
