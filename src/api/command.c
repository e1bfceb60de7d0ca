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

static bool perform(const char *command, const wgheat_scenario *scenario, const wgheat_options *given,
                    Error *error) {
  TRY(REQUIRE(command, error) && REQUIRE(scenario, error));
  wgheat_options options = {0};
  if (given && given->size < sizeof options)
    return FAIL_INPUT(error, NO_ORIGIN, "set the options' `size` to sizeof (wgheat_options)");
  if (given)
    options = *given;
  TRY(call_check_threads(options.threads, error));
  Job job = {scenario_source(scenario),
             options.directory,
             options.threads,
             options.resume,
             options.levels,
             options.refinement,
             options.integrator,
             options.say,
             options.progress,
             options.context,
             NULL};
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
