/* A team whose ranks are threads of this process, so that no MPI is needed. */
#ifndef WGHEAT_TESTS_TEAMS_H
#define WGHEAT_TESTS_TEAMS_H

#include "base/team.h"

enum { TEST_MOST_RANKS = 8 };

/* Runs `work` on every rank, and waits for them all. It must not use Check's assertions. */
void test_team_run(int size, void (*work)(Team *team, void *context), void *context);

#endif
