/* Dials: numbers that formulas read and that a run turns, such as a probe's present value. To everything that
 * evaluates or splits a formula, a dial is one more function of time. Its value is kept in the store, so only
 * one system at a time can run on formulas that have dials. */
#ifndef WGHEAT_FORMULA_DIAL_H
#define WGHEAT_FORMULA_DIAL_H

#include "base/interval.h"
#include "base/list.h"
#include "formula/formula.h"

typedef enum {
  DIAL_PROBE,
  DIAL_CONTROL, /* a PI controller's output */
  DIAL_LATCH,   /* a law that moves in jumps, held until the run has located the next */
  DIAL_DRIVE,   /* a law of other dials and t, through which a datum follows them continuously */
} DialKind;

struct Dial {
  DialKind kind;
  int owner; /* the probe or the control, or -1; a thermostat is a latch with an owner */
  const Formula *node;
  const Formula *law;    /* of a latch or a drive */
  const Formula *margin; /* of a latch: continuous, and the law jumps as it passes some level */
  const char *label;     /* for messages */
  Origin origin;
  Interval range; /* holds every value that it can take */
  double value;
};

/* The dial of a probe or a control, made on first use. NULL when the store is full. */
Dial *dial_of_owner(FormulaStore *store, DialKind kind, int owner);

/* In the order of their making, so a law without an owner reads only earlier ones. */
Dial *const *dial_list(const FormulaStore *store, int *count);

/* Makes a latch 1 once `measure` falls below `on`, and 0 once it rises above `off`. */
bool dial_set_hysteresis(FormulaStore *store, Dial *latch, const Formula *measure, const Formula *on,
                         const Formula *off);

/* Puts a latch for each comparison or rounding of dials that move continuously; then, `with_drives`, a drive
 * for each largest part that still reads them and nothing else but t. New dials take the label and origin. */
const Formula *formula_attach_dials(FormulaStore *store, const Formula *formula, bool with_drives,
                                    const char *label, Origin origin);

/* Whether the formula itself has this dial, not counting the laws of others. */
bool formula_reads_dial(const Formula *formula, const Dial *dial);

/* Gives every dial some plausible value, for estimates before a run: probes read `level`, and what is bounded
 * stands at this fraction of its range. */
void dials_pose(FormulaStore *store, double level, double fraction);

typedef LIST(const Formula *) FormulaList;

/* Appends the largest parts of a formula that depend on t alone. False when memory runs out. */
bool formula_list_timed_parts(Pool *pool, const Formula *formula, FormulaList *parts);

#endif
