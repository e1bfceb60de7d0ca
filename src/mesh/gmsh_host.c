#include "mesh/gmsh_host.h"

#include <dlfcn.h>
#include <locale.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Gmsh adds its own folder to these at each start. */
static const char *const SEARCH_PATHS[GMSH_SEARCH_PATHS] = {"PATH", "PYTHONPATH"};

/* Gmsh's start sets an option of its window toolkit, FLTK, which then rewrites fltk.prefs under $HOME and
 * /etc unless it believes that it has read them: Fl::options_read_. A Gmsh without FLTK lacks the symbol. */
static void keep_toolkit_from_its_files(GmshHost *host, void *library) {
  host->toolkit_has_options = dlsym(library, "_ZN2Fl13options_read_E");
  if (!host->toolkit_has_options)
    return;
  host->toolkit_had_options = *host->toolkit_has_options;
  *host->toolkit_has_options = 1;
}

bool gmsh_host_save(GmshHost *host, void *library) {
  *host = (GmshHost){.threads = omp_get_max_threads()};
  host->locale = pool_copy_text(&host->pool, setlocale(LC_ALL, NULL));
  for (int i = 0; i < GMSH_SEARCH_PATHS; i++) {
    const char *value = getenv(SEARCH_PATHS[i]);
    host->search_paths[i] = value ? pool_copy_text(&host->pool, value) : NULL;
  }
  if (host->pool.failed) {
    pool_free(&host->pool);
    return false;
  }
  for (int number = 1; number < SIGRTMIN; number++)
    sigaction(number, NULL, &host->handlers[number]);
  getrlimit(RLIMIT_STACK, &host->stack);
  keep_toolkit_from_its_files(host, library);
  return true;
}

void gmsh_host_after_start(const GmshHost *host) {
  if (strcmp(host->locale, setlocale(LC_ALL, NULL)) != 0)
    setlocale(LC_ALL, host->locale);
  for (int i = 0; i < GMSH_SEARCH_PATHS; i++)
    if (host->search_paths[i])
      setenv(SEARCH_PATHS[i], host->search_paths[i], 1);
    else
      unsetenv(SEARCH_PATHS[i]);
}

/* Handlers change in builds of Gmsh that contain PETSc. */
void gmsh_host_after_end(GmshHost *host) {
  for (int number = 1; number < SIGRTMIN; number++) {
    struct sigaction now;
    if (!sigaction(number, NULL, &now) && now.sa_handler != host->handlers[number].sa_handler)
      sigaction(number, &host->handlers[number], NULL);
  }
  setrlimit(RLIMIT_STACK, &host->stack);
  omp_set_num_threads(host->threads);
  if (host->toolkit_has_options)
    *host->toolkit_has_options = host->toolkit_had_options;
  pool_free(&host->pool);
}
