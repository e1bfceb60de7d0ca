/* Loading a shared library when a run first needs it. */
#ifndef WGHEAT_BASE_LIBRARY_H
#define WGHEAT_BASE_LIBRARY_H

#include "base/error.h"

/* A handle for dlsym and dlclose, or NULL. The library stays loaded for good. */
void *library_open(const char *file);

/* After library_open or dlsym has failed: says why `name` ("Gmsh") could not be loaded. `advice` is for a
 * library that is missing or broken; if memory is what lacks, the message says that instead. Returns false.
 */
bool library_fail(const char *name, const char *advice, Error *error);

#endif
