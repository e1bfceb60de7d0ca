/* How far refinement may go. The costs are fixed figures for one core, so that a run chooses alike on any
 * machine. */
#include "base/limits.h"
#include "study/simulation/passes.h"

static const double LAST_PASS_SECONDS = 30;
static const double SECONDS_A_STEP = 2e-5;  /* however small the mesh */
static const double ITERATIONS_COST = 4;    /* of a nonlinear step, in linear ones */
static const double HIGH_DEGREE_COST = 1.5; /* of an unknown, in a solid whose degree may rise */
enum { LEAST_STEPS = 2000, SPARE_LEAVES = 40 };

/* For each unknown, by dimension. */
static const struct {
  double setup_seconds, step_seconds, bytes, most;
} COSTS[3] = {{1e-5, 2e-7, 4000, 2e5}, {2e-5, 5e-8, 2000, 1e6}, {6e-5, 3e-7, 8000, 5e5}};

static double step_seconds(const Passes *passes) {
  bool iterates = passes->simulation && system_varies(passes->simulation->system);
  return COSTS[passes->problem->dimension - 1].step_seconds * (iterates ? ITERATIONS_COST : 1);
}

static double step_count(const Passes *passes) {
  const TimeSettings *time = &passes->problem->time;
  return passes->plan.count ? passes->plan.count : time->transient ? time->end / time->step : 0;
}

double passes_unknown_limit(const Passes *passes) {
  int d = passes->problem->dimension - 1;
  if (passes->problem->accuracy.limit > 0)
    return passes->problem->accuracy.limit;
  double in_time = LAST_PASS_SECONDS / (COSTS[d].setup_seconds + step_count(passes) * step_seconds(passes));
  double most = fmin(fmin(in_time, COSTS[d].most), limits_memory_bytes() / 2 / COSTS[d].bytes);
  return floor(passes->problem->accuracy.raises_degree ? most / HIGH_DEGREE_COST : most);
}

int passes_most_leaves(const Passes *passes, int degree) {
  const Problem *problem = passes->problem;
  double each = (problem->dimension + 1) / 2.0 * basis_size(problem->dimension - 1, problem->method.degree);
  if (passes->simulation)
    each =
        1.02 * fmax((problem->dimension + 1) / 2.0 * passes->simulation->solution.space->face_size,
                    (double)simulation_unknowns(passes->simulation) / simulation_cells(passes->simulation));
  each *= (double)basis_size(problem->dimension - 1, degree) /
          basis_size(problem->dimension - 1, problem->method.degree);
  return (int)fmin(passes_unknown_limit(passes) / each - SPARE_LEAVES, LIMIT_CELLS);
}

int passes_most_needles(const Passes *passes, int degree) {
  double each = 1.02 * 2 * basis_size(2, degree);
  return (int)fmin(passes_unknown_limit(passes) / each, LIMIT_CELLS);
}

/* A user who raises the limit accepts a longer wait, in steps too. */
int passes_most_steps(const Passes *passes) {
  double patience =
      fmax(1, 10 * passes->problem->accuracy.limit / COSTS[passes->problem->dimension - 1].most);
  double each = SECONDS_A_STEP + simulation_unknowns(passes->simulation) * step_seconds(passes);
  return (int)fmin(fmax(fmax(patience * LAST_PASS_SECONDS / each, LEAST_STEPS), passes->plan.count),
                   LIMIT_STEPS);
}
