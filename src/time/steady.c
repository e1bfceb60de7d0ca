/* Steady states. When the iteration cannot reach one from its first guess, as for a cold body that loses heat
 * only by radiation, backward Euler steps of growing length bring it near. */
#include <math.h>

#include "time/stage.h"

enum { MOST_PSEUDO_STEPS = 80, STEPS_BETWEEN_TRIES = 3 };
static const double GROWTH = 8;

/* About the rate at which heat diffuses across the body: that across a cell, over the cells squared. */
static double diffusion_rate(const StageSolver *solver) {
  const CellMatrices *m = solver->matrices;
  double stiffness = 0, mass = 0;
  for (int cell = 0; cell < m->cell_count; cell++) {
    stiffness += fabs(*stiffness_block(m, cell));
    mass += *mass_block(m, cell);
  }
  double sums[3] = {stiffness, mass, m->cell_count};
  team_sum(solver->sharing.team, 3, sums);
  return sums[0] / sums[1] / pow(sums[2], 2.0 / system_space(solver->system)->dimension);
}

/* Solves from the guess `from` into u, and on success makes that the next guess. */
static bool try_stage(StageSolver *solver, double sigma, double *from, double *u, Error *error) {
  size_t count = unknown_count(solver->matrices);
  dense_copy(count, from, u);
  bool ok = stage_solve(solver, &(Stage){.sigma = sigma, .base = from, .secant = true}, u, NULL, error);
  factors_drop(&solver->factors, sigma);
  if (ok)
    dense_copy(count, u, from);
  return ok;
}

static bool approach(StageSolver *solver, double *guess, double *u, Error *error) {
  Error ignored;
  if (!stage_residual(solver, 0, guess, u, &ignored) ||
      !system_update_mass(solver->system, 0, guess, &ignored)) {
    error_append(error, ". This u is only the first guess of the steady state; `initial` can give another");
    return false;
  }
  double sigma = diffusion_rate(solver);
  for (int step = 0, taken = 0; step < MOST_PSEUDO_STEPS && isnormal(sigma); step++) {
    bool ok = try_stage(solver, sigma, guess, u, &ignored);
    sigma = ok ? sigma / GROWTH : sigma * GROWTH * 2;
    if (ok && ++taken % STEPS_BETWEEN_TRIES == 0 && try_stage(solver, 0, guess, u, error))
      return true;
  }
  error_append(error,
               ". No steady state was found; there may be none, or `initial` may be a poor first guess");
  return false;
}

bool stage_solve_steady(StageSolver *solver, double *u, double *scratch, Error *error) {
  TRY(stage_share_traces(solver, u, error));
  dense_copy(unknown_count(solver->matrices), u, scratch);
  if (try_stage(solver, 0, scratch, u, error))
    return true;
  TRY(solver->iteration && error->kind == ERROR_RUN);
  bool guessed = system_guess_steady_state(solver->system, scratch);
  TRY(stage_share_traces(solver, scratch, error));
  return (guessed && try_stage(solver, 0, scratch, u, error)) || approach(solver, scratch, u, error);
}
