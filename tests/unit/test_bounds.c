/* The maximum principle is claimed where it holds, and nowhere else. */
#include "support/solve.h"
#include "support/test.h"

#define BODY "[mesh]\ngrid = 8, 8\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
#define RIGHT "[region b]\nshape = rectangle(0.5, 0, 1, 1)\nconductivity = 1\n"
#define TIME "[time]\nend = 1\nsteps = 20\n"
#define HELD "[boundary left]\nvalue = 1\n[boundary right]\nvalue = 2\n"
#define LEVEL "[boundary all]\nvalue = 1\n"
#define NONE INFINITY

/* Each is solved too, and must stay within what is claimed. */
static const struct {
  const char *text;
  double low, high;
} CASES[] = {
    {BODY HELD, 1, 2},
    {BODY "initial = 3 - x\n" HELD TIME, 1, 3},
    {BODY "source = 20\n" HELD, 1, NONE},
    {BODY "source = -20 * x\n" HELD, -NONE, 2},
    {BODY "reaction = 20\n" HELD, -NONE, 2},
    {BODY "reaction = -5\n" HELD, -NONE, NONE},
    {BODY "perfusion = 3\n[blood]\ndensity = 1\nspecific_heat = 1\ntemperature = 5\n" HELD, 1, 5},
    {BODY HELD "[boundary top]\ntransfer = 4\nambient = -3\n", -3, 2},
    {BODY "initial = 1\n" HELD "[boundary top]\nemissivity = 0.1\nambient = 20\n" TIME, 1, 20},
    {BODY HELD "[boundary top]\nflux = 5\n", 1, NONE},
    {BODY RIGHT HELD "[interface a b]\nconductance = 2\n", 1, 2},
    {BODY RIGHT HELD "[interface a b]\nflux_jump = 20\n", 1, NONE},
    {BODY RIGHT HELD "[interface a b]\njump = 5\n", -NONE, NONE},
    {BODY "initial = 1\nsource = 50 * pulse(0.7, 0.71)\n" LEVEL TIME, 1, NONE},
    {BODY "initial = 1\nsource = 9 * (max(t - 0.5, 0) == 0) * (t > 0.1)\n" LEVEL TIME, 1, NONE},

    /* Growth stops at 1. A steady state need not be reached from below, and this one has u = 1 and u > 1. */
    {BODY "initial = x\nsource = u * (1 - u)\n" TIME, 0, 1},
    {BODY "initial = 2\nsource = 60 * (u - 1) * (2 - u)\n" LEVEL, -NONE, NONE},

    {BODY "velocity = y * (1 - y), 0\n" HELD, 1, 2},
    {BODY "initial = 1\nvelocity = (y < 0.5) * pulse(0, 0.5), 0\n" HELD TIME, 1, 2},
    {BODY "velocity = -5 * x, 0\n" LEVEL, -NONE, NONE},
    {BODY "velocity = if(x < 0.5, 5, 0), 0\n" LEVEL, -NONE, NONE},
    {BODY "velocity = 5, 0\n" RIGHT LEVEL, -NONE, NONE},
    {BODY "velocity = 0, 5\n" RIGHT HELD, 1, 2},
    {BODY "initial = 1\nvelocity = 5 * pulse(0.5, 1), 0\n" RIGHT "initial = 1\n" LEVEL TIME, -NONE, NONE},
    {BODY "velocity = 1, 0\n[problem]\ncoordinates = axisymmetric\n[boundary right]\nvalue = 1\n", -NONE,
     NONE},
};

START_TEST(bounds_are_claimed_where_they_hold) {
  Simulation *simulation = test_solve(CASES[_i].text, NULL);
  Interval bounds = simulation->bounds;
  double least = test_result(simulation, "regions.a.minimum"),
         most = test_result(simulation, "regions.a.maximum");
  double slack = 0.03 * (most - least); /* for the coarse mesh */
  ck_assert_msg(least > bounds.low - slack && most < bounds.high + slack,
                "u is from %g to %g, outside [%g, %g]", least, most, bounds.low, bounds.high);
  ck_assert_msg(bounds.low == CASES[_i].low && bounds.high == CASES[_i].high, "[%g, %g]", bounds.low,
                bounds.high);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("bounds", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, bounds_are_claimed_where_they_hold, 0, COUNT(CASES));
  return suite;
}
