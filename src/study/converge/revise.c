/* Choosing where a study starts: cheaply enough, and with no other error in the way of the order. Only how
 * the problem is solved changes, never its data, and never what the study measures: the element under
 * `space`, the scheme under `time`, and both under `both`. */
#include <math.h>

#include "study/converge/converge.h"

/* In the units of Plan.work. A study of space or time alone gets less, since it is likely to be repeated. */
static const double USUAL_WORK = 7, USUAL_WORK_OF_ONE_PART = 2.5;
static const double MOST_WORK = 12,
                    MOST_GROWTH = 10; /* of a later attempt: that, or so many times the first */

static const double REAL_COARSENING = 0.6; /* the share of the cells that may remain; curves keep theirs */
static const double CLEAR_LEAD = 10;       /* of the error that is measured, over the other */
static const double SMALL_ERROR =
    1e-3; /* of the solution: where a scheme can be expected to show its order */
static const double LEAST_TOLERANCE = 1e-12;
enum { FEWEST_STEPS = 8, MOST_ATTEMPTS = 8, DEGREE_RISE = 2 };

static bool start_create(const Study *study, int level_count, Start *start, Error *error) {
  Problem *problem = NULL;
  *start = (Start){0};
  TRY(!study->changes->pool.failed || FAIL_MEMORY(error));
  TRY(problem_read(&study->changes->source, &problem, error));
  if (!plan_read(study->job, problem, &start->plan, error)) {
    problem_free(problem);
    return false;
  }
  if (level_count)
    start->plan.level_count = level_count;
  plan_apply(&start->plan, 0, problem);
  TRY(simulation_create(problem, study->job->threads, &start->simulation, error));
  plan_complete(&start->plan, start->simulation);
  return true;
}

/* Changes that are refused, such as a grid too coarse for the shapes, leave no simulation and are no failure.
 */
static bool start_try(const Study *study, int level_count, Start *start, Error *error) {
  return start_create(study, level_count, start, error) || error->kind == ERROR_INPUT;
}

static void start_withdraw(Changes *changes, int first_override, Start *start) {
  changes->source.override_count = first_override;
  simulation_free(start->simulation);
  start->simulation = NULL;
}

static void start_replace(Start *start, const Start *other) {
  simulation_free(start->simulation);
  *start = *other;
}

static double grid_steps(const Simulation *simulation, const Plan *plan) {
  return simulation->problem->time.end / plan->step;
}

static void set_steps(Changes *changes, double steps) {
  changes_set(changes, "time.steps=%.0f", ceil(steps * (1 - 1e-9)));
}

static bool size_varies(const Problem *problem) {
  for (int r = 0; r < problem->region_count; r++)
    if (problem->regions[r].varying_size.formula)
      return true;
  return problem->mesh.varying_size.formula;
}

/* False for an unrefined mesh from a file, or from a size that is a formula: a number in its place would lose
 * the grading, and twice the formula would leave the default size in force where that is the smaller. */
static bool set_coarser_mesh(Changes *changes, const Start *start) {
  const Problem *problem = start->simulation->problem;
  const MeshSettings *mesh = &problem->mesh;
  if (mesh->refine) {
    changes_set(changes, "mesh.refine=%d", mesh->refine - 1);
  } else if (mesh->grid[0]) {
    changes_set(changes, "mesh.grid=%d,%d", mesh->grid[0] / 2, mesh->grid[1] / 2);
  } else if (mesh->file || size_varies(problem)) {
    return false;
  } else {
    changes_set(changes, "mesh.size=%.6g", 2 * (mesh->size > 0 ? mesh->size : start->plan.h));
    for (const Region *region = problem->regions; region < problem->regions + problem->region_count; region++)
      if (region->size > 0)
        changes_set(changes, "region.%s.size=%.6g", region->name, 2 * region->size);
  }
  return true;
}

/* Moves the start one level down, mesh and step together, so that their errors keep their proportion. */
static bool coarsen(const Study *study, Start *start, bool *done, Error *error) {
  Changes *changes = study->changes;
  const Plan *plan = &start->plan;
  bool in_time = plan->refinement == REFINE_TIME;
  double steps = plan->step_factor > 1 ? grid_steps(start->simulation, plan) / plan->step_factor : INFINITY;
  int first = changes->source.override_count;
  Start coarser;
  *done = false;
  if (steps < FEWEST_STEPS || (!in_time && !set_coarser_mesh(changes, start)))
    return true;
  if (isfinite(steps))
    set_steps(changes, steps);
  TRY(start_try(study, plan->level_count, &coarser, error));
  *done = coarser.simulation && (in_time || simulation_cells(coarser.simulation) <=
                                                REAL_COARSENING * simulation_cells(start->simulation));
  if (*done)
    start_replace(start, &coarser);
  else
    start_withdraw(changes, first, &coarser);
  return true;
}

/* Order 4 with 2 sqrt(N) steps is usually well ahead of order 2 with N. False where it is not the study's to
 * choose, or already chosen. */
static bool set_order_four(Changes *changes, const Simulation *simulation, const Plan *plan) {
  if (plan->refinement != REFINE_SPACE || !plan->time_order || plan->time_order == 4 ||
      simulation->problem->melts)
    return false;
  changes_set(changes, "time.scheme=sdirk4");
  set_steps(changes, fmax(FEWEST_STEPS, 2 * sqrt(grid_steps(simulation, plan))));
  return true;
}

static bool take_fewer_steps(const Study *study, Start *start, Error *error) {
  int first = study->changes->source.override_count;
  Start other;
  if (!set_order_four(study->changes, start->simulation, &start->plan))
    return true;
  TRY(start_try(study, start->plan.level_count, &other, error));
  if (other.simulation && other.plan.work < start->plan.work)
    start_replace(start, &other);
  else
    start_withdraw(study->changes, first, &other);
  return true;
}

static void drop_level(Start *start) {
  start->plan.level_count--;
  plan_complete(&start->plan, start->simulation);
}

/* Three levels from the scenario's own start come first, then a coarser start, and two levels last. */
static bool economise(const Study *study, Start *start, Error *error) {
  Changes *changes = study->changes;
  bool one_part = start->plan.transient && start->plan.refinement != REFINE_BOTH;
  double budget = one_part ? USUAL_WORK_OF_ONE_PART : USUAL_WORK;
  if (start->plan.work <= budget)
    return true;
  drop_level(start);
  TRY(start->plan.work <= budget || take_fewer_steps(study, start, error));
  for (bool coarsened = true; coarsened && start->plan.work > budget;)
    TRY(coarsen(study, start, &coarsened, error));
  if (start->plan.work > USUAL_WORK)
    drop_level(start);
  changes_explain(
      changes, changes->given_count,
      pool_format(&changes->pool, "To save time, the study takes %d levels%s", start->plan.level_count,
                  changes->source.override_count > changes->given_count ? " from a coarser start" : ""));
  return !changes->pool.failed || FAIL_MEMORY(error);
}

/* The default mesh and steps were not picked with four levels in mind. Three still give an order. */
static bool economise_defaults(const Study *study, Start *start, Error *error) {
  const Problem *problem = start->simulation->problem;
  if (start->plan.work <= USUAL_WORK || !(problem_mesh_is_open(problem) || problem_steps_are_open(problem)))
    return true;
  drop_level(start);
  changes_explain(study->changes, study->changes->given_count, "To save time, the study takes 3 levels");
  return !study->changes->pool.failed || FAIL_MEMORY(error);
}

/* Without an exact solution the user wants the error of the scenario's own mesh, so that stays level 0. */
bool revise_first(const Study *study, Start *start, Error *error) {
  const Job *job = study->job;
  TRY(start_create(study, 0, start, error));
  TRY(job->as_given || job->levels ||
      (start->plan.exact ? economise : economise_defaults)(study, start, error));
  study->changes->most_work = fmax(MOST_WORK, MOST_GROWTH * start->plan.work);
  return plan_check(&start->plan, start->simulation, error);
}

/* A remedy sets its overrides and returns its reason, or returns NULL where it does not apply. */
typedef const char *Remedy(const Study *study);

static const char *start_plainly(const Study *study) {
  changes_set(study->changes, "time.startup=plain");
  return "The damped start hid the order, and these data are smooth enough to do without it";
}

static const char *tighten_tolerance(const Study *study) {
  double tolerance = study->simulation->problem->time.tolerance;
  if (!study->plan.sundials || tolerance <= LEAST_TOLERANCE)
    return NULL;
  changes_set(study->changes, "time.tolerance=%.2g", fmax(LEAST_TOLERANCE, tolerance / 100));
  return "The integrator's tolerance hid the order, so it is tighter";
}

static const char *integrate_at_order_four(const Study *study) {
  return set_order_four(study->changes, study->simulation, &study->plan)
             ? "The error in time hid the order in space, so a scheme of order 4 integrates in time"
             : NULL;
}

static const char *shorten_step(const Study *study) {
  if (study->plan.sundials || !study->plan.exact)
    return NULL;
  set_steps(study->changes, ldexp(grid_steps(study->simulation, &study->plan), causes_step_halvings(study)));
  return "The error in time hid the order, so the step is shorter";
}

/* The cheapest way clear of the error in space, if the error in time stays small on the way. The differences
 * between levels give the latter. */
static const char *lengthen_step(const Study *study) {
  int last = study_last(study), order = study->plan.time_order;
  const SampleNorms *size = &study->levels[last].size;
  double doublings = 1, sizes[] = {size->linf_l2, size->linf_h1};
  for (Judged norm = 0; norm < JUDGED_COUNT; norm++) {
    double wanted = CLEAR_LEAD * study->measures[norm].values[last];
    if (isnan(study->measures[norm].expected))
      continue;
    if (wanted > SMALL_ERROR * sizes[norm])
      return NULL;
    doublings =
        fmax(doublings, log2(wanted * (exp2(order) - 1) / study->differences[norm]->values[last]) / order);
  }
  double steps = grid_steps(study->simulation, &study->plan) / exp2(ceil(doublings));
  if (steps < FEWEST_STEPS)
    return NULL;
  set_steps(study->changes, steps);
  return "The error in space hid the order in time, so the steps are longer";
}

static const char *raise_degree_by(const Study *study, int rise) {
  changes_set(study->changes, "method.degree=%d", study->simulation->problem->method.degree + rise);
  return "The error in space hid the order in time, so the degree is higher";
}

static const char *raise_degree(const Study *study) {
  return raise_degree_by(study, DEGREE_RISE);
}

static const char *raise_degree_by_one(const Study *study) {
  return raise_degree_by(study, 1);
}

static const char *refine_mesh(const Study *study) {
  changes_set(study->changes, "mesh.refine=%d", study->simulation->problem->mesh.refine + 1);
  return "The error in space hid the order in time, so the mesh is finer";
}

static const char *add_level(const Study *study) {
  return study->job->levels || study->plan.level_count == MOST_LEVELS
             ? NULL
             : "The rates were still rising, so there is one more level";
}

/* For each cause, the cheapest first. */
static const struct {
  Cause cause;
  Remedy *apply;
} REMEDIES[] = {
    {CAUSE_START, start_plainly},      {CAUSE_TIME, tighten_tolerance}, {CAUSE_TIME, integrate_at_order_four},
    {CAUSE_TIME, shorten_step},        {CAUSE_MESH, lengthen_step},     {CAUSE_MESH, raise_degree},
    {CAUSE_MESH, raise_degree_by_one}, {CAUSE_MESH, refine_mesh},       {CAUSE_FEW_LEVELS, add_level},
};

static bool try_remedy(const Study *study, Remedy *apply, Start *start, Error *error) {
  Changes *changes = study->changes;
  int first = changes->source.override_count;
  const char *reason = apply(study);
  if (!reason)
    return true;
  TRY(start_try(study, study->plan.level_count + (apply == add_level), start, error));
  if (start->simulation && start->plan.work <= changes->most_work &&
      plan_check(&start->plan, start->simulation, error))
    changes_explain(changes, first, reason);
  else
    start_withdraw(changes, first, start);
  return !changes->pool.failed || FAIL_MEMORY(error);
}

bool revise_next(Study *study, Start *start, Error *error) {
  *start = (Start){0};
  if (study->job->as_given || study->stalls || study->cause == CAUSE_NONE)
    return true;
  for (size_t i = 0; i < sizeof REMEDIES / sizeof *REMEDIES && !start->simulation; i++)
    if (REMEDIES[i].cause == study->cause && study->changes->attempt_count < MOST_ATTEMPTS)
      TRY(try_remedy(study, REMEDIES[i].apply, start, error));
  return true;
}
