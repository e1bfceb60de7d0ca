#include "base/team.h"

#include <limits.h>
#include <string.h>

/* What a rank brings to a meeting. The first of these that any rank brings decides. */
typedef enum { NEWS_FAILED, NEWS_REGROUPING, NEWS_SETTLING, NEWS_NONE } News;

static bool take_failure(const Team *team, bool ok, Error *error) {
  /* The team's error may have gained words on its way back here. */
  if (ok || strncmp(error->message, team->failure.message, strlen(team->failure.message)) != 0)
    *error = team->failure;
  return false;
}

/* Sets the team's failure if there is news. Returns whether all ranks are regrouping. */
static bool meet(Team *team, News own, const Error *error) {
  int first = team->link->meet(team, (int)own * team->size + team->rank), speaker = first % team->size;
  News news = (News)(first / team->size);
  if (news == NEWS_NONE)
    return false;
  if (speaker == team->rank)
    team->failure = *error;
  team->link->broadcast(team, speaker, &team->failure, sizeof team->failure);
  team->failure.kind = team->failure.kind ? team->failure.kind : ERROR_RUN;
  team->settling = news == NEWS_SETTLING;
  return news == NEWS_REGROUPING && team->link->meet(team, own == NEWS_REGROUPING);
}

static void forget_failure(Team *team) {
  team->failure = (Error){0};
  team->settling = false;
}

bool team_agree(Team *team, bool ok, Error *error) {
  if (!team)
    return ok;
  if (!team->failure.kind)
    meet(team, ok ? NEWS_NONE : NEWS_FAILED, error);
  return !team->failure.kind || take_failure(team, ok, error);
}

bool team_settle(Team *team, bool ok, Error *error) {
  if (!team)
    return ok;
  if (!team->failure.kind)
    meet(team, ok ? NEWS_NONE : NEWS_SETTLING, error);
  if (!team->failure.kind)
    return true;
  *error = team->failure;
  if (team->settling)
    forget_failure(team);
  return false;
}

bool team_regroup(Team *team, Error *error) {
  if (!team)
    return true;
  bool all = !team->failure.kind && meet(team, NEWS_REGROUPING, error);
  take_failure(team, all, error);
  if (all)
    forget_failure(team);
  return all;
}

static void reduce(Team *team, bool largest, int count, double *values) {
  Error kept_by_team = {0};
  if (team && count && team_agree(team, true, &kept_by_team))
    team->link->reduce(team, largest, count, values);
}

void team_sum(Team *team, int count, double *values) {
  reduce(team, false, count, values);
}

void team_largest(Team *team, int count, double *values) {
  reduce(team, true, count, values);
}

double team_total(Team *team, double value) {
  team_sum(team, 1, &value);
  return value;
}

double team_greatest(Team *team, double value) {
  team_largest(team, 1, &value);
  return value;
}

bool team_wins(Team *team, double score) {
  bool is_best = score >= team_greatest(team, score);
  return team_greatest(team, is_best ? team_rank(team) : 0) == team_rank(team);
}

void team_take(Team *team, bool wins, int count, double *values) {
  for (int i = 0; i < count && !wins; i++)
    values[i] = 0;
  team_sum(team, count, values);
}

/* The sums of halves are exact in double precision. */
uint64_t team_total_hash(Team *team, uint64_t hash) {
  double halves[2] = {(uint32_t)hash, (uint32_t)(hash >> 32)};
  team_sum(team, 2, halves);
  return (uint64_t)halves[0] + ((uint64_t)halves[1] << 32);
}

bool team_any(Team *team, bool condition) {
  return team_total(team, condition) > 0;
}

bool team_broadcast(Team *team, void *bytes, size_t size, Error *error) {
  TRY(team_agree(team, true, error));
  if (team)
    team->link->broadcast(team, 0, bytes, size);
  return true;
}

bool team_gather(Team *team, const void *own, size_t size, void *all, Error *error) {
  TRY(team_agree(team, true, error));
  if (team)
    team->link->gather(team, own, size, all);
  else
    memcpy(all, own, size);
  return true;
}

void *team_pool_items(Team *team, Pool *pool, const void *own, size_t item_size, size_t *count,
                      Error *error) {
  size_t own_size = *count * item_size;
  *count = (size_t)team_total(team, (double)*count);
  void *all = *count * item_size <= INT_MAX ? pool_array(pool, *count, item_size) : NULL;
  bool ok = (all || FAIL_MEMORY(error)) && team_gather(team, own, own_size, all, error) &&
            team_broadcast(team, all, *count * item_size, error);
  return ok ? all : NULL;
}

void team_close(Team *team) {
  if (team)
    team->link->close(team);
}
