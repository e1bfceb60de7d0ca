#include "time/ladder.h"

#include "base/limits.h"

static const double SAME_TIME = 1e-12; /* relative */
static const double SLIVER = 1e-6;     /* of a step: what is left over by rounding */
static const double SHORTEST = 1e-11;  /* relative to the time; at t = 0, to a thousandth of the run */
enum { RUNGS = 128, UNIT_RUNG = 80, ODD = -1, FINEST_COMMON = 64, MOST_TAIL_RUNGS = 4 };

typedef struct {
  double end;
  int rung; /* its length is unit 2^(rung - UNIT_RUNG); or ODD */
  bool switches;
} Stride;

typedef struct {
  Pool pool;
  const Problem *problem;
  const StepWish *wish;
  LIST(FormulaEvent) stops;
  double unit;
  LIST(Stride) strides;
  int last_rung; /* of the latest stride; after a switch, the top of the ladder */
} Ladder;

static double rung_length(const Ladder *ladder, int rung) {
  return ldexp(ladder->unit, rung - UNIT_RUNG);
}

static bool is_multiple(double length, double unit) {
  return fabs(remainder(length, unit)) <= SLIVER * unit;
}

/* Narrows the unit to divide this time too, unless that would make it far shorter. */
static void share_unit(Ladder *ladder, double time) {
  for (int parts = 1; parts <= FINEST_COMMON; parts++)
    if (is_multiple(time, ladder->unit / parts)) {
      ladder->unit /= ladder->unit / parts >= ladder->problem->time.end / LIMIT_STEPS ? parts : 1;
      return;
    }
}

static bool add_stop(Ladder *ladder, double time, bool jumps) {
  int count = ladder->stops.count;
  if (!count || time > ladder->stops.items[count - 1].time * (1 + SAME_TIME))
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a list with capacity has items */
    return LIST_ADD(&ladder->pool, ladder->stops, (FormulaEvent){time, jumps});
  FormulaEvent *last = &ladder->stops.items[count - 1];
  bool is_end = time == ladder->problem->time.end;
  *last = (FormulaEvent){jumps || is_end ? time : last->time, jumps || last->jumps};
  return true;
}

/* Steps end on the jumps and the snapshot times. They meet a table's rows if those lie on the ladder. */
static bool find_stops(Ladder *ladder, const FormulaEvent *events, int event_count) {
  double end = ladder->problem->time.end, every = ladder->problem->output.every;
  ladder->unit = event_count ? fmax(events[0].time, end / LIMIT_STEPS) : every > 0 ? fmin(every, end) : end;
  for (int i = 0, snapshot = 1; i <= event_count; i++) {
    FormulaEvent event = i < event_count ? events[i] : (FormulaEvent){end, false};
    for (; every > 0 && snapshot * every < event.time; snapshot++)
      TRY(add_stop(ladder, snapshot * every, false));
    share_unit(ladder, event.time);
    TRY(!(event.jumps || i == event_count) || add_stop(ladder, fmin(event.time, end), event.jumps));
  }
  if (every > 0)
    share_unit(ladder, every);
  return true;
}

/* The longest rung that is allowed from `time`, has its place there, and at most doubles the step before.
 * The place is told from `offset`, the units taken since the last stop, which unlike the time is exact. */
static int longest_rung(const Ladder *ladder, double since, double offset, double stop) {
  double time = since + offset * ladder->unit;
  int rung = ladder->last_rung + 1;
  double shortest = SHORTEST * fmax(time, ladder->problem->time.end / 1000);
  while (rung > 0 && (rung >= RUNGS || rung_length(ladder, rung - 1) >= stop - since))
    rung--;
  for (; rung > 0 && rung_length(ladder, rung) > shortest; rung--) {
    double length = rung_length(ladder, rung);
    if (fmod(offset, ldexp(1, rung - UNIT_RUNG)) == 0 &&
        ladder->wish->allows(ladder->wish->context, (Interval){time, fmin(time + length, stop)}))
      break;
  }
  return rung;
}

/* What is left before a stop is taken in a few lower rungs if they fit, or else as one odd step. */
static int fitting_rung(const Ladder *ladder, int rung, double left) {
  while (rung > 0 && rung_length(ladder, rung) > left * (1 + SLIVER))
    rung--;
  return rung;
}

static bool stride_to(Ladder *ladder, double since, FormulaEvent stop) {
  for (double time = since, offset = 0;
       time < stop.time && ladder->strides.count <= ladder->wish->most_steps;) {
    double left = stop.time - time;
    int rung = ladder->last_rung = longest_rung(ladder, since, offset, stop.time);
    if (rung_length(ladder, rung) > left * (1 + SLIVER)) {
      int fitting = fitting_rung(ladder, rung, left);
      rung = fitting > MOST_TAIL_RUNGS && is_multiple(left, rung_length(ladder, fitting - MOST_TAIL_RUNGS))
                 ? fitting
                 : ODD;
    }
    bool last = rung == ODD || rung_length(ladder, rung) >= left * (1 - SLIVER);
    offset += last ? 0 : ldexp(1, rung - UNIT_RUNG);
    time = last ? stop.time : since + offset * ladder->unit;
    TRY(LIST_ADD(&ladder->pool, ladder->strides, (Stride){time, rung, last && stop.jumps}));
  }
  ladder->last_rung = stop.jumps ? RUNGS : ladder->last_rung;
  return true;
}

/* A rung that is seldom used costs less as several steps of a lower one. Fills in the rung that each takes.
 */
static void merge_rungs(const Ladder *ladder, int taken_as[RUNGS]) {
  double uses[RUNGS] = {0}, spare = ladder->wish->most_steps - ladder->strides.count;
  for (int i = 0; i < ladder->strides.count; i++)
    if (ladder->strides.items[i].rung != ODD)
      uses[ladder->strides.items[i].rung]++;
  for (int rung = 0, kept = ODD; rung < RUNGS; rung++) {
    double extra = kept == ODD ? INFINITY : uses[rung] * (ldexp(1, rung - kept) - 1);
    if (uses[rung] > 0 && extra > fmin(ladder->wish->factor_cost, spare))
      kept = rung;
    else if (uses[rung] > 0)
      spare -= extra;
    taken_as[rung] = kept;
  }
}

static bool write_plan(const Ladder *ladder, Pool *pool, StepPlan *plan) {
  int taken_as[RUNGS];
  merge_rungs(ladder, taken_as);
  double start = 0;
  for (const Stride *stride = ladder->strides.items; stride < ladder->strides.items + ladder->strides.count;
       stride++) {
    bool odd = stride->rung == ODD;
    double length =
        odd ? step_rounded_length(stride->end - start) : rung_length(ladder, taken_as[stride->rung]);
    int parts = odd ? 1 : 1 << (stride->rung - taken_as[stride->rung]);
    for (int part = 1; part < parts; part++)
      TRY(LIST_ADD(pool, *plan, (PlannedStep){start + part * length, length, false, false}));
    TRY(LIST_ADD(pool, *plan, (PlannedStep){stride->end, length, stride->switches, false}));
    start = stride->end;
  }
  return true;
}

static bool climb(Ladder *ladder, Pool *pool, StepPlan *plan, Error *error) {
  FormulaEvent *events;
  int event_count;
  TRY(schedule_find_events(&ladder->pool, ladder->problem, &events, &event_count, error));
  bool ok = find_stops(ladder, events, event_count);
  for (int i = 0; ok && i < ladder->stops.count; i++)
    ok = stride_to(ladder, i ? ladder->stops.items[i - 1].time : 0, ladder->stops.items[i]);
  return (ok && (ladder->strides.count > ladder->wish->most_steps || write_plan(ladder, pool, plan))) ||
         FAIL_MEMORY(error);
}

bool ladder_plan(Pool *pool, const Problem *problem, const StepWish *wish, StepPlan *plan, Error *error) {
  Ladder ladder = {.problem = problem, .wish = wish, .last_rung = RUNGS};
  plan->count = 0;
  bool ok = climb(&ladder, pool, plan, error);
  pool_free(&ladder.pool);
  return ok;
}

static bool follows(double time, PlannedStep step) {
  return step.end > time && step.length > 0 && isfinite(step.length) &&
         fabs(step.end - time - step.length) <= 2 * SLIVER * step.length + SAME_TIME * step.end;
}

void step_plan_archive(Pool *pool, StepPlan *plan, double end, Archive *archive) {
  size_t count = (size_t)plan->count;
  archive_count(archive, &count, LIMIT_STEPS);
  plan->count = archive->loading ? 0 : plan->count;
  double time = 0;
  for (size_t i = 0; i < count && !archive->failed; i++) {
    PlannedStep step = archive->loading ? (PlannedStep){0} : plan->items[i];
    archive_double(archive, &step.end);
    archive_double(archive, &step.length);
    archive_bool(archive, &step.switches);
    archive_bool(archive, &step.calms);
    archive_require(archive, !archive->loading || (follows(time, step) && LIST_ADD(pool, *plan, step)));
    time = step.end;
  }
  archive_require(archive, time == end);
}
