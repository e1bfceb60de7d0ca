/* The MPI ranks that share one run. Every function takes NULL for a process that works alone.
 *
 * All ranks make the same calls in the same order, and each call begins with a meeting at which a rank can
 * report a failure. A rank that fails therefore just returns, as in serial code, until it reaches
 * team_agree(). The others learn of it at their next call. From then on the team is broken: nothing is sent,
 * values stay as they are, and each call that can fail gives the same error on every rank.
 *
 * Work that may be tried again after a failure ends with team_settle(), which leaves the team whole. */
#ifndef WGHEAT_BASE_TEAM_H
#define WGHEAT_BASE_TEAM_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/pool.h"

typedef struct Team Team;

/* The messages themselves, which the PETSc plug-in provides. */
typedef struct {
  int (*meet)(Team *team, int offer); /* returns the least offer */
  void (*reduce)(Team *team, bool largest, int count, double *values);
  void (*broadcast)(Team *team, int root, void *bytes, size_t size);
  void (*gather)(Team *team, const void *own, size_t size, void *all);
  void (*close)(Team *team);
} TeamLink;

struct Team {
  const TeamLink *link;
  int rank, size;
  Error failure; /* ERROR_NONE until the team is broken */
  bool settling; /* it is broken only until the next team_settle() */
};

static inline int team_rank(const Team *team) {
  return team ? team->rank : 0;
}

static inline int team_size(const Team *team) {
  return team ? team->size : 1;
}

static inline bool team_leads(const Team *team) {
  return team_rank(team) == 0;
}

/* True if every rank is `ok`. Otherwise `error` becomes that of the lowest rank that failed. */
bool team_agree(Team *team, bool ok, Error *error);

/* The same at the end of work that every rank comes to, whether it fails there or not. Such a failure breaks
 * nothing, so all ranks can go on alike as a serial run would. No such work may lie within another. */
bool team_settle(Team *team, bool ok, Error *error);

/* After a failure anywhere: true if every rank has come here with one, and then the team may start afresh.
 * Otherwise it is broken. Either way the ranks get the same error. */
bool team_regroup(Team *team, Error *error);

/* Replace each value by its sum, or its largest, over the ranks. */
void team_sum(Team *team, int count, double *values);
void team_largest(Team *team, int count, double *values);

double team_total(Team *team, double value);
double team_greatest(Team *team, double value);
bool team_any(Team *team, bool condition);

/* True on just one rank: the last of those with the highest score. */
bool team_wins(Team *team, double score);

/* Gives every rank the values of the one that `wins`. */
void team_take(Team *team, bool wins, int count, double *values);

/* The sum modulo 2^64. */
uint64_t team_total_hash(Team *team, uint64_t hash);

/* Gives every rank the bytes of rank 0. */
bool team_broadcast(Team *team, void *bytes, size_t size, Error *error);

/* Puts the ranks' bytes one after another into `all`, which only rank 0 needs. Under 2 GB in all. */
bool team_gather(Team *team, const void *own, size_t size, void *all, Error *error);

/* Gives every rank the items of all, one rank's after another, in `pool`; under 2 GB in all. `count` comes in
 * as this rank's. NULL after a failure. */
void *team_pool_items(Team *team, Pool *pool, const void *own, size_t item_size, size_t *count, Error *error);

/* Call after a last team_agree(), when nothing uses the team any more. */
void team_close(Team *team);

#endif
