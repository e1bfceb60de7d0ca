/* Planned steps cover the run, stop where they must, are as short as wished, and have few lengths. */
#include "support/formulas.h"
#include "support/problems.h"
#include "time/ladder.h"

/* A source that is on from `on` to `off`. Steps may grow from `first` with the time since a switch. */
typedef struct {
  double on, off, end, every, first;
} Run;

static bool allows(const void *context, Interval times) {
  const Run *run = context;
  double middle = interval_middle(times), since = middle > run->off  ? run->off
                                                  : middle > run->on ? run->on
                                                                     : 0;
  return interval_width(times) <= fmax(run->first, 0.3 * (times.low - since));
}

static Problem *problem_of(const Run *run) {
  const char *output =
      run->every > 0 ? pool_format(&fixture.pool, "[output]\nevery = %.17g\n", run->every) : "";
  return test_problem_complete(pool_format(&fixture.pool,
                                           "[region a]\nshape = circle(0, 0, 1)\nconductivity = 1\n"
                                           "source = pulse(%.17g, %.17g)\n[time]\nend = %.17g\n%s",
                                           run->on, run->off, run->end, output),
                               NULL);
}

static StepPlan plan_of(const Run *run, double factor_cost, int most_steps) {
  Problem *problem = problem_of(run);
  StepPlan plan = {0};
  Error error = {0};
  ASSERT_OK(
      ladder_plan(&fixture.pool, problem, &(StepWish){allows, run, factor_cost, most_steps}, &plan, &error));
  problem_free(problem);
  return plan;
}

static const PlannedStep *step_ending_at(const StepPlan *plan, double time) {
  for (int i = 0; i < plan->count; i++)
    if (fabs(plan->items[i].end / time - 1) < 2e-12)
      return &plan->items[i];
  ck_abort_msg("no step ends at %.17g", time);
  return NULL;
}

static int length_count(const StepPlan *plan) {
  int count = 0;
  for (int i = 0; i < plan->count; i++) {
    int first = 0;
    while (plan->items[first].length != plan->items[i].length)
      first++;
    count += first == i;
  }
  return count;
}

static Run random_run(uint64_t *seed, bool round_times) {
  double unit = pow(10, floor(8 * test_random(seed)) - 5), parts[4];
  for (int i = 0; i < 4; i++)
    parts[i] = round_times ? 1 + floor(9 * test_random(seed)) : 0.5 + 9 * test_random(seed);
  Run run = {unit * parts[0], unit * (parts[0] + parts[1]), unit * (parts[0] + parts[1] + 10 * parts[2]), 0,
             0};
  run.every = test_random(seed) < 0.5 ? unit * parts[3] : 0;
  run.first = run.end * pow(10, -2 - 8.5 * test_random(seed));
  return run;
}

static void assert_schedule_follows(const Run *run, const StepPlan *plan) {
  Problem *problem = problem_of(run);
  Schedule schedule;
  Error error = {0};
  ASSERT_OK(schedule_create(&fixture.pool, problem, plan, &schedule, &error));
  double heat = 0;
  for (SchedulePosition position = {0}; position.taken < schedule.step_count;) {
    Step step = schedule_next(&schedule, &position);
    const Formula *source = problem->regions[0].supply.formula;
    double on = value_at(source, VARIABLE_T, step.data_start);
    if (on != value_at(source, VARIABLE_T, step.data_end) ||
        step.before_switch != (plan->items[position.taken - 1].switches || step.end == run->end))
      ck_abort_msg("the step from %.17g to %.17g is wrong about a switch", step.start, step.end);
    heat += on * step.length;
  }
  ck_assert_double_eq_tol(heat / (run->off - run->on), 1, 1e-6);
  problem_free(problem);
}

START_TEST(random_ladders_are_sound) {
  uint64_t seed = 5 + (uint64_t)_i;
  for (int trial = 0; trial < 60; trial++) {
    Run run = random_run(&seed, _i);
    StepPlan plan = plan_of(&run, 0, 100000);
    /* Steps of 0.15 to 0.3 times the time since a switch double that time in 7 at most. */
    double octaves = log2(run.end / run.first) + 1, snapshots = run.every > 0 ? run.end / run.every : 0;
    ck_assert_msg(plan.count > 0 && plan.count < 3 * 7 * octaves + 6 * snapshots, "trial %d: %d steps", trial,
                  plan.count);
    ck_assert(plan.items[plan.count - 1].end == run.end);
    ck_assert(step_ending_at(&plan, run.on)->switches && step_ending_at(&plan, run.off)->switches);
    for (int i = 1; i < snapshots; i++)
      step_ending_at(&plan, i * run.every);
    for (int i = 0; i < plan.count; i++) {
      Interval times = {i ? plan.items[i - 1].end : 0, plan.items[i].end};
      if (fabs(interval_width(times) / plan.items[i].length - 1) > 1e-4 ||
          !allows(&run, (Interval){times.low, times.high - 1e-4 * interval_width(times)}))
        ck_abort_msg("trial %d: a step of %g from %.17g to %.17g", trial, plan.items[i].length, times.low,
                     times.high);
    }
    ck_assert_int_le(length_count(&plan), (int)octaves + 8);
    assert_schedule_follows(&run, &plan);
  }
}
END_TEST

START_TEST(dear_factorizations_make_fewer_lengths) {
  Run run = {1, 3, 100, 0, 1e-4};
  StepPlan cheap = plan_of(&run, 0, 100000), dear = plan_of(&run, 100, 100000);
  ck_assert_int_le(2 * length_count(&dear), length_count(&cheap));
  ck_assert_int_le(dear.count + 100 * length_count(&dear), cheap.count + 100 * length_count(&cheap));
  assert_schedule_follows(&run, &dear);
  ck_assert_int_le(plan_of(&run, 100, cheap.count + 10).count, cheap.count + 10);
  ck_assert_int_eq(plan_of(&run, 0, cheap.count - 1).count, 0);
}
END_TEST

static bool survives_archive(StepPlan *plan, double end, StepPlan *loaded) {
  Archive archive = ARCHIVE_EMPTY;
  step_plan_archive(&fixture.pool, plan, plan->items[plan->count - 1].end, &archive);
  archive.loading = true;
  step_plan_archive(&fixture.pool, loaded, end, &archive);
  bool complete = archive_complete(&archive);
  archive_free(&archive);
  return complete;
}

START_TEST(only_a_sound_plan_is_loaded) {
  StepPlan plan = plan_of(&(Run){1, 3, 10, 0, 0.01}, 0, 1000), loaded = {0};
  ck_assert(survives_archive(&plan, 10, &loaded) && loaded.count == plan.count);
  for (int i = 0; i < plan.count; i++)
    ck_assert(loaded.items[i].end == plan.items[i].end && loaded.items[i].length == plan.items[i].length &&
              loaded.items[i].switches == plan.items[i].switches);
  ck_assert(!survives_archive(&plan, 11, &loaded));
  plan.items[5].length *= 2;
  ck_assert(!survives_archive(&plan, 10, &loaded));
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("ladder", &tests);
  tcase_add_loop_test(tests, random_ladders_are_sound, 0, 2);
  tcase_add_test(tests, dear_factorizations_make_fewer_lengths);
  tcase_add_test(tests, only_a_sound_plan_is_loaded);
  return suite;
}
