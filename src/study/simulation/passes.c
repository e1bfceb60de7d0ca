#include "study/simulation/passes.h"

#include "accuracy/marking.h"
#include "base/clock.h"
#include "base/limits.h"
#include "mesh/create.h"
#include "mesh/refine/seams.h"
#include "study/simulation/results.h"
#include "time/ladder.h"

/* Errors are in units of what the tolerance allows. Passes close in on NEAR, by at most APPROACH each; the
 * next then cuts all errors by LAST_CUT at least, so that its change measures them. */
static const double NEAR = 4, APPROACH = 12, LAST_CUT = 3;
static const double NEGLIGIBLE = 1e-4;
static const double EARLY_SLACK = 8,
                    LATE_SLACK = 2; /* how far below its target a pass may aim, to be worth its cost */

static const double FACTOR_COSTS[3] = {4, 15, 15}; /* in steps, by dimension */
static const double SOLID_FACTOR_COST = 50;        /* of a high degree, which is factored and not iterated */
static const double RETRY_SHRINKING = 1.5;
static const double SMALL_PART = 0.2; /* of the tolerance: what is chosen need never be closer */
enum { LEAST_STEPS = 32, MOST_PASSES = 40, MOST_FAILURES = 3, MOST_STALLS = 5, SEAM_LEAVES = 4000 };
enum { MOST_RAISED = 2 }; /* degrees */
enum { IN_TIME, IN_SPACE };

typedef struct {
  double reach;  /* the error from which the next pass may be the last */
  double aim;    /* of such a pass */
  double slight; /* an error that is not worth refining for */
} Pace;

/* Each of a solid's passes costs several times the one before, so they make for the end at once. */
static Pace pace_of(const Passes *passes) {
  return passes->problem->accuracy.raises_degree ? (Pace){50, 0.5, 0.25} : (Pace){NEAR, 0.45, 0.15};
}

static StepGoal step_goal(const Passes *passes, double target, int most_steps) {
  const Problem *problem = passes->problem;
  double longest = problem->time.end / LEAST_STEPS / (1 << 2 * passes->failures);
  return (StepGoal){
      target, problem->accuracy.step_is_given ? fmin(longest, problem->time.step) : longest,
      problem->accuracy.raises_degree ? SOLID_FACTOR_COST : FACTOR_COSTS[problem->dimension - 1], most_steps};
}

static bool plan_plain_steps(Passes *passes, Error *error) {
  StepGoal goal = step_goal(passes, INFINITY, LIMIT_STEPS);
  return plan_steps(&passes->pool, passes->problem, NULL, &goal, &passes->plan, error) &&
         (passes->plan.count || FAIL_INPUT(error, passes->problem->time.origin,
                                           "the run needs more than the limit of %d steps", LIMIT_STEPS));
}

static void drop_pass(Passes *passes) {
  assessment_free(passes->assessment);
  json_decref(passes->results);
  simulation_free(passes->simulation);
  mesh_free(passes->mesh);
  pool_release(&passes->pool, passes->cell_to_leaf);
  passes->assessment = NULL, passes->results = NULL, passes->simulation = NULL;
  passes->mesh = NULL, passes->cell_to_leaf = NULL;
}

bool passes_rebuild(Passes *passes, Error *error) {
  double started = passes->simulation ? clock_seconds() : passes->started;
  drop_pass(passes);
  if (passes->bisection) {
    if (!(passes->cell_to_leaf = POOL_NEW(&passes->pool, int, passes->bisection->leaves.count)))
      return FAIL_MEMORY(error);
    TRY(bisection_mesh(passes->bisection, &passes->mesh, passes->cell_to_leaf, error));
  }
  SimulationSetup setup = {.problem = passes->problem,
                           .mesh = passes->mesh ? passes->mesh : passes->first,
                           .plan = passes->plan.count ? &passes->plan : NULL,
                           .threads = passes->threads,
                           .watched = passes_choose(passes) || passes->problem->accuracy.check != CHECK_NO,
                           .started = started};
  TRY(simulation_create_on(&setup, &passes->simulation, error));
  passes->simulation->timings.started = passes->started;
  passes->simulation->timings.earlier_passes = started - passes->started;
  return true;
}

static bool start_choices(Passes *passes, Error *error) {
  const AccuracySettings *accuracy = &passes->problem->accuracy;
  TRY(!accuracy->chooses_steps || plan_plain_steps(passes, error));
  if (!accuracy->chooses_mesh)
    return true;
  passes->highest_degree = lesser_int(passes->problem->method.degree + MOST_RAISED, LIMIT_SOLID_DEGREE);
  passes->bisection = bisection_create(passes->first);
  double most = fmin(4.0 * passes->first->cell_count + SEAM_LEAVES,
                     passes_most_leaves(passes, passes->problem->method.degree));
  return (passes->bisection && bisection_fit_seams(passes->bisection, passes->problem, (int)most)) ||
         FAIL_MEMORY(error);
}

bool passes_create(const ScenarioSource *source, int threads, Team *team, Choices choices, Passes **result,
                   Error *error) {
  Passes *passes = *result = POOL_OWNER(Passes);
  if (!passes)
    return FAIL_MEMORY(error);
  *passes =
      (Passes){passes->pool, threads, team, clock_seconds(), .number = 1, .targets = {INFINITY, INFINITY}};
  TRY(problem_read(source, &passes->problem, error));
  Problem *problem = passes->problem;
  if (choices != CHOOSE_NOTHING)
    problem_open_choices(problem, !team && (choices == CHOOSE_ALL || problem->accuracy.adapt == ADAPT_YES));
  problem->most_shared_cells = team && choices != CHOOSE_NOTHING ? LIMIT_SHARED_CELLS : 0;
  problem->accuracy.iterates_loosely = choices == CHOOSE_ALL;
  TRY(simulation_make_mesh(problem, team, &passes->first, error) && start_choices(passes, error));
  passes->meshing_bytes = problem->method.solver == SOLVER_PETSC ? limits_peak_bytes() : 0;
  passes->is_last = passes->may_be_last = !passes_choose(passes);
  TRY(passes_rebuild(passes, error));
  passes->fingerprint = simulation_fingerprint(passes->simulation);
  if (team && choices == CHOOSE_NOTHING)
    passes->fingerprint.current |= DIVIDED_AS_RELEASED;
  return true;
}

void passes_free(Passes *passes) {
  if (!passes)
    return;
  drop_pass(passes);
  bisection_free(passes->bisection);
  mesh_free(passes->first);
  problem_free(passes->problem);
  pool_free(&passes->pool);
}

/* `cell_ratios` is in the assessment's pool. */
static bool find_ratios(const Passes *passes, double ratios[2], double **cell_ratios, Error *error) {
  Assessment *assessment = passes->assessment;
  ratios[IN_TIME] = passes->plan.count ? step_error_ratio(assessment) : 0;
  ratios[IN_SPACE] = 0;
  if (!passes->bisection)
    return true;
  if (!(*cell_ratios = POOL_NEW(&assessment->pool, double, passes->mesh->cell_count)))
    return FAIL_MEMORY(error);
  ratios[IN_SPACE] = mesh_error_ratio(assessment, passes->bisection, *cell_ratios);
  return true;
}

/* What the scenario fixes may miss the tolerance by itself; then the rest need only meet it. */
static bool has_settled(Passes *passes, double reducible) {
  double whole = assessment_ratio(passes->assessment);
  passes->stalls += passes->earlier.ratio <= NEAR || passes->ratio > passes->earlier.ratio / 2;
  return whole <= 1 || (reducible <= 1 && whole - reducible > 1 - SMALL_PART) || reducible <= SMALL_PART ||
         passes->stalls > MOST_STALLS;
}

bool passes_judge(Passes *passes, bool thorough, bool *final, Error *error) {
  Simulation *simulation = passes->simulation;
  json_decref(passes->results);
  assessment_free(passes->assessment);
  passes->assessment = NULL;
  TRY(passes->results = results_create(simulation, thorough, error));
  bool settled = false;
  double start = clock_seconds();
  if (simulation->watch && simulation->watch->state.is_whole)
    TRY(verdict_assess(simulation, passes->results, &passes->assessment, error));
  simulation->timings.check += clock_seconds() - start;
  if (passes->assessment && passes_choose(passes)) {
    double ratios[2], *cell_ratios = NULL;
    TRY(find_ratios(passes, ratios, &cell_ratios, error));
    passes->ratio = fmax(ratios[IN_TIME], ratios[IN_SPACE]);
    double reducible = bars_set(passes->assessment, &passes->earlier, passes->ratio);
    settled = passes->may_be_last && has_settled(passes, reducible);
  }
  *final = passes->is_last || settled;
  return !*final || verdict_write(passes, error);
}

/* A part whose error is slight is left alone, unless a pass has failed that seemed near enough in both.
 * In one dimension a pass costs too little to be spared. */
static void choose_targets(Passes *passes, const double ratios[2], bool near) {
  Pace pace = pace_of(passes);
  for (int part = 0; part < 2; part++) {
    double ratio = ratios[part], *target = &passes->targets[part];
    double spared = passes->may_be_last ? fmin(2 * pace.slight, ratios[!part] / 2) : pace.slight;
    bool slight = ratio < NEGLIGIBLE || (ratio < spared && passes->problem->dimension > 1);
    if (slight && (near || part == IN_SPACE))
      *target = INFINITY;
    else
      *target = near ? fmin(ratio / LAST_CUT, pace.aim) : fmax(NEAR / 3, fmin(ratio / APPROACH, *target / 2));
  }
}

static bool same_steps(const StepPlan *a, const StepPlan *b) {
  bool same = a->count == b->count;
  for (int i = 0; same && i < a->count; i++)
    same = a->items[i].end == b->items[i].end && a->items[i].calms == b->items[i].calms;
  return same;
}

/* At the limit, the target is eased until the steps fit. */
static bool refine_steps(Passes *passes, double *cell_ratios, bool *changed, Error *error) {
  StepPlan plan = {0};
  StepGoal goal = step_goal(passes, passes->targets[IN_TIME], passes_most_steps(passes));
  for (; !plan.count && goal.target < LARGEST_RATIO; goal.target *= 2) {
    TRY(plan_steps(&passes->pool, passes->problem, passes->assessment, &goal, &plan, error));
    passes->at_limit |= !plan.count;
  }
  if (plan.count && !same_steps(&plan, &passes->plan)) {
    if (cell_ratios)
      anticipate_first_steps(passes->assessment, &plan, cell_ratios);
    StepPlan old = passes->plan;
    passes->plan = plan;
    plan = old;
    *changed = true;
  }
  pool_release(&passes->pool, plan.items);
  return true;
}

static bool refine_mesh(Passes *passes, double *cell_ratios, bool *changed, Error *error) {
  double highest = passes->targets[IN_SPACE], aim = pace_of(passes).aim,
         lowest = highest > aim ? fmax(highest / EARLY_SLACK, aim) : highest / LATE_SLACK;
  return passes_refine_mesh(passes, cell_ratios, (Interval){lowest, highest}, changed) || FAIL_MEMORY(error);
}

/* A pass that only repeats the one before, to write its files, keeps that one's predecessors for its bars. */
bool passes_refine(Passes *passes, Error *error) {
  double ratios[2], *cell_ratios = NULL;
  TRY(find_ratios(passes, ratios, &cell_ratios, error));
  bool near = passes->ratio <= pace_of(passes).reach || passes->may_be_last, changed = false;
  choose_targets(passes, ratios, near);
  TRY(!passes->plan.count || isinf(passes->targets[IN_TIME]) ||
      refine_steps(passes, cell_ratios, &changed, error));
  TRY(!passes->bisection || isinf(passes->targets[IN_SPACE]) ||
      refine_mesh(passes, cell_ratios, &changed, error));
  if ((changed || !passes->earlier.passes) &&
      !earlier_passes_add(&passes->pool, &passes->earlier, passes->assessment, passes->ratio))
    return FAIL_MEMORY(error);
  passes->is_last = ++passes->number >= MOST_PASSES || !changed || passes->at_limit;
  passes->may_be_last = near || passes->is_last;
  return passes_rebuild(passes, error);
}

/* Chattering and a current that runs away are slow to fail, and finer cells seldom cure them. */
static int most_failures(const Passes *passes) {
  const Problem *problem = passes->problem;
  if (!system_varies(passes->simulation->system))
    return problem->dials.count > 0;
  return problem->electrode_count && !problem->time.transient ? 1 : MOST_FAILURES;
}

/* A coarse mesh or a long step can take a law beyond its range, or upset a feedback. */
bool passes_recover(Passes *passes, Error *error) {
  TRY(!passes->may_be_last && error->kind == ERROR_RUN && team_regroup(passes->team, error));
  bool may_help = passes->failures < most_failures(passes);
  passes->number++;
  passes->is_last = passes->may_be_last = !may_help;
  passes->failures += may_help;
  TRY(!may_help || !passes->plan.count || plan_plain_steps(passes, error));
  if (may_help && passes->bisection &&
      !bisection_shrink_all(passes->bisection, RETRY_SHRINKING,
                            passes_most_leaves(passes, passes->problem->method.degree)))
    return FAIL_MEMORY(error);
  return passes_rebuild(passes, error);
}

static bool solve(Simulation *simulation, bool (*between_steps)(const void *, Error *), const void *context,
                  Error *error) {
  TRY(simulation_start(simulation, error));
  while (!simulation_finished(simulation))
    TRY((!between_steps || between_steps(context, error)) && simulation_advance(simulation, error));
  return true;
}

bool passes_choose_silently(Passes *passes, bool (*between_steps)(const void *context, Error *error),
                            const void *context, Error *error) {
  while (!passes->is_last) {
    if (!solve(passes->simulation, between_steps, context, error)) {
      TRY(passes_recover(passes, error));
      continue;
    }
    TRY(passes_judge(passes, false, &passes->is_last, error));
    TRY(passes->is_last ? passes_rebuild(passes, error) : passes_refine(passes, error));
  }
  return true;
}

static void archive_degree(int *degree, Archive *archive) {
  int kept = *degree;
  archive_int(archive, &kept);
  if (archive_require(archive, kept >= *degree && kept <= LIMIT_SOLID_DEGREE))
    *degree = kept;
}

void passes_archive(Passes *passes, Archive *archive) {
  if (passes->bisection)
    bisection_archive(passes->bisection, archive);
  if (passes->problem->accuracy.raises_degree)
    archive_degree(&passes->problem->method.degree, archive);
  if (passes->problem->accuracy.chooses_steps)
    step_plan_archive(&passes->pool, &passes->plan, passes->problem->time.end, archive);
  earlier_passes_archive(&passes->pool, &passes->earlier, archive);
  archive_int(archive, &passes->number);
  archive_bool(archive, &passes->may_be_last);
  archive_bool(archive, &passes->is_last);
  archive_bool(archive, &passes->at_limit);
  archive_doubles(archive, passes->targets, 2);
  archive_int(archive, &passes->failures);
  archive_int(archive, &passes->stalls);
  archive_require(archive, passes->number > 0 && passes->number <= 2 * MOST_PASSES && passes->failures >= 0 &&
                               passes->failures <= MOST_FAILURES && passes->stalls >= 0 &&
                               passes->stalls <= MOST_STALLS + 1);
}
