/* How ranks come through failures together. */
#include "support/teams.h"
#include "support/test.h"

typedef struct {
  bool outcomes[3][2];
  double totals[3];
  Error errors[3];
} Record;

/* Rank 1 fails, and so misses an exchange. */
static void settle(Team *team, void *context) {
  Record *record = context;
  Error *error = &record->errors[team->rank];
  bool ok = team->rank != 1 || FAIL_RUN(error, "the law fails");
  if (ok)
    team_total(team, 1);
  record->outcomes[team->rank][0] = team_settle(team, ok, error);
  record->totals[team->rank] = team_total(team, 1);
  record->outcomes[team->rank][1] = team_regroup(team, error) && team_agree(team, true, error);
}

START_TEST(a_settled_failure_leaves_the_team_whole) {
  Record record = {0};
  test_team_run(3, settle, &record);
  for (int rank = 0; rank < 3; rank++) {
    ck_assert(!record.outcomes[rank][0] && record.outcomes[rank][1] && record.totals[rank] == 3);
    ck_assert_str_eq(record.errors[rank].message, "the law fails");
  }
}
END_TEST

/* Rank 2 has failed before the work in which rank 0 fails. */
static void fail_apart(Team *team, void *context) {
  Record *record = context;
  Error *error = &record->errors[team->rank];
  bool ok = team->rank != 2 || FAIL_RUN(error, "no memory");
  record->outcomes[team->rank][0] =
      ok && team_settle(team, team->rank || FAIL_RUN(error, "the law fails"), error);
  record->outcomes[team->rank][1] = team_regroup(team, error) || team_agree(team, true, error);
}

START_TEST(a_failure_elsewhere_ends_all) {
  Record record = {0};
  test_team_run(3, fail_apart, &record);
  for (int rank = 0; rank < 3; rank++) {
    ck_assert(!record.outcomes[rank][0] && !record.outcomes[rank][1]);
    ck_assert_str_eq(record.errors[rank].message, "no memory");
  }
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("team", &tests);
  tcase_add_test(tests, a_settled_failure_leaves_the_team_whole);
  tcase_add_test(tests, a_failure_elsewhere_ends_all);
  return suite;
}
