/* CVODE on the cell unknowns alone. With the traces eliminated, M u_0' = F_0 - A_00 u_0 - A_0b u_b, where
 * A_bb u_b = F_b - A_b0 u_0. The Jacobian -M^-1 S holds the dense Schur complement S and is never formed:
 * (I + gamma M^-1 S) x = b is the cell part of (M / gamma + A) x = M b / gamma, which condensation solves. */
#include <cvode/cvode.h>
#include <math.h>

#include "time/sundials/parts.h"

/* A factorization serves until gamma has changed by this factor. Newton's error then falls fivefold a time.
 */
static const double GAMMA_DRIFT = 1.5;
/* Of the allowed error, for Newton. At the default 0.1 what is left in the stiff modes holds the step down.
 */
static const double NEWTON_SHARE = 0.02;

typedef struct {
  void *memory;
  SUNLinearSolver solver;
  N_Vector cells;
  N_Vector view;     /* has no array of its own */
  double *u;         /* a whole vector */
  Condensed *traces; /* A_bb */
  Condensed *newton; /* M / gamma + A, for a recent gamma */
} Cvode;

/* Given the cells of u, finds its traces. Leaves F in `load`. */
static bool find_traces(Sundials *sundials, double elapsed, double *u, Error *error) {
  const CellMatrices *m = sundials->matrices;
  const Cvode *cvode = sundials->integrator;
  size_t cells = cell_unknown_count(m), traces = unknown_count(m) - cells;
  double *r = sundials->stepper->solver.work;
  TRY(system_load(sundials->stepper->system, sundials_data_time(sundials, elapsed), NULL, sundials->load,
                  error));
  dense_zero(traces, u + cells);
  dense_copy(cells + traces, sundials->load, r);
  cell_matrices_subtract_product(m, u, r);
  TRY(condensed_solve(cvode->traces, r, error));
  dense_copy(traces, r + cells, u + cells);
  return true;
}

static int right_side(sunrealtype elapsed, N_Vector y, N_Vector slope, void *context) {
  Sundials *sundials = context;
  const Cvode *cvode = sundials->integrator;
  size_t count = cell_unknown_count(sundials->matrices);
  sundials->counts.evaluations++;
  dense_copy(count, N_VGetArrayPointer(y), cvode->u);
  if (!find_traces(sundials, elapsed, cvode->u, &sundials->fault))
    return sundials_fault(sundials);
  cell_matrices_subtract_product(sundials->matrices, cvode->u, sundials->load);
  sundials_slope(sundials, sundials->load, N_VGetArrayPointer(slope));
  return dense_is_finite(count, N_VGetArrayPointer(slope)) ? 0 : 1;
}

/* With an old gamma the slow modes come out right, and the stiff ones too large by the ratio of the gammas.
 * The factor 2 / (1 + ratio) shares the error between them. */
static int solve(SUNLinearSolver solver, SUNMatrix none, N_Vector x, N_Vector b, sunrealtype tolerance) {
  (void)none, (void)tolerance;
  Sundials *sundials = solver->content;
  Cvode *cvode = sundials->integrator;
  double gamma = 0, *work = sundials->load;
  CVodeGetCurrentGamma(cvode->memory, &gamma);
  bool serves = cvode->newton && fabs(log(gamma * cvode->newton->sigma)) <= log(GAMMA_DRIFT);
  if (!serves && !sundials_factor(sundials, 1 / gamma, &cvode->newton, &sundials->fault))
    return -1;
  double sigma = cvode->newton->sigma;
  dense_zero(unknown_count(sundials->matrices), work);
  cell_matrices_add_history(sundials->matrices, sigma * 2 / (1 + gamma * sigma), N_VGetArrayPointer(b), NULL,
                            work);
  if (!condensed_solve(cvode->newton, work, &sundials->fault))
    return -1;
  dense_copy(cell_unknown_count(sundials->matrices), work, N_VGetArrayPointer(x));
  return 0;
}

static bool create_objects(Cvode *cvode, Sundials *sundials) {
  sunindextype size = (sunindextype)cell_unknown_count(sundials->matrices);
  TRY(cvode->u = POOL_NEW(&sundials->pool, double, unknown_count(sundials->matrices)));
  TRY(cvode->cells = N_VNew_Serial(size, sundials->context));
  TRY(cvode->view = N_VNewEmpty_Serial(size, sundials->context));
  TRY(cvode->solver = sundials_own_solver(sundials, solve));
  TRY(cvode->memory = CVodeCreate(CV_BDF, sundials->context));
#if SUNDIALS_VERSION_MAJOR < 7
  CVodeSetErrFile(cvode->memory, NULL);
#endif
  return true;
}

static bool configure(Cvode *cvode, Sundials *sundials) {
  void *memory = cvode->memory;
  N_VConst(0, cvode->cells);
  return !CVodeInit(memory, right_side, 0, cvode->cells) && !CVodeSetUserData(memory, sundials) &&
         !CVodeWFtolerances(memory, sundials_weights) && !CVodeSetLinearSolver(memory, cvode->solver, NULL) &&
         !CVodeSetMaxStep(memory, sundials->stepper->schedule.step) && !CVodeSetMaxHnilWarns(memory, -1) &&
         !CVodeSetMaxErrTestFails(memory, MOST_STEP_FAILURES) &&
         !CVodeSetMaxConvFails(memory, MOST_STEP_FAILURES) && !CVodeSetNonlinConvCoef(memory, NEWTON_SHARE) &&
         !CVodeSetMaxNonlinIters(memory, MOST_NEWTON_ITERATIONS);
}

/* For a system that varies, each evaluation would need an iteration, or a factorization, for the traces. */
static bool cvode_create(Sundials *sundials, Error *error) {
  if (system_varies(sundials->stepper->system))
    return FAIL_INPUT(error, sundials->stepper->problem->time.scheme_origin,
                      "cvode does not take coefficients that change with t, or data that depend on u or "
                      "damage, as radiation does; use ida");
  Cvode *cvode = sundials->integrator = POOL_NEW(&sundials->pool, Cvode, 1);
  return (cvode && create_objects(cvode, sundials) && configure(cvode, sundials)) || FAIL_MEMORY(error);
}

static void cvode_free(void *integrator) {
  Cvode *cvode = integrator;
  CVodeFree(&cvode->memory);
  if (cvode->solver)
    SUNLinSolFreeEmpty(cvode->solver);
  N_VDestroy(cvode->cells);
  N_VDestroy(cvode->view);
  condensed_free(cvode->traces);
  condensed_free(cvode->newton);
}

static bool cvode_start(Sundials *sundials, const double *slope, double first_step, Error *error) {
  (void)slope;
  Cvode *cvode = sundials->integrator;
  TRY(cvode->traces || sundials_factor(sundials, INFINITY, &cvode->traces, error));
  dense_copy(cell_unknown_count(sundials->matrices), sundials->stepper->u, N_VGetArrayPointer(cvode->cells));
  return (!CVodeReInit(cvode->memory, 0, cvode->cells) && !CVodeSetInitStep(cvode->memory, first_step)) ||
         FAIL_RUN(error, "cvode cannot start at t = %.10g", sundials->origin);
}

static const char *cvode_step(Sundials *sundials, double stop) {
  Cvode *cvode = sundials->integrator;
  int flag = CVodeSetStopTime(cvode->memory, stop);
  if (!flag)
    flag = CVode(cvode->memory, stop, cvode->cells, &sundials->reached, CV_ONE_STEP);
  switch (flag) {
  case CV_ERR_FAILURE:
    return CAUSE_ERROR_TEST;
  case CV_CONV_FAILURE:
  case CV_REPTD_RHSFUNC_ERR:
    return CAUSE_NEWTON;
  case CV_TOO_MUCH_ACC:
    return CAUSE_ACCURACY;
  default:
    return flag < 0 ? CAUSE_OTHER : NULL;
  }
}

static bool cvode_state(Sundials *sundials, double elapsed, double *u, double *slope, Error *error) {
  (void)slope;
  const Cvode *cvode = sundials->integrator;
  N_VSetArrayPointer(u, cvode->view);
  if (CVodeGetDky(cvode->memory, elapsed, 0, cvode->view))
    return FAIL_RUN(error, "cvode has no solution at t = %.10g", sundials->origin + elapsed);
  return find_traces(sundials, elapsed, u, error);
}

static long cvode_rejected(void *integrator) {
  const Cvode *cvode = integrator;
  long too_coarse = 0, unsolved = 0;
  CVodeGetNumErrTestFails(cvode->memory, &too_coarse);
  CVodeGetNumStepSolveFails(cvode->memory, &unsolved);
  return too_coarse + unsolved;
}

const Integrator cvode_integrator = {cvode_create, cvode_free,  cvode_start,
                                     cvode_step,   cvode_state, cvode_rejected};
