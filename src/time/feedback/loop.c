/* Closes the loop within an implicit solve. The solve takes the drives d to the probes p(d): that is costly,
 * but smooth, and affine for a linear problem. The laws take the probes to the drives: that is cheap, and
 * holds every limit and any gain. So p is replaced by its secant model
 *
 *   p(d) = p0 + J (d - d0),
 *
 * d = law(p(d)) is solved on that, and a solve at the new d improves J by Broyden's rule. J is kept from step
 * to step, so a linear problem takes two solves with the one matrix. */
#include "time/feedback/feedback.h"

static const double SHARE_OF_TOLERANCE = 1e-6, ROUNDING = 1e-14;
static const double MOST_EASING = 1e3;   /* of that share, for solves whose own noise is larger */
static const double LEAST_SECANT = 1e-6; /* of a drive: a shorter one would measure noise */
enum { PROMPT_SOLVES = 5, MOST_SOLVES = 60, MOST_RETREATS = 5 };
enum { MOST_SWEEPS = 300, MOST_DOUBLINGS = 60, MOST_NARROWINGS = 250 };

struct Loop {
  const Feedback *feedback;
  int drive_count, probe_count;
  int *drives, *probes;     /* their places among the dials */
  double *d0, *p0, *slopes; /* J has a row for each probe */
  double *next;             /* the model's drives */
  double *sizes;            /* the largest that each drive has been, and then any probe */
  double t;
};

Loop *loop_create(Pool *pool, const Feedback *feedback) {
  int n = feedback->drive_count, most = feedback->count - n;
  Loop *loop = POOL_NEW(pool, Loop, 1);
  if (!loop)
    return NULL;
  *loop = (Loop){.feedback = feedback,
                 .drives = POOL_NEW(pool, int, n),
                 .probes = POOL_NEW(pool, int, most),
                 .d0 = POOL_NEW(pool, double, n),
                 .p0 = POOL_NEW(pool, double, most),
                 .slopes = POOL_NEW(pool, double, times(most, n)),
                 .next = POOL_NEW(pool, double, n),
                 .sizes = POOL_NEW(pool, double, n + 1)};
  for (int i = 0; i < feedback->count && !pool->failed; i++)
    if (feedback->dials[i]->kind == DIAL_DRIVE)
      loop->drives[loop->drive_count++] = i;
    else if (feedback->dials[i]->kind == DIAL_PROBE)
      loop->probes[loop->probe_count++] = i;
  return loop;
}

void loop_archive(Loop *loop, Archive *archive) {
  archive_doubles(archive, loop->slopes, times(loop->probe_count, loop->drive_count));
  archive_doubles(archive, loop->sizes, (size_t)loop->drive_count + 1);
}

static Dial *drive_dial(const Loop *loop, int j) {
  return loop->feedback->dials[loop->drives[j]];
}

static Dial *probe_dial(const Loop *loop, int i) {
  return loop->feedback->dials[loop->probes[i]];
}

static double drive_size(const Loop *loop, int j) {
  return fmax(loop->sizes[j], fmax(fabs(loop->d0[j]), fabs(loop->next[j])));
}

/* J (next - d0), for one probe. */
static double modelled_change(const Loop *loop, int i) {
  double change = 0;
  for (int j = 0; j < loop->drive_count; j++)
    change += loop->slopes[i * loop->drive_count + j] * (loop->next[j] - loop->d0[j]);
  return change;
}

static void set_dials_by_model(const Loop *loop) {
  for (int i = 0; i < loop->probe_count; i++)
    probe_dial(loop, i)->value = loop->p0[i] + modelled_change(loop, i);
  feedback_find_controls(loop->feedback, loop->t);
}

/* A value of one drive, and by how much its law then asks for more. */
typedef struct {
  double value, wish;
} Guess;

static Guess try_value(const Loop *loop, int j, double value) {
  loop->next[j] = value;
  set_dials_by_model(loop);
  return (Guess){value, value_at_time(drive_dial(loop, j)->law, loop->t) - value};
}

static bool lie_alike(Guess a, Guess b) {
  return (a.wish > 0) == (b.wish > 0);
}

/* False position, with every other step a bisection. */
static double narrow(const Loop *loop, int j, Guess a, Guess b) {
  for (int step = 0; step < MOST_NARROWINGS; step++) {
    double size = fmax(fabs(a.value), fabs(b.value));
    if (fmin(fabs(b.value - a.value), fmin(fabs(a.wish), fabs(b.wish))) <= ROUNDING * size)
      break;
    Guess middle =
        try_value(loop, j, a.value + (b.value - a.value) * (step % 2 ? 0.5 : a.wish / (a.wish - b.wish)));
    *(lie_alike(middle, a) ? &a : &b) = middle;
  }
  return fabs(a.wish) < fabs(b.wish) ? a.value : b.value;
}

/* Searches only the way that the law asks, so a balance from which the loop would run away is never found.
 * Without any, the law has its way. */
static double balance_drive(const Loop *loop, int j) {
  Guess first = try_value(loop, j, loop->next[j]), near = first;
  for (int doubling = 0; doubling < MOST_DOUBLINGS && first.wish != 0; doubling++) {
    Guess far = try_value(loop, j, first.value + ldexp(first.wish, doubling));
    if (!isfinite(far.wish))
      break;
    if (far.wish == 0 || !lie_alike(far, first))
      return narrow(loop, j, near, far);
    near = far;
  }
  return first.value + first.wish;
}

/* Gauss-Seidel, drive by drive. */
static void solve_model(const Loop *loop) {
  bool moved = true;
  dense_copy((size_t)loop->drive_count, loop->d0, loop->next);
  for (int sweep = 0; moved && sweep < (loop->drive_count > 1 ? MOST_SWEEPS : 1); sweep++) {
    moved = false;
    for (int j = 0; j < loop->drive_count; j++) {
      double before = loop->next[j];
      loop->next[j] = balance_drive(loop, j);
      moved |= fabs(loop->next[j] - before) > 10 * ROUNDING * drive_size(loop, j);
    }
  }
}

static double extrapolated(const Feedback *feedback, int dial, double t) {
  const DialValues *now = &feedback->accepted, *before = &feedback->earlier;
  double ahead = now->time > before->time ? fmin((t - now->time) / (now->time - before->time), 2) : 0;
  return now->values[dial] + ahead * (now->values[dial] - before->values[dial]);
}

/* A law may have no value for probes that are merely foreseen. */
static void foresee(const Loop *loop) {
  for (int j = 0; j < loop->drive_count; j++)
    loop->d0[j] = extrapolated(loop->feedback, loop->drives[j], loop->t);
  for (int i = 0; i < loop->probe_count; i++)
    loop->p0[i] = extrapolated(loop->feedback, loop->probes[i], loop->t);
  solve_model(loop);
  for (int j = 0; j < loop->drive_count; j++)
    if (!isfinite(loop->next[j]))
      loop->next[j] = loop->feedback->accepted.values[loop->drives[j]];
}

/* The least change of J, with each drive in units of its size, that explains the probes' dials at `next`. */
static void learn_slopes(const Loop *loop) {
  int n = loop->drive_count;
  double squares = 0;
  for (int j = 0; j < n; j++)
    squares += loop->next[j] != loop->d0[j] ? pow((loop->next[j] - loop->d0[j]) / drive_size(loop, j), 2) : 0;
  for (int i = 0; i < loop->probe_count && squares > LEAST_SECANT * LEAST_SECANT; i++) {
    double surprise = probe_dial(loop, i)->value - loop->p0[i] - modelled_change(loop, i);
    for (int j = 0; j < n; j++)
      if (loop->next[j] != loop->d0[j])
        loop->slopes[i * n + j] +=
            surprise / squares * ((loop->next[j] - loop->d0[j]) / drive_size(loop, j)) / drive_size(loop, j);
  }
}

static void move_anchor(const Loop *loop) {
  dense_copy((size_t)loop->drive_count, loop->next, loop->d0);
  for (int i = 0; i < loop->probe_count; i++)
    loop->p0[i] = probe_dial(loop, i)->value;
}

static double probe_size(const Loop *loop) {
  return fmax(loop->sizes[loop->drive_count], dense_largest((size_t)loop->probe_count, loop->p0));
}

/* The laws give nearly the drives that were used, for nearly the probes that were read. A wrong J cannot fake
 * that. Returns a drive that is still open, or -1. */
static int open_drive(const Loop *loop, int solves) {
  double easing = fmin(pow(10, fmax(solves - PROMPT_SOLVES, 0)), MOST_EASING);
  double tolerance =
      easing * fmax(SHARE_OF_TOLERANCE * loop->feedback->problem->accuracy.tolerance, 100 * ROUNDING);
  for (int j = 0; j < loop->drive_count; j++)
    if (!(fabs(loop->next[j] - loop->d0[j]) <= tolerance * drive_size(loop, j)) || isinf(loop->next[j]))
      return j;
  for (int i = 0; i < loop->probe_count; i++)
    if (!(fabs(modelled_change(loop, i)) <= tolerance * probe_size(loop)))
      return 0;
  return -1;
}

/* A high gain would magnify the probes' noise, so the controls take them from the model. */
static void keep_answer(const Loop *loop) {
  set_dials_by_model(loop);
  for (int j = 0; j < loop->drive_count; j++)
    loop->sizes[j] = drive_size(loop, j);
  loop->sizes[loop->drive_count] = probe_size(loop);
}

static bool solve_open(const Loop *loop, OpenSolve open, Error *error) {
  feedback_revert(loop->feedback);
  for (int j = 0; j < loop->drive_count; j++)
    drive_dial(loop, j)->value = loop->next[j];
  TRY(feedback_check(loop->feedback, loop->t, error) && open.solve(open.context, error));
  feedback_read_probes(loop->feedback, open.u);
  return true;
}

/* A step that fails is shortened, but a steady state has to draw back: to the drives that last worked, or to
 * none. */
static bool solve_or_retreat(const Loop *loop, OpenSolve open, bool is_first, Error *error) {
  for (int retreats = 0; !solve_open(loop, open, error); retreats++) {
    TRY(loop->feedback->resting_time > 0 && error->kind == ERROR_RUN && retreats < MOST_RETREATS);
    for (int j = 0; j < loop->drive_count; j++) {
      Interval range = drive_dial(loop, j)->range;
      double safe = is_first ? fmin(fmax(0, range.low), range.high) : loop->d0[j];
      loop->next[j] = safe + (loop->next[j] - safe) / 4;
    }
  }
  return true;
}

static bool close_loop(const Loop *loop, OpenSolve open, Error *error) {
  int unsettled = 0;
  foresee(loop);
  for (int solves = 1; solves <= MOST_SOLVES; solves++) {
    TRY(solve_or_retreat(loop, open, solves == 1, error));
    if (solves > 1)
      learn_slopes(loop);
    move_anchor(loop);
    solve_model(loop);
    if ((unsettled = open_drive(loop, solves)) < 0) {
      keep_answer(loop);
      return true;
    }
    for (int j = 0; j < loop->drive_count && solves > 2 * PROMPT_SOLVES && solves % 2; j++)
      loop->next[j] = (loop->next[j] + loop->d0[j]) / 2; /* breaks a cycle */
  }
  return FAIL_RUN_AT(
      error, drive_dial(loop, unsettled)->origin,
      "%s and the probes that it follows find no balance at t = %.10g; the feedback may run away, so "
      "check its sign and bound it",
      drive_dial(loop, unsettled)->label, loop->t);
}

bool feedback_solve(Feedback *feedback, double t, OpenSolve open, Error *error) {
  Loop *loop = feedback->loop;
  loop->t = t;
  bool ok = loop->drive_count ? close_loop(loop, open, error) : open.solve(open.context, error);
  if (ok && !loop->drive_count) {
    feedback_read_probes(feedback, open.u);
    feedback_find_controls(feedback, t);
  }
  if (ok && feedback_check(feedback, t, error))
    return true;
  dense_zero(times(loop->probe_count, loop->drive_count), loop->slopes);
  feedback_revert(feedback);
  return false;
}
