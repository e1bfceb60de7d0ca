/* The back end of sparse.h that PETSc provides, and the plug-in's entry. */
#include <stdlib.h>

#include "linalg/sparse/petsc.h"
#include "petsc/krylov.h"
#include "petsc/layout.h"

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "PETSc must be built for real numbers in double precision"
#endif

typedef struct {
  SparseSolver base;
  Pool pool;
  Layout layout;
  int dimension;
} Solver;

typedef struct {
  SparseFactor base;
  Solver *solver;
  Holding *held;
  KrylovPlan plan;
  PetscReal norm; /* of the matrix: its largest row sum */
} Factor;

/* The arguments and results of work in PETSc. */
typedef struct {
  Solver *solver;
  Factor *factor;
  const double *values;
  double *x;
  bool collect;
  PCFailedReason failure;
  KSPConvergedReason reason;
  PetscInt iterations;
} Task;

static const SparseBackend BACKEND;

/* A process that is one of several cannot use PETSc alone, as it ends MPI together with the others. */
static bool start_alone(Origin origin, Error *error) {
  int size;
  TRY(session_start(NULL, error));
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  return size == 1 || FAIL_INPUT(error, origin,
                                 "the step-by-step API is not supported across ranks; use wgheat_command "
                                 "with \"run\", one rank, or solver = auto");
}

static bool create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **result,
                   Error *error) {
  Team *team = options->sharing.team;
  TRY(team || start_alone(options->origin, error));
  Solver *solver = calloc(1, sizeof *solver);
  if (!solver)
    return FAIL_MEMORY(error);
  *result = &solver->base;
  solver->base = (SparseSolver){.backend = &BACKEND, .name = "petsc"};
  solver->dimension = options->dimension;
  solver->layout = (Layout){.pattern = *pattern, .sharing = options->sharing};
  solver->layout.pattern.symmetric = !team_any(team, !pattern->symmetric);
  TRY(layout_create(&solver->pool, &solver->layout, error));
  solver->base.statistics.unknowns = (int)solver->layout.whole_count;
  return true;
}

static void free_solver(SparseSolver *base) {
  Solver *solver = (Solver *)base;
  holding_retire(solver->layout.held);
  pool_free(&solver->pool);
  free(solver);
}

static void free_factor(SparseFactor *factor) {
  holding_retire(((Factor *)factor)->held);
  free(factor);
}

/* A factor's size is not known for every package, so this takes a multiple of the matrix's. */
static PetscErrorCode estimate_traffic(Factor *factor) {
  MatInfo info;
  PetscCall(MatGetInfo(factor->held->matrix, MAT_GLOBAL_MAX, &info));
  factor->base.traffic = info.nz_used * (factor->solver->dimension == 3 ? 30 : 10) * sizeof(double);
  return 0;
}

static PetscErrorCode prepare_krylov(void *context) {
  Task *task = context;
  Holding *held = task->factor->held;
  SparseStatistics *statistics = &task->solver->base.statistics;
  PC pc;
  PetscCall(KSPDestroy(&held->krylov));
  PetscCall(krylov_create(held->matrix, &task->factor->plan, &held->krylov));
  PetscCall(krylov_describe(held->krylov, statistics->method, sizeof statistics->method));
  PetscCall(KSPGetPC(held->krylov, &pc));
#if PETSC_VERSION_LT(3, 22, 0)
  return PCGetFailedReasonRank(pc, &task->failure);
#else
  return PCGetFailedReason(pc, &task->failure); /* this rank's, until the ranks have compared theirs */
#endif
}

static PetscErrorCode set_up(void *context) {
  Task *task = context;
  const Layout *layout = &task->solver->layout;
  Factor *factor = task->factor;
  PetscCall(layout_assemble(layout, task->values, &factor->held->matrix));
  PetscCall(MatCreateVecs(factor->held->matrix, &factor->held->solution, &factor->held->right));
  PetscCall(MatNorm(factor->held->matrix, NORM_INFINITY, &factor->norm));
  PetscCall(estimate_traffic(factor));
  PetscCall(krylov_plan(layout->whole_count, &factor->plan));
  return prepare_krylov(task);
}

static bool check_set_up(const Task *task, Error *error) {
  if (task->failure == PC_FACTOR_OUTMEMORY)
    return FAIL_RUN(error,
                    "the factorization ran out of memory; iterate with -ksp_type %s, or give MUMPS more "
                    "room with -mat_mumps_icntl_14 100",
                    task->solver->layout.pattern.symmetric ? KSPCG : KSPGMRES);
  return task->failure == PC_NOERROR ||
         FAIL_RUN(error, "PETSc could not factor or precondition the face system (%s); it may be singular",
                  PCFailedReasons[task->failure]);
}

static bool make_factor(SparseSolver *base, const double *values, SparseFactor **result, Error *error) {
  Solver *solver = (Solver *)base;
  Team *team = solver->layout.sharing.team;
  if (*result)
    free_factor(*result);
  Factor *factor = calloc(1, sizeof *factor);
  *result = (SparseFactor *)factor;
  if (!factor)
    return FAIL_MEMORY(error);
  *factor = (Factor){{.backend = &BACKEND},
                     solver,
                     holding_create(team),
                     {.dimension = solver->dimension, .symmetric = solver->layout.pattern.symmetric},
                     0};
  if (!factor->held)
    return FAIL_MEMORY(error);
  Task task = {.solver = solver, .factor = factor, .values = values};
  return !solver->layout.whole_count ||
         (session_do(team, set_up, &task, error) && check_set_up(&task, error));
}

/* A preconditioner that blows up, as on an indefinite matrix, can meet its own tolerance with a wrong answer.
 * So the true residual must be small too, within a wide margin. */
static PetscErrorCode confirm_convergence(Task *task, Vec right) {
  const Holding *held = task->factor->held;
  PetscReal tolerance, residual, solution, load;
  PetscCall(KSPGetTolerances(held->krylov, &tolerance, NULL, NULL, NULL));
  PetscCall(MatResidual(held->matrix, right, held->solution, held->right));
  PetscCall(VecNorm(held->right, NORM_INFINITY, &residual));
  PetscCall(VecNorm(held->solution, NORM_INFINITY, &solution));
  PetscCall(VecNorm(right, NORM_INFINITY, &load));
  if (!(residual <= 1e4 * PetscMax(tolerance, 1e-13) * (task->factor->norm * solution + load)))
    task->reason = KSP_DIVERGED_BREAKDOWN;
  return 0;
}

static PetscErrorCode apply(void *context) {
  Task *task = context;
  const Layout *layout = &task->solver->layout;
  Holding *held = task->factor->held;
  PetscBool guesses;
  PetscCall(KSPGetInitialGuessNonzero(held->krylov, &guesses));
  PetscCall(layout_sum(layout, task->x, layout->held->right));
  if (guesses)
    PetscCall(guess_form(&held->guess, layout->held->right, held->solution));
  PetscCall(KSPSolve(held->krylov, layout->held->right, held->solution));
  PetscCall(KSPGetConvergedReason(held->krylov, &task->reason));
  PetscCall(KSPGetIterationNumber(held->krylov, &task->iterations));
  task->solver->base.statistics.iterations += task->iterations;
  if (guesses && task->reason > 0)
    PetscCall(confirm_convergence(task, layout->held->right));
  if (task->reason < 0)
    return 0;
  if (guesses && task->iterations)
    PetscCall(guess_learn(&held->guess, held->matrix, held->solution));
  return layout_read(layout, held->solution, task->x);
}

/* Multigrid can fail on an indefinite matrix, or under a very strong flow. */
static bool factor_instead(Task *task, Error *error) {
  Team *team = task->factor->held->team;
  task->factor->plan.iterates = false;
  return session_do(team, prepare_krylov, task, error) && check_set_up(task, error) &&
         session_do(team, apply, task, error);
}

static bool solve(SparseFactor *base, double *x, Error *error) {
  Factor *factor = (Factor *)base;
  Task task = {.solver = factor->solver, .factor = factor, .x = x};
  SparseStatistics *statistics = &factor->solver->base.statistics;
  if (!factor->solver->layout.whole_count)
    return true;
  TRY(session_do(factor->held->team, apply, &task, error));
  if (task.reason < 0 && factor->plan.iterates && !factor->plan.users_choice)
    TRY(factor_instead(&task, error));
  statistics->solves++;
  return task.reason > 0 ||
         FAIL_RUN(
             error,
             "PETSc's solver (%s) stopped after %d iterations with %s; a factorization, -pc_type lu, also "
             "serves for a negative reaction or a strong flow",
             statistics->method, (int)task.iterations, KSPConvergedReasons[task.reason]);
}

static void clear_copies(const Layout *layout, double *x) {
  for (int i = 0; i < layout->pattern.size; i++)
    x[i] = layout_owns(layout, i) ? x[i] : 0;
}

static PetscErrorCode trade(void *context) {
  const Task *task = context;
  const Layout *layout = &task->solver->layout;
  if (!task->collect)
    clear_copies(layout, task->x);
  PetscCall(layout_sum(layout, task->x, layout->held->right));
  PetscCall(layout_read(layout, layout->held->right, task->x));
  if (task->collect)
    clear_copies(layout, task->x);
  return 0;
}

static bool exchange(SparseSolver *base, bool collect, double *x, Error *error) {
  Task task = {.solver = (Solver *)base, .x = x, .collect = collect};
  Team *team = task.solver->layout.sharing.team;
  return !team || session_do(team, trade, &task, error);
}

static const SparseBackend BACKEND = {.create = create,
                                      .factor = make_factor,
                                      .solve = solve,
                                      .free_factor = free_factor,
                                      .free_solver = free_solver,
                                      .exchange = exchange};

__attribute__((visibility("default"))) const PetscPlugin PETSC_PLUGIN = {session_open, &BACKEND};
