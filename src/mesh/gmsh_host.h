/* What a session of Gmsh changes in the process, saved so that it can be put back. */
#ifndef WGHEAT_MESH_GMSH_HOST_H
#define WGHEAT_MESH_GMSH_HOST_H

#include <signal.h>
#include <sys/resource.h>

#include "base/pool.h"

enum { GMSH_SEARCH_PATHS = 2 };

typedef struct {
  Pool pool;
  const char *locale, *search_paths[GMSH_SEARCH_PATHS]; /* NULL for a variable that is not set */
  unsigned char *toolkit_has_options, toolkit_had_options;
  struct sigaction handlers[NSIG];
  struct rlimit stack;
  int threads;
} GmshHost;

/* Before Gmsh starts. `library` is its handle. False if memory runs out; then call nothing more. */
bool gmsh_host_save(GmshHost *host, void *library);

/* Undoes at once what Gmsh's start has changed and meshing does not need, since other threads see it. */
void gmsh_host_after_start(const GmshHost *host);

/* Undoes the rest. */
void gmsh_host_after_end(GmshHost *host);

#endif
