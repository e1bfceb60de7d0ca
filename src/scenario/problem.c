#include "scenario/problem.h"

#include <string.h>

#include "base/limits.h"
#include "base/text.h"
#include "scenario/melting.h"
#include "scenario/parameters.h"
#include "scenario/readers.h"

/* Sets the problem's file and name. The directory is NULL for the working one. */
static bool split_path(Problem *problem, const char *path, const char **directory) {
  const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
  const char *dot = strrchr(base, '.');
  size_t length = dot && dot > base ? (size_t)(dot - base) : strlen(base);
  bool only_dots = strspn(base, ".") >= length; /* would lead the output out of its folder */
  problem->file = pool_copy_text(&problem->pool, path);
  problem->name = only_dots ? "scenario" : pool_format(&problem->pool, "%.*s", (int)length, base);
  *directory =
      slash ? pool_format(&problem->pool, "%.*s", slash > path ? (int)(slash - path) : 1, path) : NULL;
  return !problem->pool.failed;
}

static bool copy_overrides(Problem *problem, const ScenarioSource *source) {
  const char **overrides = POOL_NEW(&problem->pool, const char *, source->override_count);
  TRY(overrides);
  for (int i = 0; i < source->override_count; i++)
    overrides[i] = pool_copy_text(&problem->pool, source->overrides[i]);
  problem->overrides = overrides;
  problem->override_count = source->override_count;
  return !problem->pool.failed;
}

static bool read_sections(Problem *problem, const ScenarioSource *source, Error *error) {
  ProblemSections *sections = problem->sections = POOL_NEW(&problem->pool, ProblemSections, 1);
  problem->formulas = formula_store_create();
  const char *directory;
  if (!sections || !problem->formulas || !copy_overrides(problem, source) ||
      !split_path(problem, source->file ? source->file : "scenario", &directory))
    return FAIL_MEMORY(error);
  sections->pool = &problem->pool;
  if (source->size > LIMIT_SCENARIO_BYTES)
    return FAIL_INPUT(
        error, ((Origin){problem->file, 0}),
        "the scenario is larger than the limit of %zu MB; move long data to a table or a mesh file",
        LIMIT_SCENARIO_BYTES >> 20);
  char *text;
  TRY(text_decode(source->bytes, source->size, problem->file, &problem->pool, &text, error));
  problem->text = text;
  return sections_read(sections, text, problem->file, error) &&
         sections_override(sections, problem->overrides, problem->override_count, error) &&
         controls_declare(problem, error) &&
         parameters_resolve(sections, problem->formulas, directory, error);
}

static bool check_settings(Problem *problem, Error *error) {
  return settings_check_dimension(problem, error) && support_check_settings(problem, error);
}

bool problem_read(const ScenarioSource *source, Problem **problem, Error *error) {
  *problem = NULL;
  Problem *fresh = POOL_OWNER(Problem);
  if (!fresh)
    return FAIL_MEMORY(error);
  fresh->rank_count = 1;
  if (!(read_sections(fresh, source, error) && settings_read(fresh, error) && regions_read(fresh, error) &&
        interfaces_read(fresh, error) && boundaries_read(fresh, error) && electrodes_read(fresh, error) &&
        accuracy_read(fresh, error) && check_settings(fresh, error))) {
    problem_free(fresh);
    return false;
  }
  melting_choose_scheme(fresh);
  *problem = fresh;
  return true;
}

bool problem_complete(Problem *problem, int dimension, Error *error) {
  if (dimension < 1 || dimension > 3 || (problem->dimension && problem->dimension != dimension))
    return FAIL_INPUT(error, problem->mesh.origin, "a %dD mesh does not fit this scenario", dimension);
  if (problem->sections->complete)
    return true;
  problem->dimension = dimension;
  problem->sections->complete = check_settings(problem, error) && regions_complete(problem, error) &&
                                interfaces_complete(problem, error) && boundaries_complete(problem, error) &&
                                electrodes_complete(problem, error) && probes_complete(problem, error) &&
                                controls_complete(problem, error) && support_check_data(problem, error) &&
                                melting_check_scheme(problem, error) &&
                                parameters_check_used(problem->sections, error);
  if (problem->sections->complete)
    accuracy_complete(problem);
  return problem->sections->complete;
}

void problem_free(Problem *problem) {
  if (!problem)
    return;
  sections_free(problem->sections);
  formula_store_free(problem->formulas);
  pool_free(&problem->pool);
}
