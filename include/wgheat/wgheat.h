/* libwgheat: transient heat and diffusion across material interfaces.
 *
 * The library prints nothing, never exits, and leaves the process as it found it: signal handlers,
 * environment, locale, rand() and the rest. A forked child may use it. docs/api.md gives the limits, under
 * "The host process". Separate objects may be used from separate threads; one object, from one thread at a
 * time. Strings are UTF-8, but a path may be any bytes. Every function that can fail returns a status, and
 * then describes the cause in `error`, which may be NULL. */
#ifndef WGHEAT_H
#define WGHEAT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WGHEAT_VERSION "0.1.0"

#if defined(__GNUC__)
#define WGHEAT_API __attribute__((visibility("default")))
#else
#define WGHEAT_API
#endif

typedef enum {
  WGHEAT_OK = 0,
  WGHEAT_FAILED = 1,    /* the run or the verification failed */
  WGHEAT_BAD_INPUT = 2, /* the scenario, a file that it names, or an argument */
  WGHEAT_INTERRUPTED = 3
} wgheat_status;

typedef struct {
  char message[1024];
} wgheat_error;

/* The version of the library that is running. */
WGHEAT_API const char *wgheat_version(void);

/* A scenario's text and overrides. Both are checked when a simulation or a command uses them. */
typedef struct wgheat_scenario wgheat_scenario;

WGHEAT_API wgheat_status wgheat_scenario_from_file(const char *path, wgheat_scenario **scenario,
                                                   wgheat_error *error);

/* `name` stands for the file in messages and anchors relative paths; it may be NULL. */
WGHEAT_API wgheat_status wgheat_scenario_from_string(const char *text, const char *name,
                                                     wgheat_scenario **scenario, wgheat_error *error);

/* Overrides a key as --set does: key "region.tumour.source", value "0". */
WGHEAT_API wgheat_status wgheat_scenario_set(wgheat_scenario *scenario, const char *key, const char *value,
                                             wgheat_error *error);

WGHEAT_API void wgheat_scenario_free(wgheat_scenario *scenario);

/* A problem being solved step by step, in memory. It writes no files. */
typedef struct wgheat_simulation wgheat_simulation;

/* Meshes, assembles, and finds the state at t = 0; a steady problem is then solved and finished. The scenario
 * may be freed afterwards. `threads` may be 0, to choose by the problem's size. */
WGHEAT_API wgheat_status wgheat_simulation_create(const wgheat_scenario *scenario, int threads,
                                                  wgheat_simulation **simulation, wgheat_error *error);

/* Takes one step. After a step has failed, the simulation can only be freed. */
WGHEAT_API wgheat_status wgheat_simulation_step(wgheat_simulation *simulation, wgheat_error *error);

WGHEAT_API int wgheat_simulation_finished(const wgheat_simulation *simulation);
WGHEAT_API double wgheat_simulation_time(const wgheat_simulation *simulation);

/* The field and its conducted flux, -k grad u, at a point; coordinates beyond the dimension are ignored.
 * `region` picks a side on an interface. `region`, `value` and `flux` may be NULL. */
WGHEAT_API wgheat_status wgheat_simulation_sample(wgheat_simulation *simulation, const double point[3],
                                                  const char *region, double *value, double flux[3],
                                                  wgheat_error *error);

/* A number of summary.json at the present time, by its dotted key: "probes.centre.final". */
WGHEAT_API wgheat_status wgheat_simulation_result(wgheat_simulation *simulation, const char *key,
                                                  double *value, wgheat_error *error);

/* Heat per volume and time. It is called at many points and at several times within each step, from the
 * thread that takes the step. What it returns may change between steps, but not during one. */
typedef double wgheat_source(const double point[3], double t, void *context);

/* Adds a source to a region's own from the next step on. NULL removes it. */
WGHEAT_API wgheat_status wgheat_simulation_set_source(wgheat_simulation *simulation, const char *region,
                                                      wgheat_source *source, void *context,
                                                      wgheat_error *error);

WGHEAT_API void wgheat_simulation_free(wgheat_simulation *simulation);

/* The options of the commands. Zero is each one's default: `wgheat_options options = {sizeof options};` */
typedef struct {
  size_t size; /* sizeof (wgheat_options), by which later versions know which members a caller has */
  const char *directory;
  int threads;
  int resume;             /* run */
  int levels;             /* converge */
  const char *refinement; /* converge: "space", "time" or "both" */
  const char *integrator; /* crosscheck: "cvode" or "ida" */
  /* Gets each line that the program would print. */
  void (*say)(const char *line, void *context);
  /* Called between steps. Returning nonzero stops the command; `run` saves a checkpoint first. */
  int (*progress)(double fraction, void *context);
  void *context;
  const char *petsc_options; /* for solver = petsc, as in PETSC_OPTIONS; they last for the process */
  int as_given;              /* converge: change none of the scenario's settings */
} wgheat_options;

/* Does what the program's command does: "run", "check", "converge" or "crosscheck". `options` may be NULL.
 * Under mpirun every rank calls it alike and gets the same status; what they share, rank 0 alone says.
 * With solver = petsc the process has one MPI and one PETSc, for one thread, and they end when it exits. */
WGHEAT_API wgheat_status wgheat_command(const char *command, const wgheat_scenario *scenario,
                                        const wgheat_options *options, wgheat_error *error);

#ifdef __cplusplus
}
#endif

#endif
