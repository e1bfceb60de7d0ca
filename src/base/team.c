#include "base/team.h"

#include <string.h>

bool team_agree(Team *team, bool ok, Error *error) {
  if (!team)
    return ok;
  if (!team->failure.kind) {
    int first = team->link->meet(team, ok ? team->size : team->rank);
    if (first == team->size)
      return ok;
    if (first == team->rank)
      team->failure = *error;
    team->link->broadcast(team, first, &team->failure, sizeof team->failure);
    team->failure.kind = team->failure.kind ? team->failure.kind : ERROR_RUN;
  }
  /* The team's error may have gained words on its way back here. */
  if (ok || strncmp(error->message, team->failure.message, strlen(team->failure.message)) != 0)
    *error = team->failure;
  return false;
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

void team_close(Team *team) {
  if (team)
    team->link->close(team);
}
