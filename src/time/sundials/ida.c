/* IDA on the system as it stands, M u' + A u - F = 0 over cells and traces, with SUNDIALS' own KLU solver.
 * In a solid that would take a hundred times as long as the steps, so there the system is condensed. */
#include <ida/ida.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "linalg/whole_matrix.h"
#include "time/sundials/near_solver.h"

enum { KLU_ORDER_BY_AMD = 0 };

typedef struct {
  void *memory;
  SparseMatrix pattern;
  SUNMatrix jacobian; /* NULL in a solid */
  SUNLinearSolver solver;
  NearSolver near;
  long failures; /* of Newton's method, when `near` was last renewed */
  double time;   /* these two of the latest residual */
  const double *state;
  N_Vector u, slope;
  N_Vector view; /* has no array of its own */
} Ida;

static int residual(sunrealtype elapsed, N_Vector y, N_Vector slope, N_Vector result, void *context) {
  Sundials *sundials = context;
  Stepper *stepper = sundials->stepper;
  size_t count = unknown_count(sundials->matrices);
  double t = sundials_data_time(sundials, elapsed), *u = N_VGetArrayPointer(y),
         *r = N_VGetArrayPointer(result);
  Ida *ida = sundials->integrator;
  ida->time = t;
  ida->state = u;
  sundials->counts.evaluations++;
  if (!dense_is_finite(count, u))
    return 1;
  dense_zero(count, r);
  if (!stage_residual(&stepper->solver, t, u, sundials->load, &sundials->fault) ||
      !system_storage(stepper->system, t, u, u, N_VGetArrayPointer(slope), r, &sundials->fault))
    return sundials_fault(sundials);
  dense_axpy(count, -1, sundials->load, r);
  return dense_is_finite(count, r) ? 0 : 1;
}

/* Brings M and A to the state of the latest residual. */
static bool linearise(Sundials *sundials) {
  System *system = sundials->stepper->system;
  const Ida *ida = sundials->integrator;
  return !system_varies(system) ||
         (system_load(system, ida->time, ida->state, sundials->load, &sundials->fault) &&
          system_update_mass(system, ida->time, ida->state, &sundials->fault));
}

/* IDA has just evaluated the residual at this state. It clears the pattern with the values. */
static int jacobian(sunrealtype elapsed, sunrealtype sigma, N_Vector y, N_Vector slope, N_Vector r,
                    SUNMatrix matrix, void *context, N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)elapsed, (void)y, (void)slope, (void)r, (void)work1, (void)work2, (void)work3;
  Sundials *sundials = context;
  const SparseMatrix *pattern = &((Ida *)sundials->integrator)->pattern;
  if (!linearise(sundials))
    return sundials_fault(sundials);
  sunindextype *starts = SUNSparseMatrix_IndexPointers(matrix), *rows = SUNSparseMatrix_IndexValues(matrix);
  for (int column = 0; column <= pattern->size; column++)
    starts[column] = pattern->column_start[column];
  for (int entry = 0; entry < pattern->column_start[pattern->size]; entry++)
    rows[entry] = pattern->rows[entry];
  whole_matrix_fill(sundials->matrices, pattern, sigma, SUNSparseMatrix_Data(matrix));
  sundials->stepper->solver.factors.count++;
  return 0;
}

static int solve_condensed(SUNLinearSolver solver, SUNMatrix none, N_Vector x, N_Vector b,
                           sunrealtype tolerance) {
  (void)none, (void)tolerance;
  Sundials *sundials = solver->content;
  Ida *ida = sundials->integrator;
  double sigma = 0;
  long failures = 0;
  IDAGetCurrentCj(ida->memory, &sigma);
  IDAGetNumNonlinSolvConvFails(ida->memory, &failures);
  if (!near_solver_serves(&ida->near, sigma) || failures > ida->failures) {
    if (!linearise(sundials))
      return sundials_fault(sundials);
    if (!near_solver_renew(sundials, &ida->near, sigma, &sundials->fault))
      return -1;
  }
  ida->failures = failures;
  N_VScale(1, b, x);
  return near_solver_solve(&ida->near, sigma, N_VGetArrayPointer(x), &sundials->fault) ? 0 : -1;
}

static bool create_klu(Ida *ida, SUNContext context) {
  sunindextype size = ida->pattern.size;
  TRY(ida->jacobian = SUNSparseMatrix(size, size, ida->pattern.column_start[size], CSC_MAT, context));
  TRY(ida->solver = SUNLinSol_KLU(ida->u, ida->jacobian, context));
  return !SUNLinSol_KLUSetOrdering(ida->solver, KLU_ORDER_BY_AMD);
}

static bool create_objects(Ida *ida, Sundials *sundials) {
  SUNContext context = sundials->context;
  sunindextype size = (sunindextype)unknown_count(sundials->matrices);
  TRY((ida->u = N_VNew_Serial(size, context)) && (ida->slope = N_VClone(ida->u)));
  TRY(ida->view = N_VNewEmpty_Serial(size, context));
  TRY(ida->memory = IDACreate(context));
#if SUNDIALS_VERSION_MAJOR < 7
  IDASetErrFile(ida->memory, NULL);
#endif
  if (ida->pattern.size)
    return create_klu(ida, context);
  ida->solver = sundials_own_solver(sundials, solve_condensed);
  return ida->solver;
}

/* The traces follow from the cells, so the error test leaves them out, as it must for cvode. */
static bool configure(Ida *ida, Sundials *sundials) {
  void *memory = ida->memory;
  N_VConst(0, ida->u);
  N_VConst(0, ida->slope);
  TRY(!IDAInit(memory, residual, 0, ida->u, ida->slope));
  double *has_mass = N_VGetArrayPointer(ida->u);
  for (size_t i = 0; i < cell_unknown_count(sundials->matrices); i++)
    has_mass[i] = 1;
  return !IDASetId(memory, ida->u) && !IDASetSuppressAlg(memory, SUNTRUE) &&
         !IDASetUserData(memory, sundials) && !IDAWFtolerances(memory, sundials_weights) &&
         !IDASetLinearSolver(memory, ida->solver, ida->jacobian) &&
         (!ida->jacobian || !IDASetJacFn(memory, jacobian)) &&
         !IDASetMaxStep(memory, sundials->stepper->schedule.step) &&
         !IDASetMaxErrTestFails(memory, MOST_STEP_FAILURES) &&
         !IDASetMaxConvFails(memory, MOST_STEP_FAILURES) &&
         !IDASetMaxNonlinIters(memory, MOST_NEWTON_ITERATIONS);
}

static bool ida_create(Sundials *sundials, Error *error) {
  Ida *ida = sundials->integrator = POOL_NEW(&sundials->pool, Ida, 1);
  if (!ida)
    return FAIL_MEMORY(error);
  TRY(sundials->stepper->problem->dimension == 3 ||
      whole_pattern_create(&sundials->pool, sundials->matrices, &ida->pattern, error));
  return (create_objects(ida, sundials) && configure(ida, sundials)) || FAIL_MEMORY(error);
}

static void ida_free(void *integrator) {
  Ida *ida = integrator;
  IDAFree(&ida->memory);
  if (ida->jacobian)
    SUNLinSolFree(ida->solver);
  else if (ida->solver)
    SUNLinSolFreeEmpty(ida->solver);
  condensed_free(ida->near.condensed);
  SUNMatDestroy(ida->jacobian);
  N_VDestroy(ida->u);
  N_VDestroy(ida->slope);
  N_VDestroy(ida->view);
}

static bool ida_start(Sundials *sundials, const double *slope, double first_step, Error *error) {
  Ida *ida = sundials->integrator;
  dense_copy(unknown_count(sundials->matrices), sundials->stepper->u, N_VGetArrayPointer(ida->u));
  dense_copy(unknown_count(sundials->matrices), slope, N_VGetArrayPointer(ida->slope));
  return (!IDAReInit(ida->memory, 0, ida->u, ida->slope) && !IDASetInitStep(ida->memory, first_step)) ||
         FAIL_RUN(error, "ida cannot start at t = %.10g", sundials->origin);
}

static const char *ida_step(Sundials *sundials, double stop) {
  Ida *ida = sundials->integrator;
  int flag = IDASetStopTime(ida->memory, stop);
  if (!flag)
    flag = IDASolve(ida->memory, stop, &sundials->reached, ida->u, ida->slope, IDA_ONE_STEP);
  switch (flag) {
  case IDA_ERR_FAIL:
    return CAUSE_ERROR_TEST;
  case IDA_CONV_FAIL:
  case IDA_REP_RES_ERR:
    return CAUSE_NEWTON;
  case IDA_TOO_MUCH_ACC:
    return CAUSE_ACCURACY;
  case IDA_LSETUP_FAIL:
  case IDA_LSOLVE_FAIL:
    return "KLU finds the uncondensed matrix singular, or too large for the memory";
  default:
    return flag < 0 ? CAUSE_OTHER : NULL;
  }
}

static bool interpolate(const Ida *ida, double elapsed, int derivative, double *values) {
  N_VSetArrayPointer(values, ida->view);
  return !IDAGetDky(ida->memory, elapsed, derivative, ida->view);
}

static bool ida_state(Sundials *sundials, double elapsed, double *u, double *slope, Error *error) {
  const Ida *ida = sundials->integrator;
  double t = sundials_data_time(sundials, elapsed);
  if (!interpolate(ida, elapsed, 0, u) || (slope && !interpolate(ida, elapsed, 1, slope)))
    return FAIL_RUN(error, "ida has no solution at t = %.10g", t);
  return system_load_lagging(sundials->stepper->system, t, u, sundials->load, error);
}

static long ida_rejected(void *integrator) {
  const Ida *ida = integrator;
  long too_coarse = 0, unsolved = 0;
  IDAGetNumErrTestFails(ida->memory, &too_coarse);
  IDAGetNumStepSolveFails(ida->memory, &unsolved);
  return too_coarse + unsolved;
}

const Integrator ida_integrator = {ida_create, ida_free, ida_start, ida_step, ida_state, ida_rejected};
