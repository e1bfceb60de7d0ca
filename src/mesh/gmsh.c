#include "mesh/gmsh.h"

#include <dlfcn.h>
#include <errno.h>

#include "base/library.h"
#include "base/limits.h"
#include "base/turn.h"
#include "mesh/gmsh_host.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#define QUOTE(text) #text
#define LIBRARY_NAME(major, minor) "libgmsh.so." QUOTE(major) "." QUOTE(minor)
#define GMSH_LIBRARY LIBRARY_NAME(GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR)

/* Version 4.9 gave one more argument to both gmshInitialize and the size callback. */
#define GMSH_SINCE_4_9 (GMSH_API_VERSION_MAJOR > 4 || GMSH_API_VERSION_MINOR >= 9)

#ifndef GMSH_NEEDED
#define GMSH_NEEDED /* quoted names of libraries, each followed by a comma */
#endif

/* The loader looks for each symbol in all the libraries of one dlopen in turn, and Gmsh brings some ninety.
 * Loaded one by one, each searches only those that it needs. A name that fails is left to Gmsh's own dlopen.
 */
static void load_dependencies(void) {
  static const char *const NAMES[] = {GMSH_NEEDED NULL};
  for (const char *const *name = NAMES; *name; name++) {
    void *library = library_open(*name);
    if (library)
      dlclose(library);
  }
}

static bool find_functions(Gmsh *gmsh, void *library) {
  bool complete = true;
#define GMSH_LOAD(name) complete = complete && (gmsh->name = dlsym(library, "gmsh" #name));
  GMSH_FUNCTIONS(GMSH_LOAD)
#undef GMSH_LOAD
  return complete;
}

static void start_session(Gmsh *gmsh) {
#if GMSH_SINCE_4_9
  GMSH(gmsh, Initialize, 0, NULL, false, false);
#else
  GMSH(gmsh, Initialize, 0, NULL, false);
#endif
  GMSH(gmsh, OptionSetNumber, "General.Terminal", 0);
  GMSH(gmsh, OptionSetNumber, "General.Verbosity", 1);
  /* An exception inside one of Gmsh's OpenMP loops would end the process, so errors only stop the meshing. */
  GMSH(gmsh, OptionSetNumber, "General.AbortOnError", 1);
  GMSH(gmsh, OptionSetNumber, "General.NumThreads", 1);
  GMSH(gmsh, OptionSetNumber, "General.ExpertMode", 1);
  GMSH(gmsh, OptionSetString, "General.TmpFileName", ""); /* or its end deletes ~/.gmsh-tmp */
  GMSH(gmsh, ModelMeshGenerate, 0); /* meshes nothing, but forgets the last error of an earlier session */
}

static bool run_session(Gmsh *gmsh, void *library, GmshTask *task, void *context, Error *error) {
  GmshHost host;
  if (!gmsh_host_save(&host, library))
    return FAIL_MEMORY(error);
  errno = 0;
  start_session(gmsh);
  gmsh_host_after_start(&host);
  bool done = gmsh_check(gmsh, NO_ORIGIN, error) && task(gmsh, context, error);
  gmsh->Finalize(&gmsh->status);
  gmsh_host_after_end(&host);
  return done;
}

bool gmsh_run(GmshTask *task, void *context, Error *error) {
  Gmsh gmsh = {0};
  Turn turn;
  turn_begin(&turn);
  load_dependencies();
  void *library = library_open(GMSH_LIBRARY); /* only that of the header's own version will do */
  bool done = library && find_functions(&gmsh, library)
                  ? run_session(&gmsh, library, task, context, error)
                  : library_fail("Gmsh " GMSH_API_VERSION,
                                 "meshing shapes needs it: install the package libgmsh-dev, or give [mesh] a "
                                 "file or a grid",
                                 error);
  if (library)
    dlclose(library);
  turn_end(&turn);
  return done;
}

/* Gmsh gives many reasons, or none, when an allocation has failed. Only errno tells. */
bool gmsh_check(Gmsh *gmsh, Origin origin, Error *error) {
  bool lacked_memory = errno == ENOMEM;
  char *message = NULL;
  GMSH(gmsh, LoggerGetLastError, &message);
  bool failed = gmsh->failed || (message && *message);
  if (failed && lacked_memory)
    limits_fail_memory("mesh the shapes with", "Gmsh", error);
  else if (failed)
    error_set(error, ERROR_RUN, origin,
              "Gmsh could not mesh the shapes (%s); try another size, or remove very thin or small parts",
              message && *message ? message : "it gave no reason");
  gmsh->Free(message);
  return !failed;
}

#if GMSH_SINCE_4_9
static double forward_size(int dimension, int tag, double x, double y, double z, double suggested,
                           void *data) {
  (void)suggested;
#else
static double forward_size(int dimension, int tag, double x, double y, double z, void *data) {
#endif
  const Gmsh *gmsh = data;
  return gmsh->size_at(gmsh->size_context, dimension, tag, (double[]){x, y, z});
}

void gmsh_set_sizes(Gmsh *gmsh,
                    double (*size_at)(const void *context, int dimension, int tag, const double point[3]),
                    const void *context) {
  gmsh->size_at = size_at;
  gmsh->size_context = context;
  GMSH(gmsh, OptionSetNumber, "Mesh.MeshSizeFromPoints", 0);
  GMSH(gmsh, OptionSetNumber, "Mesh.MeshSizeExtendFromBoundary", 0);
  GMSH(gmsh, ModelMeshSetSizeCallback, forward_size, gmsh);
}

/* Gmsh 4.8 loses a few kilobytes of its own while it meshes surfaces, which no caller can free. */
void gmsh_generate(Gmsh *gmsh, int dimension) {
#ifdef __SANITIZE_ADDRESS__
  __lsan_disable();
#endif
  GMSH(gmsh, ModelMeshGenerate, dimension);
#ifdef __SANITIZE_ADDRESS__
  __lsan_enable();
#endif
}

GmshNodes gmsh_get_nodes(Gmsh *gmsh, int dimension, int tag) {
  GmshNodes nodes = {0};
  double *parameters = NULL;
  size_t coordinate_count, parameter_count;
  GMSH(gmsh, ModelMeshGetNodes, &nodes.tags, &nodes.count, &nodes.coordinates, &coordinate_count, &parameters,
       &parameter_count, dimension, tag, false, false);
  gmsh->Free(parameters);
  return nodes;
}

void gmsh_free_nodes(Gmsh *gmsh, GmshNodes *nodes) {
  gmsh->Free(nodes->tags);
  gmsh->Free(nodes->coordinates);
}

size_t *gmsh_get_elements(Gmsh *gmsh, int type, int tag, size_t *count) {
  size_t *elements = NULL, *nodes = NULL, node_count;
  *count = 0;
  GMSH(gmsh, ModelMeshGetElementsByType, type, &elements, count, &nodes, &node_count, tag, 0, 1);
  gmsh->Free(elements);
  return nodes;
}
