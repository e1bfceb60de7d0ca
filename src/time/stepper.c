#include "time/stepper.h"

#include <math.h>

#include "base/limits.h"
#include "method/well_posed.h"
#include "time/averaging.h"
#include "time/feedback/switching.h"
#include "time/floating.h"
#include "time/solve_plan.h"
#include "time/stability.h"
#include "time/step.h"
#include "time/sundials/driver.h"

enum { MOST_HALVINGS = 12, MODEST_FACTOR_UNKNOWNS = 200000 };

static bool uses_sdirk(const Problem *problem, const StepPlan *plan) {
  bool uses = problem->time.scheme == SCHEME_SDIRK4;
  for (int i = 0; plan && i < plan->count; i++)
    uses |= plan->items[i].calms;
  return uses;
}

static bool allocate(Stepper *stepper, bool with_stages) {
  Pool *pool = &stepper->pool;
  const CellMatrices *m = system_matrices(stepper->system);
  int rate_count = system_heat_rate_count(stepper->system);
  stepper->u = POOL_NEW(pool, double, unknown_count(m));
  stepper->next = POOL_NEW(pool, double, unknown_count(m));
  stepper->heating = POOL_NEW(pool, double, cell_unknown_count(m));
  stepper->stage_rates = POOL_NEW(pool, double, SDIRK_STAGES *rate_count);
  for (int i = 0; i < SDIRK_STAGES && with_stages; i++)
    stepper->stage_vectors[i] = POOL_NEW(pool, double, cell_unknown_count(m));
  for (int i = 0; i < PREDICTOR_STATES && system_varies(stepper->system); i++)
    stepper->predictor.states[i] = POOL_NEW(pool, double, unknown_count(m));
  TRY(energy_balance_create(pool, rate_count, &stepper->balance));
  if (stepper->problem->time.scheme == SCHEME_BDF2) {
    stepper->stage_vectors[0] = POOL_NEW(pool, double, cell_unknown_count(m));
    stepper->balance.means = POOL_NEW(pool, double, rate_count);
  }
  return !pool->failed;
}

static int count_steady_starts(const Problem *problem) {
  int count = 0;
  for (int r = 0; r < problem->region_count; r++)
    count += !problem->time.transient || problem->regions[r].starts_steady;
  return count;
}

static bool create_feedback(Stepper *stepper, Error *error) {
  TRY(feedback_create(&stepper->pool, stepper->problem, stepper->system, &stepper->feedback, error));
  if (!stepper->feedback)
    return true;
  stepper->change = POOL_NEW(&stepper->pool, double, cell_unknown_count(system_matrices(stepper->system)));
  return (stepper->change &&
          (!stepper->feedback->latch_count || (stepper->switching = switching_create(stepper->feedback)))) ||
         FAIL_MEMORY(error);
}

/* Cells that are tied tightly to their faces take a hundred iterations a solve. Trying that is wasted on a
 * run of many steps whose factor is of a modest size. */
static bool iteration_may_pay(const Stepper *stepper) {
  const Problem *problem = stepper->problem;
  const CellMatrices *m = system_matrices(stepper->system);
  return !problem->accuracy.raises_degree || !problem->time.transient || !m->symmetric ||
         problem->method.solver != SOLVER_AUTO ||
         times(m->trace_count, m->trace_size) > MODEST_FACTOR_UNKNOWNS;
}

static bool build(Stepper *stepper, const StepPlan *plan, Error *error) {
  const Problem *problem = stepper->problem;
  SparseOptions options = {.name = problem->method.solver,
                           .origin = problem->method.solver_origin,
                           .dimension = problem->dimension,
                           .threads = system_space(stepper->system)->threads,
                           .coarsen = iteration_may_pay(stepper) ? system_coarse_space : NULL,
                           .coarsen_context = stepper->system};
  TRY(create_feedback(stepper, error));
  TRY(system_share_traces(stepper->system, &stepper->pool, &options.sharing, error));
  const Mesh *mesh = system_space(stepper->system)->mesh;
  TRY(!mesh->wall_count || !count_steady_starts(problem) ||
      well_posed_check(problem, mesh, &stepper->floats, error));
  if (!allocate(stepper, uses_sdirk(problem, plan)))
    return FAIL_MEMORY(error);
  if (problem->time.transient)
    TRY(schedule_create(&stepper->pool, problem, plan, &stepper->schedule, error) &&
        (scheme_uses_sundials(problem->time.scheme) ||
         average_brief_data(&stepper->schedule, system_survey(stepper->system)) || FAIL_MEMORY(error)));
  options.plan = plan_solves(stepper);
  stepper->sparse_options = options;
  TRY(stage_solver_create(&stepper->pool, stepper->system, &options, &stepper->solver, error));
  return !scheme_uses_sundials(problem->time.scheme) || sundials_create(stepper, &stepper->sundials, error);
}

bool stepper_create(const Problem *problem, System *system, const StepPlan *plan, Stepper **result,
                    Error *error) {
  Stepper *stepper = POOL_OWNER(Stepper);
  if (!stepper)
    return FAIL_MEMORY(error);
  stepper->problem = problem;
  stepper->system = system;
  if (!build(stepper, plan, error)) {
    stepper_free(stepper);
    return false;
  }
  *result = stepper;
  return true;
}

void stepper_free(Stepper *stepper) {
  if (!stepper)
    return;
  sundials_free(stepper->sundials);
  switching_free(stepper->switching);
  stage_solver_free(&stepper->solver);
  pool_free(&stepper->pool);
}

static bool solve_steady_once(Stepper *stepper, Error *error) {
  return stepper->floats ? floating_solve(stepper->problem, &stepper->solver, stepper->u, error)
                         : stage_solve_steady(&stepper->solver, stepper->u, stepper->next, error);
}

/* Feedback solves several times, so the matrix stays, and each answer is the next first guess. */
static bool solve_open_steady(void *context, Error *error) {
  Stepper *stepper = context;
  StageSolver *solver = &stepper->solver;
  size_t count = unknown_count(solver->matrices);
  dense_copy(count, stepper->u, stepper->next);
  if (!stepper->floats &&
      stage_solve(solver, &(Stage){.base = stepper->next, .secant = true}, stepper->u, NULL, error))
    return true;
  TRY(solver->iteration || stepper->floats);
  dense_copy(count, stepper->next, stepper->u);
  factors_drop(&solver->factors, 0);
  if (solve_steady_once(stepper, error))
    return true;
  system_initial_state(stepper->system, stepper->u, &(Error){0});
  return false;
}

static bool solve_steady(Stepper *stepper, Error *error) {
  if (!stepper->feedback)
    return solve_steady_once(stepper, error);
  bool ok =
      feedback_solve_steady(stepper->feedback, (OpenSolve){solve_open_steady, stepper, stepper->u}, error);
  factors_drop(&stepper->solver.factors, 0);
  return ok;
}

/* The heat rates come first, since the check lets go of data that the solve held at a jump. */
static bool find_steady_state(Stepper *stepper, Error *error) {
  TRY(solve_steady(stepper, error));
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  return stepper->floats || stability_check(stepper->problem, stepper->system, &stepper->sparse_options,
                                            stepper->u, &stepper->unstable, error);
}

static bool find_first_state(Stepper *stepper, Error *error) {
  StageSolver *solver = &stepper->solver;
  int steady = count_steady_starts(stepper->problem);
  TRY(system_initial_state(stepper->system, stepper->u, error));
  dense_copy(cell_unknown_count(solver->matrices), stepper->u, stepper->heating);
  TRY(!stepper->feedback || feedback_start(stepper->feedback, stepper->u, error));
  TRY(!steady || find_steady_state(stepper, error));
  if (steady == stepper->problem->region_count)
    return true;
  system_keep_given_initial(stepper->system, stepper->heating, stepper->u);
  TRY(!stepper->feedback || feedback_start(stepper->feedback, stepper->u, error));
  TRY(stage_settle_traces(solver, 0, stepper->u, stepper->next, error));
  factors_drop(&solver->factors, INFINITY);
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  return true;
}

static bool check_finite(const Stepper *stepper, double sum, Error *error) {
  if (isfinite(sum))
    return true;
  return FAIL_RUN(error,
                  "the solution is not finite at t = %.10g; look for data near 1e308, or for growth "
                  "without bound from a negative reaction",
                  stepper->time);
}

/* Factoring is a run's peak of memory and may fail, so it comes before the writers start. */
static bool factor_first_step(Stepper *stepper, Error *error) {
  if (stepper_finished(stepper) || stepper->sundials || stepper->solver.iteration)
    return true;
  Step first = schedule_next(&stepper->schedule, &(SchedulePosition){0});
  return factors_get(&stepper->solver.factors, scheme_sigma(stepper->problem->time.scheme, first.length),
                     error);
}

bool stepper_start(Stepper *stepper, Error *error) {
  TRY(find_first_state(stepper, error) && factor_first_step(stepper, error));
  TRY(system_update_mass(stepper->system, 0, stepper->u, error));
  stepper->balance.initial_content = system_heat_content(stepper->system, stepper->u);
  system_accept(stepper->system, 0, stepper->u);
  return check_finite(stepper, stepper->balance.initial_content, error);
}

bool stepper_finished(const Stepper *stepper) {
  return stepper->position.taken == stepper->schedule.step_count;
}

/* A step whose iteration fails is taken as two halves, and so on. */
static bool take_or_shorten(Stepper *stepper, SchemeStep *scheme, const Step *step, int halvings,
                            Error *error) {
  if (scheme(stepper, step, error))
    return true;
  if (!(stepper->solver.iteration || stepper->feedback) || error->kind != ERROR_RUN)
    return false;
  if (halvings == MOST_HALVINGS) {
    error_append(error, ". Shortening the step to %.3g did not help", step->length);
    return false;
  }
  stepper->shortened_steps++;
  stepper->predictor.count = 0;
  Step first = step_half(step, 0), second = step_half(step, 1);
  return take_or_shorten(stepper, scheme, &first, halvings + 1, error) &&
         take_or_shorten(stepper, scheme, &second, halvings + 1, error);
}

/* Backward Euler half steps damp what Crank-Nicolson would let ring, and share its matrix. A solve that was
 * rough, as at a melting front, sets off ringing as a switch does. The other schemes are L-stable, and damp
 * by themselves. */
static bool take_step(Stepper *stepper, const Step *step, Error *error) {
  if (stepper->sundials)
    return sundials_step(stepper->sundials, step, error);
  Scheme scheme = step->calms ? SCHEME_SDIRK4 : stepper->problem->time.scheme;
  system_set_window(stepper->system, (Interval){step->start, step->end});
  if (scheme == SCHEME_CRANK_NICOLSON &&
      (step->damped || (stepper->solver.rough && stepper->schedule.damping))) {
    Step first = step_half(step, 0), second = step_half(step, 1);
    return take_or_shorten(stepper, backward_euler_step, &first, 0, error) &&
           take_or_shorten(stepper, backward_euler_step, &second, 0, error);
  }
  if (scheme == SCHEME_BDF2 && step->after_switch) { /* its start is of first order */
    Step first = step_half(step, 0), second = step_half(step, 1);
    return take_or_shorten(stepper, bdf2_step, &first, 0, error) &&
           take_or_shorten(stepper, bdf2_step, &second, 0, error);
  }
  SchemeStep *one_step = scheme == SCHEME_SDIRK4           ? sdirk4_step
                         : scheme == SCHEME_BDF2           ? bdf2_step
                         : scheme == SCHEME_BACKWARD_EULER ? backward_euler_step
                                                           : crank_nicolson_step;
  return take_or_shorten(stepper, one_step, step, 0, error);
}

bool step_take(Stepper *stepper, const Step *step, Error *error) {
  if (step->after_switch) {
    stepper->heating_known = false;
    stepper->predictor.count = 0;
  }
  TRY(take_step(stepper, step, error));
  stepper->heating_known &= !step->calms; /* its load stood for another window of time */
  return true;
}

bool stepper_advance(Stepper *stepper, Error *error) {
  SchedulePosition position = stepper->position;
  Step step = schedule_next(&stepper->schedule, &position);
  if (stepper->switching)
    TRY(switching_take_piece(stepper, &step, error));
  else
    TRY((!stepper->feedback || !step.after_switch ||
         feedback_restart(stepper->feedback, step.data_start, error)) &&
        step_take(stepper, &step, error));
  if (step.end == position.time)
    stepper->position = position;
  else
    stepper->added_steps++;
  stepper->step = step;
  EnergyBalance *balance = &stepper->balance;
  if (!system_capacity_uses(stepper->system))
    balance->stored = system_heat_content(stepper->system, stepper->u) - balance->initial_content;
  return check_finite(stepper, balance->stored, error);
}

/* The run may stand within a step of its schedule. */
static void archive_pieces(Stepper *stepper, Archive *archive) {
  SchedulePosition next = stepper->position;
  size_t added = (size_t)stepper->added_steps;
  if (!stepper_finished(stepper))
    schedule_next(&stepper->schedule, &next);
  archive_count(archive, &added, 10 * (size_t)LIMIT_STEPS);
  stepper->added_steps = (int)added;
  archive_double(archive, &stepper->time);
  archive_require(archive, stepper->time == stepper->position.time ||
                               (stepper->time > stepper->position.time && stepper->time < next.time));
  switching_archive(stepper->switching, archive);
}

void stepper_archive(Stepper *stepper, Archive *archive) {
  const CellMatrices *m = stepper->solver.matrices;
  size_t taken = (size_t)stepper->position.taken;
  archive_count(archive, &taken, (size_t)stepper->schedule.step_count);
  while ((size_t)stepper->position.taken < taken)
    schedule_next(&stepper->schedule, &stepper->position);
  if (archive->loading)
    stepper->time = stepper->position.time;
  archive_double(archive, &stepper->data_time);
  archive_lasting_doubles(archive, stepper->u, unknown_count(m));
  archive_lasting_doubles(archive, stepper->heating, cell_unknown_count(m));
  archive_bool(archive, &stepper->heating_known);
  archive_int(archive, &stepper->shortened_steps);
  archive_int(archive, &stepper->solver.factors.count);
  archive_long(archive, &stepper->solver.iterations);
  archive_int(archive, &stepper->solver.held_solves);
  archive_bool(archive, &stepper->solver.rough);
  if (archive->version >= 2) {
    archive_bool(archive, &stepper->unstable);
    sparse_solver_archive(stepper->solver.factors.condenser->solver, archive);
  }
  if (stepper->sundials)
    sundials_archive(stepper->sundials, archive);
  energy_balance_archive(&stepper->balance, archive);
  system_archive(stepper->system, archive);
  if (stepper->feedback)
    feedback_archive(stepper->feedback, archive);
  if (stepper->switching)
    archive_pieces(stepper, archive);
}

void stepper_archive_state(Stepper *stepper, Archive *archive) {
  archive_double(archive, &stepper->time);
  archive_double(archive, &stepper->data_time);
  archive_doubles(archive, stepper->u, unknown_count(stepper->solver.matrices));
  archive_doubles(archive, stepper->heating, cell_unknown_count(stepper->solver.matrices));
  archive_bool(archive, &stepper->heating_known);
  archive_bool(archive, &stepper->solver.rough);
  energy_balance_archive(&stepper->balance, archive);
  system_archive(stepper->system, archive);
  feedback_archive(stepper->feedback, archive);
  if (archive->loading)
    stepper->predictor.count = 0;
}

bool stepper_resume(Stepper *stepper, Error *error) {
  return system_load(stepper->system, stepper->data_time, stepper->u, stepper->next, error);
}
