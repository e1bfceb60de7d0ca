/* The command `converge`: one scenario on finer and finer levels. docs/convergence.md states its rules. */
#ifndef WGHEAT_STUDY_CONVERGE_CONVERGE_H
#define WGHEAT_STUDY_CONVERGE_CONVERGE_H

#include "accuracy/causes.h"
#include "study/converge/samples.h"
#include "study/job.h"
#include "study/run/recorder.h"

#define CONVERGENCE_CSV "convergence.csv"
#define CONVERGENCE_TEX "convergence.tex"
#define CONVERGENCE_SVG "convergence.svg"
#define ORDER_TOLERANCE 0.2
#define LEAST_ORDER 0.1 /* at which differences count as shrinking */

enum { MOST_LEVELS = 20, MOST_MEASURES = MAX_NORMS + 4, MOST_FINDINGS = 12 };

/* The two norms that are judged. They are the first two measures. */
typedef enum { JUDGED_L2, JUDGED_H1, JUDGED_COUNT } Judged;

typedef enum { REFINE_SPACE, REFINE_TIME, REFINE_BOTH } Refinement;

typedef struct {
  Refinement refinement; /* what changes: REFINE_SPACE for a steady problem or cvode or ida */
  int level_count;
  bool transient, sundials, exact;
  Orders space_orders;
  int time_order;  /* 0 for a steady problem or cvode or ida */
  int step_factor; /* each level's step is this many times shorter */
  double h, step;  /* of level 0 */
  double work;     /* of all levels: roughly the seconds on one core, by a model that reads no clock */
} Plan;

/* A norm of the error, or of the difference from the level before, on every level. */
typedef struct {
  const char *key, *meaning;
  double expected;            /* order; NaN if theory gives none */
  bool repeats;               /* equals another, as the norms at the end do in a steady problem */
  double values[MOST_LEVELS]; /* NaN where there is none */
} Measure;

typedef enum { UNIT_U, UNIT_DOSE, UNIT_FLOW, UNIT_OWN } Unit;

/* A number that a user reads off, such as a probe's final value, on every level. */
typedef struct {
  const char *group, *name, *key; /* its place in summary.json */
  const char *kind;               /* the group's word for one of its members */
  Unit unit;
  double noise; /* what rounding may leave in it */
  double values[MOST_LEVELS];
} Quantity;

typedef struct {
  double h, step, seconds;
  int cells, unknowns, steps;
  SampleNorms size;
  double round_off; /* relative to the size: what rounding and iteration may be expected to leave */
} Level;

/* From best to worst. The study fails from VERDICT_FLATTENED on. */
typedef enum {
  VERDICT_REPRODUCED,
  VERDICT_PASSED,
  VERDICT_UNJUDGED,
  VERDICT_REDUCED,
  VERDICT_FLATTENED,
  VERDICT_UNRESOLVED,
  VERDICT_MISSED,
  VERDICT_DIVERGED
} Verdict;

typedef struct {
  NoteKind kind;
  const char *text;
} Finding;

typedef enum {
  TRIAL_FINER_TIME,
  TRIAL_FINER_MESH,
  TRIAL_PLAIN_START,
  TRIAL_OTHER_ROUNDING,
  TRIAL_COUNT
} Trial;

/* What a trial did to the judged norms: 0 until tried, NaN if it could not be made. */
typedef struct {
  int count; /* of the times that it was made */
  double
      moved[JUDGED_COUNT]; /* the distance from the level that it repeats; the largest, if it is repeated */
  double errors[JUDGED_COUNT]; /* against the exact solution */
} Evidence;

/* The error that hides the order. */
typedef enum { CAUSE_NONE, CAUSE_START, CAUSE_TIME, CAUSE_MESH, CAUSE_FEW_LEVELS } Cause;

/* What the study has changed in the scenario, as overrides after the user's, and in sentences. */
typedef struct {
  Pool pool;
  ScenarioSource source;
  const char **overrides, **sentences;
  size_t override_capacity, sentence_capacity;
  int given_count, sentence_count; /* the first overrides are the user's */
  int attempt_count;
  double most_work; /* of one attempt */
} Changes;

/* One attempt. The next one takes over the job, the changes and the folder. */
typedef struct {
  Pool pool;
  const Job *job;
  Changes *changes;
  Plan plan;
  Folder *folder;
  Simulation *simulation; /* of the latest level */
  Recorder *recorder;     /* of the finest level */
  json_t *results;        /* of the latest level that needed them */
  Samples samples;
  double *sampled[2]; /* the values of the even and of the odd level that was solved last */

  Level levels[MOST_LEVELS];
  int measure_count, quantity_count;
  Measure measures[MOST_MEASURES];
  const Measure *differences[JUDGED_COUNT]; /* without an exact solution, the judged measures themselves */
  const Measure *final_differences[JUDGED_COUNT];
  Quantity *quantities; /* only without an exact solution */
  size_t quantity_capacity;

  Evidence evidence[TRIAL_COUNT];
  Cause cause;      /* the first that was found */
  bool stalls;      /* the levels approach another function than `exact` */
  bool is_singular; /* the scenario's `orders` are below the method's */
  bool is_slow;     /* without an exact solution, the differences miss an order for no other cause */
  Verdict verdict;
  int finding_count;
  Finding findings[MOST_FINDINGS];
} Study;

/* plan.c */

/* Checks the job's options against the scenario, before anything is meshed. */
bool plan_read(const Job *job, const Problem *problem, Plan *plan, Error *error);

/* Fills in the rest from level 0. */
void plan_complete(Plan *plan, const Simulation *coarsest);

/* Refuses a study whose last level is beyond the limits or memory. */
bool plan_check(const Plan *plan, const Simulation *coarsest, Error *error);

/* Turns the scenario, as read, into that of a level. */
void plan_apply(const Plan *plan, int level, Problem *problem);

/* Whether memory holds the simulation's problem on this many cells. */
bool plan_has_room(const Simulation *simulation, double cells);

double plan_h(const Plan *plan, int level);
double plan_step(const Plan *plan, int level);

/* The order to expect of a norm that has `space_order` in h, or NaN. */
double plan_expected_order(const Plan *plan, int space_order);

/* The share of the whole work that lies before a level. */
double plan_progress(const Plan *plan, int level);

const char *refinement_name(Refinement refinement);

/* changes.c */

bool changes_create(const ScenarioSource *given, Changes *changes, Error *error);

/* Appends an override. If memory runs out, the pool remembers that. */
void changes_set(Changes *changes, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The overrides from `first` on, each key with its last value; empty without any. NULL if memory runs out. */
const char *changes_list(Changes *changes, int first, const char *lead, const char *joint);

/* Appends a sentence: the reason, then that list. */
void changes_explain(Changes *changes, int first, const char *reason);

/* Whether a later override has the same key. */
bool changes_is_replaced(const Changes *changes, int override);

/* revise.c */

/* Level 0 under the present changes, and its plan. */
typedef struct {
  Simulation *simulation;
  Plan plan;
} Start;

/* The first attempt's start, which is cheaper than the scenario's if that would take long. */
bool revise_first(const Study *study, Start *start, Error *error);

/* A start without the cause that the study found. Its simulation is NULL if there is none within reach. */
bool revise_next(Study *study, Start *start, Error *error);

/* quantities.c */

/* Takes the level's quantities from its results. */
bool study_note_quantities(Study *study, int level, Error *error);

/* level.c */

bool study_read_level(const Study *study, int level, Problem **problem, Error *error);

/* Replaces study->simulation. */
bool study_create_level(Study *study, int level, Error *error);

/* Solves study->simulation and fills in its level. The finest one replaces the folder's earlier results. */
bool study_solve_level(Study *study, int level, Error *error);

/* Solves a variant of the last level but one, which it takes over, and compares it with that level. */
bool study_repeat(Study *study, Problem *variant, Evidence *evidence, Error *error);

/* estimate.c */

/* Richardson's estimate of a level's error, from it and the two before. A member that the levels do not give
 * is NaN. */
typedef struct {
  double order, error;
  double limit; /* of a quantity that approaches it from one side */
  const char *remark;
} Estimate;

/* Between a level and the one before, or NaN. */
double measure_rate(const Measure *measure, int level);

/* To two decimals, without a negative zero. */
double order_rounded(double order);

/* The size below which a level's error or difference says nothing about the method. */
double study_round_off(const Study *study, Judged norm, int level);

/* Whether the last level's error or difference is below a millionth of the solution. */
bool study_is_near_rounding(const Study *study, Judged norm);

/* For a measure of differences. */
Estimate estimate_measure(const Study *study, const Measure *measure, int level);
Estimate estimate_quantity(const Study *study, const Quantity *quantity, int level);

/* findings.c */

void study_find(Study *study, Verdict verdict, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* A finding that begins with the measure's last and expected orders, and goes on as formatted. */
void study_find_order(Study *study, Verdict verdict, const Measure *measure, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* A remark that leaves the verdict as it is. */
void study_advise(Study *study, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fails the study for data that its last level does not follow, in place of all other findings. */
void study_find_unresolved(Study *study, const Causes *causes);

void study_blame(Study *study, Cause cause);

const char *verdict_name(Verdict verdict);

/* causes.c and verdict.c */

/* High contrast amplifies rounding beyond any bound that would be safe elsewhere, so where an order is
 * missed this measures it, as the evidence of TRIAL_OTHER_ROUNDING. */
bool causes_measure_noise(Study *study, Judged norm, Error *error);

/* The largest error that the measured rounding explains; 0 or NaN if it was not measured. */
double causes_noise(const Study *study, Judged norm);

/* If another error has flattened the norm's rate, records that as a finding with `verdict`, and sets *found.
 */
bool causes_find(Study *study, Judged norm, Verdict verdict, bool *found, Error *error);

/* After causes_find has blamed the step: how often to halve it. */
int causes_step_halvings(const Study *study);

bool study_judge(Study *study, Error *error);

/* tables.c and files.c */

/* With the changes from `first_change` on. */
void study_say_plan(const Study *study, int first_change);
void study_say_level(const Study *study, int level);
void study_say_outcome(const Study *study);
void study_report_tables(const Study *study, Report *report);

/* The convergence files, the report and, last, the summary. */
bool study_write(Study *study, Error *error);

static inline int study_last(const Study *study) {
  return study->plan.level_count - 1;
}

#endif
