#include "support/teams.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include "support/test.h"

typedef struct {
  pthread_barrier_t barrier;
  const void *posted[TEST_MOST_RANKS];
  size_t sizes[TEST_MOST_RANKS];
  void (*work)(Team *, void *);
  void *context;
} Board;

typedef struct {
  Team team;
  Board *board;
} Rank;

/* The ranks' bytes can be read until the next wait. */
static Board *post(Team *team, const void *bytes, size_t size) {
  Board *board = ((Rank *)team)->board;
  board->posted[team->rank] = bytes;
  board->sizes[team->rank] = size;
  pthread_barrier_wait(&board->barrier);
  return board;
}

static void reduce(Team *team, bool largest, int count, double *values) {
  size_t size = (size_t)count * sizeof *values;
  double *own = memcpy(malloc(size), values, size);
  Board *board = post(team, own, size);
  for (int rank = 0; rank < team->size; rank++) {
    if (board->sizes[rank] != size) /* the ranks are not in the same exchange */
      abort();
    const double *other = board->posted[rank];
    for (int i = 0; i < count; i++)
      values[i] = !rank ? other[i] : largest ? fmax(values[i], other[i]) : values[i] + other[i];
  }
  pthread_barrier_wait(&board->barrier);
  free(own);
}

static int meet(Team *team, int offer) {
  double negated = -offer;
  reduce(team, true, 1, &negated);
  return -(int)negated;
}

static void broadcast(Team *team, int root, void *bytes, size_t size) {
  Board *board = post(team, bytes, size);
  if (team->rank != root && size)
    memcpy(bytes, board->posted[root], size);
  pthread_barrier_wait(&board->barrier);
}

static void gather(Team *team, const void *own, size_t size, void *all) {
  Board *board = post(team, own, size);
  size_t used = 0;
  for (int rank = 0; team_leads(team) && rank < team->size; used += board->sizes[rank++])
    if (board->sizes[rank])
      memcpy((char *)all + used, board->posted[rank], board->sizes[rank]);
  pthread_barrier_wait(&board->barrier);
}

static void *run_rank(void *context) {
  Rank *rank = context;
  rank->board->work(&rank->team, rank->board->context);
  return NULL;
}

void test_team_run(int size, void (*work)(Team *team, void *context), void *context) {
  static const TeamLink LINK = {meet, reduce, broadcast, gather, NULL};
  Board board = {.work = work, .context = context};
  Rank ranks[TEST_MOST_RANKS];
  pthread_t threads[TEST_MOST_RANKS];
  ck_assert(size <= TEST_MOST_RANKS && !pthread_barrier_init(&board.barrier, NULL, (unsigned)size));
  for (int i = 0; i < size; i++) {
    ranks[i] = (Rank){{.link = &LINK, .rank = i, .size = size}, &board};
    ck_assert(!pthread_create(&threads[i], NULL, run_rank, &ranks[i]));
  }
  for (int i = 0; i < size; i++)
    pthread_join(threads[i], NULL);
  pthread_barrier_destroy(&board.barrier);
}
