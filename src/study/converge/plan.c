/* What changes from one level to the next, and whether the last level is within reach. */
#include <math.h>

#include "base/limits.h"
#include "base/text.h"
#include "study/converge/converge.h"

enum { USUAL_LEVELS = 4 };

static const char *const REFINEMENTS[] = {"space", "time", "both"};

const char *refinement_name(Refinement refinement) {
  return REFINEMENTS[refinement];
}

static int scheme_order(Scheme scheme) {
  return scheme == SCHEME_BACKWARD_EULER                            ? 1
         : scheme == SCHEME_CRANK_NICOLSON || scheme == SCHEME_BDF2 ? 2
         : scheme == SCHEME_SDIRK4                                  ? 4
                                                                    : 0;
}

static bool read_refinement(const char *word, Refinement *refinement, Error *error) {
  for (*refinement = REFINE_SPACE; *refinement <= REFINE_BOTH; ++*refinement)
    if (text_same(word, REFINEMENTS[*refinement]))
      return true;
  return FAIL_INPUT(error, NO_ORIGIN, "--in takes space, time or both, not '%s'", word);
}

bool plan_read(const Job *job, const Problem *problem, Plan *plan, Error *error) {
  const TimeSettings *time = &problem->time;
  *plan = (Plan){.level_count = job->levels ? job->levels : USUAL_LEVELS,
                 .transient = time->transient,
                 .time_order = time->transient ? scheme_order(time->scheme) : 0};
  plan->sundials = plan->transient && !plan->time_order;
  TRY(read_refinement(job->refinement ? job->refinement : "both", &plan->refinement, error));
  if (plan->level_count < 2 || plan->level_count > MOST_LEVELS)
    return FAIL_INPUT(error, NO_ORIGIN, "a study compares 2 to %d levels, not %d; try --levels %d",
                      MOST_LEVELS, plan->level_count, USUAL_LEVELS);
  if (plan->refinement == REFINE_TIME && !plan->transient)
    return FAIL_INPUT(
        error, ((Origin){problem->file, 0}),
        "the problem is steady, so --in time has no step to halve; use --in space, or add [time]");
  if (plan->refinement == REFINE_TIME && plan->sundials)
    return FAIL_INPUT(error, time->scheme_origin,
                      "the scheme %s chooses its own steps and has no order in time; use --in space, or "
                      "crank-nicolson, backward-euler or sdirk4",
                      scheme_name(time->scheme));
  if (!plan->time_order)
    plan->refinement = REFINE_SPACE;
  return true;
}

static int mesh_halvings(const Plan *plan, int level) {
  return plan->refinement == REFINE_TIME ? 0 : level;
}

double plan_h(const Plan *plan, int level) {
  return ldexp(plan->h, -mesh_halvings(plan, level));
}

double plan_step(const Plan *plan, int level) {
  return plan->transient ? plan->step / pow(plan->step_factor, level) : NAN;
}

void plan_apply(const Plan *plan, int level, Problem *problem) {
  problem->output.errors_every_step = true;
  problem->output.snapshots = false;
  problem->method.solves_to_round_off = true;
  if (level && plan->transient)
    problem->time.step = plan_step(plan, level);
  for (int axis = 0; axis < 2; axis++)
    problem->mesh.grid[axis] <<= mesh_halvings(plan, level);
  if (!problem->mesh.grid[0])
    problem->mesh.refine += mesh_halvings(plan, level);
}

double plan_expected_order(const Plan *plan, int space_order) {
  if (!space_order)
    return NAN;
  if (plan->refinement == REFINE_TIME)
    return plan->time_order;
  return plan->refinement == REFINE_SPACE ? space_order
                                          : fmin(space_order, plan->time_order * log2(plan->step_factor));
}

/* As in two dimensions; a progress bar needs no more. */
double plan_progress(const Plan *plan, int level) {
  double growth = plan->step_factor << (2 * mesh_halvings(plan, 1));
  return (pow(growth, level) - 1) / (pow(growth, plan->level_count) - 1);
}

static double mean_interval(const Mesh *mesh) {
  double sum = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    sum += mesh_cell_measure(mesh, cell);
  return sum / mesh->cell_count;
}

static double mean_edge(const Mesh *mesh) {
  if (mesh->dimension == 1)
    return mean_interval(mesh);
  double sum = 0;
  for (int face = 0; face < mesh->face_count; face++)
    for (int i = 0; i < mesh->dimension; i++) {
      const double *a = mesh_face_vertex(mesh, face, i);
      const double *b = mesh_face_vertex(mesh, face, (i + 1) % mesh->dimension);
      sum += hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
    }
  return sum / mesh->face_count / mesh->dimension;
}

/* The cells' matrices, and a factor that grows as under nested dissection: with n log n in two dimensions and
 * n^(4/3) in three. The constants are at the low end of what runs take. */
static double estimate_bytes(const Simulation *simulation, double cells) {
  const Space *space = simulation->solution.space;
  const Mesh *mesh = simulation->mesh;
  double faces = (double)mesh->cell_face_start[mesh->cell_count] / mesh->cell_count;
  double local = space->size + faces * space->face_size;
  double fill = mesh->dimension == 1 ? 2 : mesh->dimension == 2 ? 2.5 * log2(cells) : 8 * cbrt(cells);
  SolverName solver = simulation->problem->method.solver;
  if (solver == SOLVER_PETSC || solver == SOLVER_ITERATIVE || (solver == SOLVER_AUTO && mesh->dimension == 3))
    fill = 0;
  return sizeof(double) * cells * (3 * local * local + 80 + fill * space->face_size * space->face_size);
}

bool plan_has_room(const Simulation *simulation, double cells) {
  return estimate_bytes(simulation, cells) <= limits_memory_bytes();
}

static bool check_level(const Plan *plan, const Simulation *coarsest, int level, Error *error) {
  const Problem *problem = coarsest->problem;
  double cells = ldexp(coarsest->mesh->cell_count, problem->dimension * mesh_halvings(plan, level));
  double steps = problem->time.end / plan_step(plan, level), bytes = estimate_bytes(coarsest, cells);
  if (cells > LIMIT_CELLS)
    return FAIL_INPUT(error, problem->mesh.origin, "level %d would have %.3g cells, and the limit is %d",
                      level, cells, LIMIT_CELLS);
  if (steps > LIMIT_STEPS + 0.5)
    return FAIL_INPUT(error, problem->time.origin, "level %d would take %.3g steps, and the limit is %d",
                      level, steps, LIMIT_STEPS);
  return !mesh_halvings(plan, level) || plan_has_room(coarsest, cells) ||
         FAIL_INPUT(error, problem->mesh.origin,
                    "level %d would have %.3g cells and need about %.3g GB, and there are %.3g GB of memory",
                    level, cells, bytes / 1e9, limits_memory_bytes() / 1e9);
}

/* The step must shrink by 2^(space order / time order). A whole factor keeps the coarse times on every level,
 * and rounding up keeps the error in time from gaining on that in space. */
static int choose_step_factor(const Plan *plan) {
  if (plan->refinement != REFINE_BOTH)
    return plan->refinement == REFINE_TIME ? 2 : 1;
  return (int)ceil(exp2(fmax(1, plan->space_orders.l2) / plan->time_order) - 1e-9);
}

/* Microseconds for each cell, fitted to runs in two dimensions within a factor of about 2. With n face
 * unknowns a cell, all work but the meshing goes as n^2. */
static const double MESH_WORK = 15, FACTOR_WORK = 4, SOLVE_WORK = 0.04, MEASURE_WORK = 0.03;
enum { SOLVES_A_RECORD = 20, SOLVES_AN_ITERATION = 4 };

static double estimate_work(const Plan *plan, const Simulation *coarsest) {
  const Mesh *mesh = coarsest->mesh;
  double n = (double)simulation_unknowns(coarsest) / mesh->cell_count, work = 0;
  double solves = plan->sundials                                    ? SOLVES_A_RECORD
                  : coarsest->problem->time.scheme == SCHEME_SDIRK4 ? SDIRK_STAGES
                                                                    : 1;
  if (coarsest->stepper && coarsest->stepper->solver.iteration)
    solves *= SOLVES_AN_ITERATION;
  for (int level = 0; level < plan->level_count; level++) {
    double steps = simulation_step_count(coarsest) * pow(plan->step_factor, level);
    work += ldexp(mesh->cell_count, mesh->dimension * mesh_halvings(plan, level)) *
            (MESH_WORK + n * n * (FACTOR_WORK + steps * (solves * SOLVE_WORK + MEASURE_WORK)));
  }
  return 1e-6 * work;
}

void plan_complete(Plan *plan, const Simulation *coarsest) {
  plan->exact = coarsest->problem->has_exact;
  plan->space_orders = coarsest->solution.orders;
  plan->step_factor = choose_step_factor(plan);
  plan->h = mean_edge(coarsest->mesh);
  plan->step = plan->transient ? coarsest->stepper->schedule.step : NAN;
  plan->work = estimate_work(plan, coarsest);
}

bool plan_check(const Plan *plan, const Simulation *coarsest, Error *error) {
  for (int level = 1; level < plan->level_count; level++)
    if (!check_level(plan, coarsest, level, error)) {
      error_append(error, "; start from a coarser mesh or a longer step");
      if (level > 1)
        error_append(error, ", or use --levels %d", level);
      return false;
    }
  return true;
}
