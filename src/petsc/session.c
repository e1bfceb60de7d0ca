#include "petsc/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/clock.h"

/* How long a rank that failed inside PETSc waits for the others. */
static const double PATIENCE_SECONDS = 20;
static const double SPIN_SECONDS = 0.01;
enum { LARGEST_MESSAGE = 1 << 30 };

typedef struct {
  Team team;
  MPI_Comm communicator;
  Holding *holdings;     /* the oldest first */
  const Error *stranded; /* set while the others may be waiting for this rank inside PETSc */
  int sizes[];           /* for gathering: two for each rank */
} Session;

static void give_up(const Session *session) {
  fprintf(stderr, "%s\n", session->stranded->message);
  MPI_Abort(session->communicator, (int)session->stranded->kind);
}

/* After a moment the wait sleeps, to leave the processor to a rank that works alone. Of several stranded
 * ranks the lowest gives up first. */
static int meet(Team *team, int offer) {
  const Session *session = (Session *)team;
  MPI_Request request;
  MPI_Iallreduce(MPI_IN_PLACE, &offer, 1, MPI_INT, MPI_MIN, session->communicator, &request);
  double start = clock_seconds();
  for (int done = 0; MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;) {
    double waited = clock_seconds() - start;
    if (session->stranded && waited > PATIENCE_SECONDS * (1 + (double)team->rank / team->size))
      give_up(session);
    if (waited > SPIN_SECONDS)
      nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return offer;
}

static void reduce(Team *team, bool largest, int count, double *values) {
  MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, largest ? MPI_MAX : MPI_SUM,
                session_communicator(team));
}

static void broadcast(Team *team, int root, void *bytes, size_t size) {
  for (size_t sent = 0; sent < size; sent += LARGEST_MESSAGE)
    MPI_Bcast((char *)bytes + sent, size - sent < LARGEST_MESSAGE ? (int)(size - sent) : LARGEST_MESSAGE,
              MPI_BYTE, root, session_communicator(team));
}

static void gather(Team *team, const void *own, size_t size, void *all) {
  Session *session = (Session *)team;
  int own_size = (int)size, *sizes = session->sizes, *starts = sizes + team->size;
  MPI_Gather(&own_size, 1, MPI_INT, sizes, 1, MPI_INT, 0, session->communicator);
  for (int rank = 1; rank < team->size; rank++)
    starts[rank] = starts[rank - 1] + sizes[rank - 1];
  MPI_Gatherv(own, own_size, MPI_BYTE, all, sizes, starts, MPI_BYTE, 0, session->communicator);
}

static void destroy(Holding *holding) {
  PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
  guess_free(&holding->guess);
  KSPDestroy(&holding->krylov);
  MatDestroy(&holding->matrix);
  VecScatterDestroy(&holding->scatter);
  VecDestroy(&holding->local);
  VecDestroy(&holding->right);
  VecDestroy(&holding->solution);
  PetscPopErrorHandler();
  free(holding);
}

static void destroy_retired(Session *session) {
  for (Holding **link = &session->holdings; *link;) {
    Holding *holding = *link;
    if (holding->retired) {
      *link = holding->next;
      destroy(holding);
    } else {
      link = &holding->next;
    }
  }
}

Holding *holding_create(Team *team) {
  Holding *holding = calloc(1, sizeof *holding);
  if (!holding || !team)
    return holding;
  holding->team = team;
  Holding **link = &((Session *)team)->holdings;
  while (*link)
    link = &(*link)->next;
  return *link = holding;
}

void holding_retire(Holding *holding) {
  if (holding && holding->team)
    holding->retired = true;
  else if (holding)
    destroy(holding);
}

static void close_session(Team *team) {
  Session *session = (Session *)team;
  destroy_retired(session);
  MPI_Comm_free(&session->communicator);
  free(session);
}

static const TeamLink LINK = {meet, reduce, broadcast, gather, close_session};

MPI_Comm session_communicator(const Team *team) {
  return team ? ((const Session *)team)->communicator : PETSC_COMM_SELF;
}

static PetscErrorCode note_error(MPI_Comm communicator, int line, const char *function, const char *file,
                                 PetscErrorCode code, PetscErrorType type, const char *message, void *error) {
  (void)communicator, (void)line, (void)file;
  if (type != PETSC_ERROR_INITIAL)
    return code;
  bool bad_option = code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE ||
                    code == PETSC_ERR_USER || code == PETSC_ERR_FILE_OPEN || code == PETSC_ERR_ARG_WRONG;
  if (code == PETSC_ERR_MEM)
    (void)FAIL_MEMORY(error);
  else
    error_set(error, bad_option ? ERROR_INPUT : ERROR_RUN, NO_ORIGIN, "PETSc stopped in %s: %s%s", function,
              message ? message : "no cause given", bad_option ? "; check the options given to it" : "");
  return code;
}

static bool do_quietly(SessionWork *work, void *context, Error *error) {
  Error noted = {ERROR_RUN, "PETSc stopped without giving a cause"};
  PetscPushErrorHandler(note_error, &noted);
  bool ok = !work(context);
  PetscPopErrorHandler();
  if (!ok)
    *error = noted;
  return ok;
}

bool session_do(Team *team, SessionWork *work, void *context, Error *error) {
  if (!team)
    return do_quietly(work, context, error);
  Session *session = (Session *)team;
  TRY(team_agree(team, true, error));
  destroy_retired(session);
  if (do_quietly(work, context, error))
    return true;
  session->stranded = error;
  team_agree(team, false, error);
  session->stranded = NULL;
  return false;
}

/* PETSc starts once in a process, and points into its command line until it ends. */
static char **words;
static PetscToken splitter;

/* This is when -log_view prints. No rank leaves before rank 0 has come here, with its message written. */
static void end_petsc(void) {
  int ended = 0;
  MPI_Finalized(&ended);
  if (!ended && PetscInitializeCalled) {
    MPI_Barrier(PETSC_COMM_WORLD);
    PetscFinalize();
    PetscTokenDestroy(&splitter);
    (void)PetscFree(words);
  }
}

static void end_mpi(void) {
  int ended = 0;
  MPI_Finalized(&ended);
  if (!ended)
    MPI_Finalize();
}

static bool start_mpi(Error *error) {
  int started = 0, ended = 0, provided;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (ended)
    return FAIL_RUN(error, "MPI has been finalized, and cannot start again; use solver = auto");
  if (started)
    return true;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0); /* without mpirun, start no daemon */
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS)
    return FAIL_RUN(error, "MPI could not start; use solver = auto");
  return !atexit(end_mpi) || FAIL_MEMORY(error);
}

static PetscErrorCode add_options(void *options) {
  return options ? PetscOptionsInsertString(NULL, options) : 0;
}

/* The options become a command line. */
static PetscErrorCode initialise(void *options) {
  const char *text = options ? options : "";
  int count = 1;
  PetscCall(PetscCalloc1(strlen(text) + 3, &words));
  words[0] = "wgheat";
  PetscCall(PetscTokenCreate(text, ' ', &splitter));
  do /* the word is a char * until PETSc 3.22, and then a const char * */
    PetscCall(PetscTokenFind(splitter, (void *)&words[count]));
  while (*text && words[count] && ++count);
  PetscCall(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
  return PetscInitialize(&count, &words, NULL, NULL);
}

bool session_start(const char *options, Error *error) {
  TRY(start_mpi(error));
  if (PetscInitializeCalled)
    return true;
  TRY(do_quietly(initialise, (void *)options, error));
  return !atexit(end_petsc) || FAIL_MEMORY(error);
}

/* Some options, such as -log_view, are read at the start. They are added again in case PETSc ran already. */
bool session_open(const char *options, Team **team, Error *error) {
  int size, rank;
  TRY(session_start(options, error));
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  Session *session = calloc(1, sizeof *session + 2 * (size_t)size * sizeof(int));
  if (!session)
    return FAIL_MEMORY(error);
  session->team = (Team){.link = &LINK, .rank = rank, .size = size};
  MPI_Comm_dup(PETSC_COMM_WORLD, &session->communicator);
  *team = &session->team;
  return session_do(*team, add_options, (void *)options, error);
}
