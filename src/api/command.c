#include <string.h>

#include "api/call.h"
#include "study/ranks/ranks.h"

static const struct {
  const char *name;
  bool (*perform)(const Job *, Error *);
} COMMANDS[] = {
    {"run", job_run},
    {"check", job_check},
    {"crosscheck", job_crosscheck},
    {"converge", job_converge},
};

/* A caller that was built with an earlier header has fewer members, and the others keep their defaults. */
static bool read_options(const wgheat_options *given, wgheat_options *options, Error *error) {
  *options = (wgheat_options){0};
  if (!given)
    return true;
  if (given->size < offsetof(wgheat_options, as_given))
    return FAIL_INPUT(error, NO_ORIGIN, "set the options' `size` to sizeof (wgheat_options)");
  memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
  return call_check_threads(options->threads, error);
}

static bool perform(const char *command, const wgheat_scenario *scenario, const wgheat_options *given,
                    Error *error) {
  wgheat_options options;
  TRY(REQUIRE(command, error) && REQUIRE(scenario, error) && read_options(given, &options, error));
  Job job = {.source = scenario_source(scenario),
             .directory = options.directory,
             .threads = options.threads,
             .resume = options.resume,
             .levels = options.levels,
             .refinement = options.refinement,
             .as_given = options.as_given,
             .integrator = options.integrator,
             .say = options.say,
             .progress = options.progress,
             .context = options.context};
  for (size_t i = 0; i < sizeof COMMANDS / sizeof *COMMANDS; i++)
    if (!strcmp(command, COMMANDS[i].name))
      return ranks_perform(command, COMMANDS[i].perform, &job, options.petsc_options, error);
  return FAIL_INPUT(error, NO_ORIGIN, "there is no command '%s'; use run, check, converge or crosscheck",
                    command);
}

wgheat_status wgheat_command(const char *command, const wgheat_scenario *scenario,
                             const wgheat_options *options, wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, perform(command, scenario, options, &call.error), error);
}
