/* The backward differentiation formula of order 2. With D1 = (H1 - H0) / h, the mean rate at which the
 * enthalpy changes over a step, and R = F - A u,
 *
 *   D1 = w R1 + (1 - w) D0,   where w = (h + h0) / (2 h + h0) after a step h0, and 1 at a start.
 *
 * A front that passes a cell switches its heating on and off. Crank-Nicolson would ring with that for ever
 * after; this scheme forgets it. Each step hands D1 on in stepper->heating. */
#include "time/step.h"

/* The energy accounts take the same means. */
static void account(Stepper *stepper, double h, double weight) {
  EnergyBalance *balance = &stepper->balance;
  system_heat_rates(stepper->system, stepper->next, balance->rates);
  for (int i = 0; i < balance->count; i++)
    balance->means[i] = weight * balance->rates[i] + (1 - weight) * balance->means[i];
  energy_balance_add(balance, h, balance->means);
  balance->stored += h * step_taken_up(stepper, stepper->heating);
  balance->mean_length = h;
}

bool bdf2_step(Stepper *stepper, const Step *step, Error *error) {
  size_t count = cell_unknown_count(stepper->solver.matrices);
  double h = step->length, before = stepper->balance.mean_length, *known = stepper->stage_vectors[0];
  double weight = stepper->heating_known ? (h + before) / (2 * h + before) : 1;
  for (size_t i = 0; i < count; i++)
    known[i] = stepper->heating_known ? (1 - weight) / weight * stepper->heating[i] : 0;
  Step loaded = *step; /* its load also enters the steps that follow */
  loaded.reach = step->before_switch ? 0 : h / 3;
  TRY(step_solve_end(stepper, &loaded, 1 / (weight * h), known, error));
  for (size_t i = 0; i < count; i++)
    stepper->heating[i] = weight * (stepper->heating[i] + known[i]);
  account(stepper, h, weight);
  step_accept(stepper, step);
  return true;
}
