/* The back end that iterates, and turns to a factor where the iteration fails or has proved dearer.
 *
 * How many iterations a solve needs shows only as the run goes. So under `auto` their cost is weighed
 * against that of factors. Costs are counted in the bytes that an iteration reads in as long, and are never
 * timed, so that a run chooses alike on any machine. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "linalg/iterate/iterative.h"
#include "linalg/sparse/backend.h"

/* A flop of a factorization, an entry's packing, a solve's use of it, and a block's ordering. */
static const double FLOP_COST = 0.4, PACKING_COST = 400, SWEEP_COST = 10, ORDERING_COST = 2e5;
static const double LARGEST_CHOSEN_FACTOR = 1e9; /* bytes; beyond it memory counts for more than time */
/* A coarse level with more of the unknowns, as in a mesh of thin cells, costs nearly what the factor does. */
static const double LARGEST_COARSE_SHARE = 0.2;
enum { RECENT_SOLVES = 8 };

typedef struct {
  long replaced;      /* matrices that took another's place, as in a nonlinear problem */
  double cost;        /* of all solves */
  double recent_cost; /* of one */
  bool factors_won;
} Accounts;

typedef struct {
  SparseSolver base;
  SparseMatrix pattern;
  SparseOptions options;
  Iterator *iterator;
  SparseSolver *direct; /* made when first needed */
  bool direct_refused;
  double memory; /* bytes that the process may use */
  Accounts accounts;
} ChoiceSolver;

/* Holds one of the two. */
typedef struct {
  SparseFactor base;
  ChoiceSolver *solver;
  IterativeMatrix *iterative;
  SparseFactor *direct;
} ChoiceFactor;

static bool choice_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **base,
                          Error *error) {
  ChoiceSolver *solver = malloc(sizeof *solver);
  if (!solver)
    return FAIL_MEMORY(error);
  *solver = (ChoiceSolver){.base = {.backend = &sparse_choice_backend, .name = "iterative"},
                           .pattern = *pattern,
                           .options = *options,
                           .memory = limits_memory_bytes()};
  *base = &solver->base;
  return (solver->iterator = iterator_create(&solver->pattern, options)) || FAIL_MEMORY(error);
}

static void choice_free_solver(SparseSolver *base) {
  ChoiceSolver *solver = (ChoiceSolver *)base;
  iterator_free(solver->iterator);
  sparse_solver_free(solver->direct);
  free(solver);
}

static void choice_free_factor(SparseFactor *base) {
  ChoiceFactor *factor = (ChoiceFactor *)base;
  iterative_matrix_free(factor->iterative);
  sparse_factor_free(factor->direct);
  free(factor);
}

static bool provide_direct(ChoiceSolver *solver, Error *error) {
  SparseOptions options = solver->options;
  options.coarsen = NULL;
  return solver->direct || sparse_solver_create(&solver->pattern, &options, &solver->direct, error);
}

/* The factor of a compact body, or of a plate, which is about the least that a solid has. */
static FactorSize likely_factor(const ChoiceSolver *solver, bool compact) {
  double b = solver->pattern.block, n = solver->pattern.size / b;
  return compact ? (FactorSize){2 * b * b * pow(n, 4.0 / 3), 1.5 * b * b * b * n * n}
                 : (FactorSize){2 * b * b * n * log2(n), 20 * b * b * b * pow(n, 1.5)};
}

static double factor_cost(const ChoiceSolver *solver, FactorSize size) {
  return (solver->pattern.symmetric ? 1 : 2) * (FLOP_COST * size.flops + PACKING_COST * size.entries);
}

static double ordering_cost(const ChoiceSolver *solver) {
  return ORDERING_COST * solver->pattern.size / solver->pattern.block;
}

static bool is_small(const ChoiceSolver *solver, FactorSize size) {
  double bytes = (solver->pattern.symmetric ? 1.0 : 2.0) * sizeof(double) * size.entries;
  return bytes < fmin(LARGEST_CHOSEN_FACTOR, solver->memory / 16);
}

/* A run that has outlasted its plan is taken to be half done. */
static double solves_left(const ChoiceSolver *solver) {
  double done = (double)solver->base.statistics.solves, planned = solver->options.plan.solves;
  return done > 1.5 * planned ? done : fmax(planned - done, 0);
}

/* Guesses get better as a run goes on, so factors must have been cheaper so far as well as promise to be. */
static bool would_win(const ChoiceSolver *solver, FactorSize size, double ordering) {
  const Accounts *accounts = &solver->accounts;
  double done = (double)solver->base.statistics.solves, left = solves_left(solver);
  double matrices_a_solve =
      (double)accounts->replaced / done + fmax(solver->options.plan.matrices - 1, 0) / (done + left);
  double solve = SWEEP_COST * size.entries + matrices_a_solve * factor_cost(solver, size);
  double start = ordering + factor_cost(solver, size);
  return is_small(solver, size) && start + done * solve < accounts->cost &&
         start + left * solve < left * accounts->recent_cost;
}

/* The factor's true size costs an ordering, which waits until the least likely one would win. */
static bool factors_have_won(ChoiceSolver *solver) {
  TRY(solver->options.name == SOLVER_AUTO && solver->base.statistics.solves >= RECENT_SOLVES &&
      !solver->direct_refused && would_win(solver, likely_factor(solver, false), ordering_cost(solver)));
  solver->direct_refused = !provide_direct(solver, &(Error){0});
  return !solver->direct_refused && would_win(solver, solver->direct->size, 0);
}

/* It goes far only if that was asked for, or if the factor would be large. */
static Effort effort_of(const ChoiceSolver *solver) {
  FactorSize size = likely_factor(solver, true);
  if (solver->options.name == SOLVER_ITERATIVE)
    return (Effort){INFINITY, INFINITY};
  return (Effort){(ordering_cost(solver) + factor_cost(solver, size)) / 2,
                  is_small(solver, size) ? LARGEST_COARSE_SHARE : INFINITY};
}

static bool factor_directly(ChoiceFactor *factor, const double *values, Error *error) {
  ChoiceSolver *solver = factor->solver;
  TRY(provide_direct(solver, error) && sparse_factor(solver->direct, values, &factor->direct, error));
  solver->base.name = sparse_solver_name(solver->direct);
  factor->base.traffic = sparse_factor_traffic(factor->direct);
  return true;
}

static bool choice_factor(SparseSolver *base, const double *values, SparseFactor **result, Error *error) {
  ChoiceSolver *solver = (ChoiceSolver *)base;
  solver->accounts.replaced += *result != NULL;
  ChoiceFactor *factor = *result ? (ChoiceFactor *)*result : calloc(1, sizeof *factor);
  if (!factor)
    return FAIL_MEMORY(error);
  *result = &factor->base;
  iterative_matrix_free(factor->iterative);
  sparse_factor_free(factor->direct);
  *factor = (ChoiceFactor){.base.backend = &sparse_choice_backend, .solver = solver};
  if (!solver->accounts.factors_won)
    factor->iterative = iterative_matrix_create(solver->iterator, values, effort_of(solver));
  if (!factor->iterative)
    return factor_directly(factor, values, error);
  solver->base.name = "iterative";
  factor->base.traffic = iterative_cycle_bytes(factor->iterative);
  return true;
}

static bool change_to_factor(ChoiceFactor *factor, Error *error) {
  const SparseMatrix *pattern = &factor->solver->pattern;
  Pool pool = {0};
  double *values = POOL_NEW(&pool, double, pattern->column_start[pattern->size]);
  if (!values)
    return FAIL_MEMORY(error);
  block_matrix_store(&factor->iterative->matrix, values);
  iterative_matrix_free(factor->iterative);
  factor->iterative = NULL;
  bool ok = factor_directly(factor, values, error);
  pool_free(&pool);
  return ok;
}

static void enter_solve(ChoiceSolver *solver) {
  SparseStatistics *statistics = &solver->base.statistics;
  statistics->iterations += solver->iterator->cycles;
  solver->accounts.cost += solver->iterator->bytes;
  double weight = ++statistics->solves < RECENT_SOLVES ? 0.5 : 1.0 / RECENT_SOLVES;
  solver->accounts.recent_cost += weight * (solver->iterator->bytes - solver->accounts.recent_cost);
}

static bool choice_solve_as(SparseFactor *base, SolveKind kind, double *x, Error *error) {
  ChoiceFactor *factor = (ChoiceFactor *)base;
  ChoiceSolver *solver = factor->solver;
  if (factor->iterative && !solver->accounts.factors_won && !factors_have_won(solver)) {
    bool solved = iterative_solve(solver->iterator, factor->iterative, kind, x);
    enter_solve(solver);
    if (solved)
      return true;
  }
  if (factor->iterative) {
    solver->accounts.factors_won = true;
    TRY(change_to_factor(factor, error));
  }
  return factor->direct ? sparse_solve(factor->direct, x, error)
                        : FAIL_RUN(error, "cannot solve with a factorization that failed");
}

static bool choice_solve(SparseFactor *factor, double *x, Error *error) {
  return choice_solve_as(factor, SOLVE_ALONE, x, error);
}

static void choice_archive(SparseSolver *base, Archive *archive) {
  ChoiceSolver *solver = (ChoiceSolver *)base;
  archive_long(archive, &base->statistics.solves);
  archive_long(archive, &base->statistics.iterations);
  archive_long(archive, &solver->accounts.replaced);
  archive_double(archive, &solver->accounts.cost);
  archive_double(archive, &solver->accounts.recent_cost);
  archive_bool(archive, &solver->accounts.factors_won);
  guess_archive(&solver->iterator->guess, archive);
}

const SparseBackend sparse_choice_backend = {.create = choice_create,
                                             .factor = choice_factor,
                                             .solve = choice_solve,
                                             .free_factor = choice_free_factor,
                                             .free_solver = choice_free_solver,
                                             .solve_as = choice_solve_as,
                                             .archive = choice_archive};
