/* A study's tables, for the terminal and the report. */
#include <math.h>
#include <stdio.h>

#include "study/converge/converge.h"

enum { MOST_LINES = 24 }; /* of one group's quantities in the terminal; the files have the rest */

typedef struct {
  char text[32];
} Figure;

/* `style` is printf's e, f or g. */
static Figure figure(char style, int digits, double value) {
  Figure figure = {"-"};
  if (isfinite(value))
    snprintf(figure.text, sizeof figure.text,
             style == 'e'   ? "%.*e"
             : style == 'f' ? "%.*f"
                            : "%.*g",
             digits, value);
  return figure;
}

#define AS_NORM(value) figure('e', 3, value).text
#define AS_ESTIMATE(value) figure('e', 1, value).text
#define AS_ORDER(value) figure('f', 2, order_rounded(value)).text
#define AS_SHORT(value) figure('g', 4, value).text
#define AS_VALUE(value) figure('g', 8, value).text

/* Over the domain, in the units of u. */
static double root_mean_square_error(const Study *study) {
  return estimate_measure(study, &study->measures[JUDGED_L2], study_last(study)).error /
         sqrt(study->samples.measure);
}

/* Breaks a text at blanks, to fit a terminal. */
static void say_wrapped(const Job *job, const char *label, const char *text) {
  enum { WIDTH = 92 };
  for (; *text; label = "") {
    int length = 0;
    for (int i = 0; !length || (i <= WIDTH && text[length]); i++)
      if (!text[i] || (text[i] == ' ' && i))
        length = i;
    job_say(job, "  %-5s %.*s", label, length, text);
    text += length + (text[length] == ' ');
  }
}

void study_say_plan(const Study *study, int first_change) {
  const Plan *plan = &study->plan;
  const Problem *problem = study->simulation->problem;
  const Job *job = study->job;
  if (study->changes->attempt_count > 1) {
    job_say(job, "%s", "");
    job_say(job, "Starting again");
  }
  for (int i = first_change; i < study->changes->sentence_count; i++)
    say_wrapped(job, "set", study->changes->sentences[i]);
  job_say(job, "  %s of degree %d, %s, on %d levels", method_name(problem->method.name),
          problem->method.degree, plan->transient ? scheme_name(problem->time.scheme) : "steady",
          plan->level_count);
  if (plan->refinement == REFINE_BOTH)
    job_say(job, "  each level halves h and divides the step by %d; orders are in h", plan->step_factor);
  else if (plan->refinement == REFINE_TIME)
    job_say(job, "  each level halves the step, on one mesh");
  else
    job_say(job, "  each level halves h%s",
            plan->sundials    ? " and keeps the tolerance"
            : plan->transient ? " and keeps the step"
                              : "");
  job_say(job, "  judged: L-infinity(L2) and L-infinity(H1) of the %s",
          plan->exact ? "error, as linf_l2 and linf_h1"
                      : "difference from the level before, for lack of `exact`");
  job_say(job, "%s", "");
  job_say(job, "  level          h       step     cells  unknowns    linf_l2  order    linf_h1  order");
}

void study_say_level(const Study *study, int level) {
  const Level *at = &study->levels[level];
  const Measure *l2 = &study->measures[JUDGED_L2], *h1 = &study->measures[JUDGED_H1];
  job_say(study->job, "  %5d %10.4g %10s %9d %9d %10s %6s %10s %6s", level, at->h, AS_SHORT(at->step),
          at->cells, at->unknowns, AS_NORM(l2->values[level]), AS_ORDER(measure_rate(l2, level)),
          AS_NORM(h1->values[level]), AS_ORDER(measure_rate(h1, level)));
  if (level == study_last(study))
    job_say(study->job, "  %-58s %6s %17s", "expected", AS_SHORT(l2->expected), AS_SHORT(h1->expected));
}

static void say_errors(const Study *study) {
  int last = study_last(study);
  job_say(study->job, "  %-23s %10s %6s %9s", "last level, not judged", "", "order", "expected");
  for (const Measure *m = study->measures + JUDGED_COUNT; m < study->measures + study->measure_count; m++)
    if (!m->repeats)
      job_say(study->job, "  %-23s %10s %6s %9s  %s", m->key, AS_NORM(m->values[last]),
              AS_ORDER(measure_rate(m, last)), AS_SHORT(m->expected), m->meaning);
}

static void say_estimates(const Study *study) {
  const Job *job = study->job;
  job_say(job, "  %15s %16s %6s %15s", "last level", "estimated error", "order", "extrapolated");
  for (const Measure *m = study->measures; m < study->measures + study->measure_count; m++) {
    Estimate e = estimate_measure(study, m, study_last(study));
    if (!m->repeats)
      job_say(job, "  %15s %16s %6s %15s  field, %s%s%s", "", AS_ESTIMATE(e.error), AS_ORDER(e.order), "",
              m->key, *e.remark ? ": " : "", e.remark);
  }
  job_say(job, "  %15s %16s %22s  field, root mean square", "", AS_ESTIMATE(root_mean_square_error(study)),
          "");
  int left_out = 0;
  for (int i = 0; i < study->quantity_count; i++) {
    const Quantity *q = &study->quantities[i];
    if (i >= MOST_LINES && q[-MOST_LINES].group == q->group) {
      left_out++;
      continue;
    }
    Estimate e = estimate_quantity(study, q, study_last(study));
    job_say(job, "  %15.8g %16s %6s %15s  %s %s, %s%s%s", q->values[study_last(study)], AS_ESTIMATE(e.error),
            AS_ORDER(e.order), AS_VALUE(e.limit), q->kind, q->name, q->key, *e.remark ? ": " : "", e.remark);
  }
  if (left_out)
    job_say(job, "  and %d more in the files", left_out);
}

void study_say_outcome(const Study *study) {
  static const char *const LABELS[] = {
      [NOTE_PLAIN] = "", [NOTE_PASS] = "ok", [NOTE_WARNING] = "note", [NOTE_FAIL] = "FAIL"};
  job_say(study->job, "%s", "");
  for (int i = 0; i < study->finding_count; i++)
    say_wrapped(study->job, LABELS[study->findings[i].kind], study->findings[i].text);
  job_say(study->job, "%s", "");
  (study->plan.exact ? say_errors : say_estimates)(study);
  job_say(study->job, "%s", "");
  const char *list = changes_list(study->changes, study->changes->given_count, " --set ", " --set ");
  if (list && study->changes->sentence_count)
    job_say(study->job, "The study chose --levels %d%s; --as-given leaves the scenario as it is",
            study->plan.level_count, list);
  if (study->verdict == VERDICT_UNRESOLVED)
    job_say(study->job, "Verdict: %s (the data are finer than the last level)", verdict_name(study->verdict));
  else
    job_say(study->job, "Verdict: %s (an order may fall short by %g)", verdict_name(study->verdict),
            ORDER_TOLERANCE);
}

static void report_levels(const Study *study, Report *report) {
  const char *columns[] = {"level", "h", "step", "cells", "unknowns", "linf_l2", "order", "linf_h1", "order"};
  report_table(report, study->plan.exact ? "Errors" : "Differences from the level before", columns, 9);
  for (int level = 0; level <= study_last(study); level++) {
    const Level *at = &study->levels[level];
    report_cell(report, "%d", level);
    report_cell(report, "%.4g", at->h);
    report_cell(report, "%s", AS_SHORT(at->step));
    report_cell(report, "%d", at->cells);
    report_cell(report, "%d", at->unknowns);
    for (const Measure *m = study->measures; m < study->measures + JUDGED_COUNT; m++) {
      report_cell(report, "%s", AS_NORM(m->values[level]));
      report_cell(report, "%s", AS_ORDER(measure_rate(m, level)));
    }
  }
}

static void report_measures(const Study *study, Report *report) {
  const char *columns[] = {"norm", "meaning", "value", "order", "expected", "estimated error"};
  report_table(report, "Every norm on the last level", columns, study->plan.exact ? 5 : 6);
  for (const Measure *m = study->measures; m < study->measures + study->measure_count; m++) {
    if (m->repeats)
      continue;
    report_cell(report, "%s", m->key);
    report_cell(report, "%s", m->meaning);
    report_cell(report, "%s", AS_NORM(m->values[study_last(study)]));
    report_cell(report, "%s", AS_ORDER(measure_rate(m, study_last(study))));
    report_cell(report, "%s", AS_SHORT(m->expected));
    if (!study->plan.exact)
      report_cell(report, "%s", AS_ESTIMATE(estimate_measure(study, m, study_last(study)).error));
  }
}

static void report_quantities(const Study *study, Report *report) {
  const char *columns[] = {"quantity", "last level", "estimated error", "order", "extrapolated", "remark"};
  report_table(report, "Probes, heat flows, peaks and lesions", columns, 6);
  for (const Quantity *q = study->quantities; q < study->quantities + study->quantity_count; q++) {
    Estimate estimate = estimate_quantity(study, q, study_last(study));
    report_cell(report, "%s %s, %s", q->kind, q->name, q->key);
    report_cell(report, "%.8g", q->values[study_last(study)]);
    report_cell(report, "%s", AS_ESTIMATE(estimate.error));
    report_cell(report, "%s", AS_ORDER(estimate.order));
    report_cell(report, "%s", AS_VALUE(estimate.limit));
    report_cell(report, "%s", estimate.remark);
  }
}

void study_report_tables(const Study *study, Report *report) {
  report_levels(study, report);
  report_measures(study, report);
  if (study->quantity_count)
    report_quantities(study, report);
}
