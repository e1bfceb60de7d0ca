/* Brief and narrow data deliver all their heat, however coarse the mesh and the steps. */
#include "method/data/profile.h"
#include "support/formulas.h"
#include "support/solve.h"

static Profile profile_of(const char *text, double end) {
  Profile profile;
  ck_assert(profile_create(&fixture.pool, fixture_parse(text), &(FormulaDomain){.corner_count = 1}, end, 1e-4,
                           &profile));
  return profile;
}

START_TEST(a_profile_finds_brief_pulses) {
  static const struct {
    const char *form; /* of a time and a width; its peak is 1 */
    double area;      /* in widths */
  } PULSES[] = {
      {"exp(-((t - %.17g) / %.17g)^2)", 1.7724538509}, {"abs(t - %.17g) < %.17g", 2},
      {"max(0, 1 - abs(t - %.17g) / %.17g)", 1},       {"1 / cosh(min(abs(t - %.17g) / %.17g, 300))^2", 2},
      {"max(0, 1 - ((t - %.17g) / %.17g)^2) > 0", 2},
  };
  uint64_t seed = 3;
  for (int trial = 0; trial < 40; trial++) {
    double end = pow(10, 8 * test_random(&seed) - 4), time = end * (0.1 + 0.8 * test_random(&seed));
    double width = end * pow(10, -2 - 6 * test_random(&seed));
    const char *text = pool_format(&fixture.pool, PULSES[trial % COUNT(PULSES)].form, time, width);
    Profile profile = profile_of(text, end);
    Interval run = {0, end}, around = {time - 9 * width, time + 9 * width};
    double area = PULSES[trial % COUNT(PULSES)].area * width;
    ck_assert(!profile.incomplete && profile.knots.count < 3000);
    ASSERT_CLOSE(profile_mean(&profile, run) * end / area, 1.0, 3e-4, text);
    ASSERT_CLOSE(profile_mean(&profile, around) * 18 * width / area, 1.0, 3e-4, text);
    ASSERT_CLOSE(profile_value(&profile, time), 1.0, 1e-4, text);
    ASSERT_CLOSE(profile_defect(&profile, run).height, 1.0, 1e-4, text);
    ASSERT_CLOSE(profile_defect(&profile, run).impulse / area, 1.0, 3e-4, text);
  }
}
END_TEST

START_TEST(a_profile_follows_trains_and_waves) {
  Interval run = {0, 1};
  Profile train = profile_of("mod(t, 1e-3) < 1e-7", 1), wave = profile_of("sin(256 * pi * t)^2", 1);
  Profile square = profile_of("(-1)^floor(1000.5 * t)", 1), line = profile_of("3 * t", 1);
  ck_assert_double_eq_tol(profile_mean(&train, run), 1e-4, 1e-8);
  ck_assert_double_eq_tol(profile_mean(&wave, run), 0.5, 1e-4);
  ck_assert_double_eq_tol(profile_mean(&square, run), 0.5 / 1000.5, 1e-8);
  ck_assert_double_lt(profile_defect(&line, (Interval){0.123, 0.877}).height, 1e-14);
}
END_TEST

START_TEST(a_profile_admits_what_it_cannot_follow) {
  ck_assert(profile_of("sin(1e9 * t)", 1).incomplete);
}
END_TEST

#define PLATE                                                                                                \
  "[mesh]\ngrid = 3, 3\n[time]\nend = 1\nsteps = 8\n[region a]\nshape = rectangle(0, 0, 1, "                 \
  "1)\nconductivity = 1\n"
#define SPOT "exp(-((x - 0.41)^2 + (y - 0.57)^2) / 1e-8) / (pi * 1e-8)"
#define FLASH "exp(-((t - 0.3217) / 1e-6)^2) / (sqrt(pi) * 1e-6)"

/* Each brings a unit of heat into an insulated plate of unit capacity. */
static const char *const HEATINGS[] = {
    PLATE "source = " SPOT "\n",
    PLATE "source = " FLASH "\n",
    PLATE "source = " SPOT " * " FLASH "\n",
    PLATE "source = 0.5 * " SPOT " + x * " FLASH "\n",
    PLATE "initial = " SPOT "\n",
    PLATE "[boundary top]\nflux = (abs(x - 0.41) < 1e-5) / 2e-5 * " FLASH "\n",
    PLATE "source = exp(-((x - 0.2 - 0.6 * t)^2 + (y - 0.57)^2) / 1e-6) / (pi * 1e-6)\n",
};

START_TEST(all_heat_arrives) {
  static const char *const SCHEMES[] = {"time.scheme=crank-nicolson", "time.scheme=backward-euler"};
  double mean = test_solve_for(HEATINGS[_i / 2], SET(SCHEMES[_i % 2]), "regions.a.mean");
  ASSERT_CLOSE(mean, 1.0, 5e-4, HEATINGS[_i / 2]);
}
END_TEST

/* The beam leaves the plate, or is switched off, early in a long run. */
static const char *const SCANS[] = {
    PLATE "source = exp(-((x + 1.1 - 20 * t)^2 + (y - 0.57)^2) / 1e-6) / (pi * 1e-6) * 20\n",
    PLATE "source = exp(-((x - 0.1 - 16 * t)^2 + (y - 0.57)^2) / 1e-6) / (pi * 1e-6) * 20 * pulse(0, 0.05)\n",
};

START_TEST(an_early_scan_is_found) {
  ASSERT_CLOSE(test_solve_for(SCANS[_i], SET("time.steps=100"), "regions.a.mean"), 1.0, 1e-3, SCANS[_i]);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("survey", &tests);
  tcase_add_test(tests, a_profile_finds_brief_pulses);
  tcase_add_test(tests, a_profile_follows_trains_and_waves);
  tcase_add_test(tests, a_profile_admits_what_it_cannot_follow);
  tcase_add_loop_test(tests, all_heat_arrives, 0, 2 * COUNT(HEATINGS));
  tcase_add_loop_test(tests, an_early_scan_is_found, 0, COUNT(SCANS));
  return suite;
}
