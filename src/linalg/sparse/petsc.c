#include "linalg/sparse/petsc.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "linalg/sparse/blas.h"

#define PLUGIN_FILE "libwgheat-petsc.so"
#define QUOTE(name) #name
#define NAME_OF(symbol) QUOTE(symbol)

#ifndef PLUGIN_FOLDER
#define PLUGIN_FOLDER "/usr/local/lib/wgheat"
#endif
#ifndef PLUGIN_FOLDER_FROM_PROGRAM
#define PLUGIN_FOLDER_FROM_PROGRAM "../lib/wgheat"
#endif

/* From the folder of the program or the shared library: a build, an installed library, an installed program.
 */
static const char *const PLACES[] = {".", "wgheat", PLUGIN_FOLDER_FROM_PROGRAM};

/* The folder of the file that holds this code. */
static bool find_own_folder(char folder[PATH_MAX]) {
  Dl_info info;
  struct link_map *object = NULL;
  bool shared = dladdr1(PLACES, &info, (void **)&object, RTLD_DL_LINKMAP) && object && *object->l_name;
  TRY(realpath(shared ? object->l_name : "/proc/self/exe", folder));
  *strrchr(folder, '/') = '\0';
  return true;
}

static bool find_plugin(char *path, size_t size) {
  char folder[PATH_MAX];
  size_t count = find_own_folder(folder) ? sizeof PLACES / sizeof *PLACES : 0;
  for (size_t i = 0; i < count; i++)
    if (snprintf(path, size, "%s/%s/" PLUGIN_FILE, folder, PLACES[i]) < (int)size && !access(path, F_OK))
      return true;
  snprintf(path, size, "%s/" PLUGIN_FILE, PLUGIN_FOLDER);
  return !access(path, F_OK);
}

const PetscPlugin *petsc_plugin_load(Origin origin, Error *error) {
  char path[PATH_MAX];
  if (!find_plugin(path, sizeof path)) {
    error_set(error, ERROR_INPUT, origin,
              "this build has no PETSc: " PLUGIN_FILE " is neither beside the program nor in %s; install "
              "petsc-dev and build again, or use solver = auto",
              PLUGIN_FOLDER);
    return NULL;
  }
  void *library = blas_user_open(path);
  const PetscPlugin *plugin = library ? dlsym(library, NAME_OF(PETSC_PLUGIN)) : NULL;
  if (!plugin)
    error_set(error, ERROR_INPUT, origin,
              "the PETSc plug-in could not be loaded (%s); build it again, or use solver = auto", dlerror());
  if (library)
    dlclose(library);
  return plugin;
}
