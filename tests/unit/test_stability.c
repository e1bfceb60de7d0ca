/* The verdict on a steady state, on both sides of thresholds that are known in closed form. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "method/gain.h"
#include "support/solve.h"
#include "support/test.h"

#define PARAMETER "[parameters]\ng = 1\n"
#define BAR PARAMETER "[mesh]\ngrid = 20, 1\n[region a]\nshape = rectangle(0, 0, 1, 0.05)\n"
#define UNIT_BAR BAR "conductivity = 1\n"
#define COLD_LEFT "[boundary left]\nvalue = 0\n"
#define COLD_ENDS COLD_LEFT "[boundary right]\nvalue = 0\n"
#define RIGHT_HALF "[region b]\nshape = rectangle(0.5, 0, 1, 0.05)\nconductivity = 1\n"
#define SQUARE                                                                                               \
  PARAMETER "[mesh]\ngrid = 24, 24\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"           \
            "reaction = -g\nsource = 1\n[boundary all]\nvalue = 0\n"
#define PI2 (M_PI * M_PI)

static const struct {
  const char *text;
  double threshold; /* of g */
} CASES[] = {
    {UNIT_BAR "reaction = -g\nsource = 1\n" COLD_ENDS, PI2},
    {UNIT_BAR "source = 1 + g*u\n" COLD_ENDS, PI2},
    {UNIT_BAR "reaction = -g\n" COLD_ENDS, PI2}, /* u = 0 */
    {UNIT_BAR "reaction = 500\nsource = 1 + (500 + g)*u\n" COLD_ENDS, PI2},
    /* The first mode is exp(5 x) sin(pi x). */
    {UNIT_BAR "velocity = 10, 0\nreaction = -g\nsource = 1\n" COLD_ENDS, 25 + PI2},
    {UNIT_BAR "velocity = 10, 0\nsource = 1 + g*u\n" COLD_ENDS, 25 + PI2},
    /* At these thresholds the mode is straight between the places of gain. */
    {UNIT_BAR COLD_LEFT "[boundary right]\nflux = 1 + g*u\n", 1},
    {UNIT_BAR RIGHT_HALF "[interface a b]\nflux_jump = 1 + g*u\n" COLD_ENDS, 4},
    /* Gain in the insulated half: z tan z = 1 for z = sqrt(g) / 2. */
    {UNIT_BAR RIGHT_HALF "reaction = -g\nsource = 1\n" COLD_LEFT, 4 * 0.8603335890 * 0.8603335890},
    /* The first zero of J_0. */
    {PARAMETER "[problem]\ncoordinates = axisymmetric\n[mesh]\ngrid = 20, 1\n[region a]\n"
               "shape = rectangle(0, 0, 1, 0.05)\nconductivity = 1\nreaction = -g\nsource = 1\n"
               "[boundary right]\nvalue = 0\n",
     2.4048255577 * 2.4048255577},
    {UNIT_BAR "source = 1 + g*u\ninitial = steady\n" COLD_ENDS "[time]\nend = 0.01\nsteps = 1\n", PI2},
    {SQUARE "[method]\nname = pdwg\n", 2 * PI2},
    {SQUARE
     "[region b]\nshape = circle(0.5, 0.5, 0.3)\nconductivity = 1\nreaction = -g\n[method]\nname = mib\n",
     2 * PI2},
};

static Simulation *solve_with(const char *text, double g) {
  char setting[64];
  snprintf(setting, sizeof setting, "parameters.g=%.17g", g);
  return test_solve(text, SET(setting));
}

/* Whether the run's notes say so. Frees the simulation. */
static bool is_called_unstable(Simulation *simulation) {
  json_t *notes = results_notes(simulation);
  char *text = json_dumps(notes, 0);
  bool said = strstr(text, "is unstable");
  ck_assert(said == simulation_is_unstable(simulation));
  free(text);
  json_decref(notes);
  simulation_free(simulation);
  return said;
}

START_TEST(the_verdict_changes_at_the_threshold) {
  ck_assert(!is_called_unstable(solve_with(CASES[_i].text, 0.98 * CASES[_i].threshold)));
  ck_assert(is_called_unstable(solve_with(CASES[_i].text, 1.02 * CASES[_i].threshold)));
}
END_TEST

/* A determinant would miss the even counts. Mode n grows beyond g = (n pi)^2. */
START_TEST(any_number_of_growing_modes_is_seen) {
  for (int modes = 2; modes <= 4; modes++)
    ck_assert(is_called_unstable(solve_with(CASES[_i].text, PI2 * (modes + 0.3) * (modes + 0.3))));
}
END_TEST

/* -w'' = exp(w) has the solutions w = 2 log(cosh(c / 4) / cosh((x - 1/2) c / 2)) with c = sqrt(2) cosh(c /
 * 4). Only the lower is stable. With w = u + u^2 / 2 the same holds for the conductivity 1 + u. */
static const double BRATU_ROOTS[] = {1.5171645991, 10.9387027721};
#define BRATU_W "2*log(cosh(g/4) / cosh((x - 0.5)*g/2))"

START_TEST(only_the_lower_branch_of_bratus_problem_is_stable) {
  bool upper = _i % 2, transformed = _i / 2;
  Simulation *simulation = solve_with(
      transformed ? BAR "conductivity = 1 + u\nsource = exp(u + u^2/2)\ninitial = sqrt(1 + 2*" BRATU_W
                        ") - 1\n" COLD_ENDS "[probe p]\nat = 0.5, 0.02\n"
                  : UNIT_BAR "source = exp(u)\ninitial = " BRATU_W "\n" COLD_ENDS
                             "[probe p]\nat = 0.5, 0.02\n",
      BRATU_ROOTS[upper]);
  double w = 2 * log(cosh(BRATU_ROOTS[upper] / 4));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), transformed ? sqrt(1 + 2 * w) - 1 : w,
                          5e-3);
  ck_assert(is_called_unstable(simulation) == upper);
}
END_TEST

/* Rounding at this contrast stalls the iteration, which then ends as it does at a jump of the data. A good
 * conductor of length 1/2 at the end of a bar of conductance 2 runs away beyond g = 4. */
START_TEST(a_high_contrast_hides_nothing) {
  const char *text =
      UNIT_BAR "source = 1\n[region b]\nshape = rectangle(0.5, 0, 1, 0.05)\nconductivity = 1e8\n"
               "source = g*(u - 300)\n[boundary left]\nvalue = 300\n";
  ck_assert(is_called_unstable(solve_with(text, _i ? 4.4 : 3.6)) == _i);
}
END_TEST

START_TEST(losses_that_grow_with_u_need_no_analysis) {
  Simulation *simulation = test_solve(UNIT_BAR "reaction = 1 + x\nsource = 900 - u^3/1e6\n" RIGHT_HALF
                                               "[interface a b]\nflux_jump = 1 - u\n"
                                               "[boundary right]\nemissivity = 0.9\nambient = 20\n",
                                      NULL);
  Pool pool = {0};
  Error error;
  Gain gain;
  ASSERT_OK(gain_find(&pool, simulation->problem, simulation->solution.space, simulation->solution.values,
                      &gain, &error));
  ck_assert(!gain.found && !is_called_unstable(simulation));
  pool_free(&pool);
}
END_TEST

START_TEST(a_checkpoint_keeps_the_verdict) {
  const char *text = UNIT_BAR "reaction = -20\ninitial = steady\n" COLD_ENDS "[time]\nend = 1\nsteps = 1\n";
  Simulation *simulation = test_solve(text, NULL);
  Archive archive = ARCHIVE_EMPTY;
  simulation_archive(simulation, &archive);
  simulation->stepper->unstable = false;
  archive.loading = true;
  archive.position = 0;
  simulation_archive(simulation, &archive);
  ck_assert(archive_complete(&archive) && is_called_unstable(simulation));
  archive_free(&archive);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("stability", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, the_verdict_changes_at_the_threshold, 0, COUNT(CASES));
  tcase_add_loop_test(tests, any_number_of_growing_modes_is_seen, 0, 2);
  tcase_add_loop_test(tests, only_the_lower_branch_of_bratus_problem_is_stable, 0, 4);
  tcase_add_loop_test(tests, a_high_contrast_hides_nothing, 0, 2);
  tcase_add_test(tests, losses_that_grow_with_u_need_no_analysis);
  tcase_add_test(tests, a_checkpoint_keeps_the_verdict);
  return suite;
}
