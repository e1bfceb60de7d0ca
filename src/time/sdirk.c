#include "time/step.h"

/* A stiffly accurate SDIRK method of order 4: the last row of its matrix A holds the weights b, and the rows'
 * sums are the stages' times c, all inside the step.
 *
 * A stage is only of first order. Its defects d_k = A c^(k-1) - c^k / k cost the usual methods two orders
 * where boundary values or jumps change in time. Here b A^j d_k = 0 for every j and k <= 4, so no defect
 * reaches the end of a step, however stiff the problem: the weak stage order is 4. The stability function is
 * the L-stable one of Hairer and Wanner's method with five stages and the same diagonal.
 *
 * The entries are a numerical solution of those conditions, which tests/unit/test_sdirk.c checks. The freedom
 * that is left keeps small the entries, the terms of order 5, and b (1 - z A)^-1 z diag(c) (1 - z A)^-1 d_2
 * for z < 0, which is the error of order 3 under a conductivity that changes. */
const double SDIRK_MATRIX[SDIRK_STAGES][SDIRK_STAGES] = {
    {SDIRK_GAMMA},
    {-0.20169221636670376, SDIRK_GAMMA},
    {-0.17129459502728892, 0.8352382734772013, SDIRK_GAMMA},
    {-0.12785947818868795, 0.01921233158996752, 0.002119281808845348, SDIRK_GAMMA},
    {-0.1609980461536209, 0.882305857985608, 0.010625922992022162, -1.1964316327141698e-17, SDIRK_GAMMA},
    {-0.19882111092584817, 0.0073711165434829275, 1.4967461285594446e-05, -0.0018450578041686442,
     0.00036798661571126463, SDIRK_GAMMA},
    {-0.06331943509513215, -0.4775614634301754, -0.02223640867729176, -0.3504222423864857,
     0.017015429973421526, 1.5552608682336166, SDIRK_GAMMA},
    {-0.06174023633170347, 0.26886960322959536, -1.393387051147369, 0.04145992211694217, 0.09780840479603116,
     -0.355790704149778, 1.2872810498213523, SDIRK_GAMMA},
    {-0.5456235533437414, -0.5570665459027386, 1.0281449333348929, 0.17361754237725258, -1.1038434133190842,
     -0.31117889421254913, 0.3520039227379298, 1.7139460083280378, SDIRK_GAMMA},
};

static double stage_time(const Step *step, int i) {
  double fraction = 0;
  for (int j = 0; j <= i; j++)
    fraction += SDIRK_MATRIX[i][j];
  return i == SDIRK_STAGES - 1 ? step->data_end : step->start + fraction * step->length;
}

/* The earlier stages enter through their heating, which integrates the enthalpy and so conserves energy. A
 * capacity that depends on time has no enthalpy; then they enter through their increments gamma h u'. */
static bool sdirk_stage(Stepper *stepper, const Step *step, int i, Error *error) {
  size_t count = cell_unknown_count(stepper->solver.matrices);
  bool by_enthalpy = !(system_capacity_uses(stepper->system) & ~(unsigned)USES_U);
  double t = stage_time(step, i);
  double *own = stepper->stage_vectors[i];
  dense_zero(count, own);
  for (int j = 0; j < i; j++)
    dense_axpy(count, SDIRK_MATRIX[i][j] / SDIRK_GAMMA, stepper->stage_vectors[j], own);
  Stage stage = {t, 1 / (SDIRK_GAMMA * step->length), stepper->u, own, t, true};
  if (!by_enthalpy) {
    dense_axpy(count, 1, stepper->u, own);
    stage = (Stage){t, stage.sigma, own, NULL, t, false};
  }
  step_predict(stepper, t);
  TRY(step_solve_stage(stepper, &stage, 0.5, error));
  for (size_t j = 0; j < count; j++)
    own[j] = by_enthalpy ? stepper->heating[j] : stepper->next[j] - own[j];
  return true;
}

bool sdirk4_step(Stepper *stepper, const Step *step, Error *error) {
  EnergyBalance *balance = &stepper->balance;
  const double *weights = SDIRK_MATRIX[SDIRK_STAGES - 1];
  double stored = 0;
  for (int i = 0; i < SDIRK_STAGES; i++) {
    TRY(sdirk_stage(stepper, step, i, error));
    system_heat_rates(stepper->system, stepper->next, stepper->stage_rates + i * balance->count);
    stored += weights[i] * step_taken_up(stepper, stepper->heating);
  }
  dense_product_tn(balance->count, 1, SDIRK_STAGES, stepper->stage_rates, weights, balance->rates);
  energy_balance_add(balance, step->length, balance->rates);
  balance->stored += step->length * stored;
  dense_copy((size_t)balance->count, stepper->stage_rates + (SDIRK_STAGES - 1) * balance->count,
             balance->rates);
  step_accept(stepper, step);
  return true;
}
