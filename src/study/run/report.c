/* A run's part of report.html. */
#include "study/run/recorder.h"
#include "study/simulation/figures.h"
#include "study/simulation/results.h"

static void add_verdict(const json_t *results, Report *report) {
  const json_t *causes = results_find(results, "accuracy.causes");
  Error verdict;
  if (results_verdict(results, &verdict))
    report_note(report, json_is_true(results_find(results, "accuracy.met")) ? NOTE_PASS : NOTE_FAIL, "%s",
                verdict.message);
  for (size_t i = 0; i < json_array_size(causes); i++)
    report_note(report, NOTE_WARNING, "%s.", json_string_value(json_array_get(causes, i)));
}

static void add_facts(const Simulation *simulation, const json_t *results, Report *report) {
  const Problem *problem = simulation->problem;
  report_fact(report, "Method", "%s, degree %d", method_name(problem->method.name), problem->method.degree);
  report_fact(report, "Cells", "%.0f", results_number(results, "cells"));
  report_fact(report, "Unknowns", "%.0f", results_number(results, "unknowns"));
  if (problem->time.transient)
    report_fact(report, "Steps", "%d of %s", simulation_steps_taken(simulation),
                scheme_name(problem->time.scheme));
  report_fact(report, "Factorizations", "%.0f (%s)", results_number(results, "factorizations"),
              simulation_solver_name(simulation));
  if (results_number(results, "iterations") > 0)
    report_fact(report, "Iterations", "%.0f", results_number(results, "iterations"));
  report_fact(report, problem->time.transient ? "Range at the end" : "Range", "%s to %s",
              results_figure(results, NULL, NULL, "minimum", 6).text,
              results_figure(results, NULL, NULL, "maximum", 6).text);
  if (simulation->solution.heat)
    report_fact(report, "Energy imbalance", "%.2g (bookkeeping, not accuracy)",
                results_number(results, "energy.imbalance"));
  const json_t *notes = json_object_get(results, "notes");
  for (size_t i = 0; i < json_array_size(notes); i++)
    report_note(report, NOTE_WARNING, "%s", json_string_value(json_array_get(notes, i)));
}

/* Columns `first` to `end` of a table against time. */
static void add_plot(Report *report, const StepTable *table, int first, int end, const char *title,
                     bool log_y) {
  PlotCurve curves[PLOT_MAX_CURVES];
  int count = 0;
  for (int column = first; column < end && count < PLOT_MAX_CURVES; column++)
    curves[count++] = plot_series_curve(table->series, column - 1, table->columns[column]);
  if (count)
    report_plot(
        report,
        &(Plot){.title = title, .x_label = "t", .log_y = log_y, .curve_count = count, .curves = curves});
}

static void add_plots(const History *history, Report *report) {
  const StepTable *table = &history->history;
  int errors = table->column_count - 2 * history->has_errors;
  report_heading(report, "Over time");
  for (int first = 1; first < history->probes.column_count && first < 4 * PLOT_MAX_CURVES;
       first += PLOT_MAX_CURVES)
    add_plot(report, &history->probes, first, history->probes.column_count, "Probes", false);
  add_plot(report, table, HISTORY_MINIMUM, HISTORY_STORED, "Extremes of u", false);
  add_plot(report, table, HISTORY_STORED, HISTORY_IMBALANCE, "Energy stored since t = 0", false);
  add_plot(report, table, HISTORY_SOURCE, history->first_control, "Heat flow into the body", false);
  add_plot(report, table, history->first_control, history->first_electrode, "Controls", false);
  static const char *const TITLES[ELECTRODE_QUANTITIES] = {"Voltage", "Current into the body",
                                                           "Electrical power"};
  int count = (errors - history->first_electrode) / ELECTRODE_QUANTITIES;
  for (int i = 0, first = history->first_electrode; i < ELECTRODE_QUANTITIES; i++, first += count)
    add_plot(report, table, first, first + count, TITLES[i], false);
  add_plot(report, table, errors, table->column_count, "Errors", true);
}

enum { MOST_COLUMNS = 12 };

/* An object of objects with the same keys, as a row for each. */
static void add_table(Report *report, const char *caption, const char *first_column, const json_t *results,
                      const char *group) {
  json_t *rows = json_object_get(results, group);
  const char *columns[MOST_COLUMNS] = {first_column}, *name, *key;
  json_t *row, *value;
  int count = 1;
  json_object_foreach(json_object_iter_value(json_object_iter(rows)), key, value) {
    if (count < MOST_COLUMNS)
      columns[count++] = key;
  }
  if (count > 1)
    report_table(report, caption, columns, count);
  json_object_foreach(rows, name, row) {
    report_cell(report, "%s", name);
    for (int i = 1; i < count; i++)
      report_cell(report, "%s", results_figure(results, group, name, columns[i], 6).text);
  }
}

static void add_errors(Report *report, json_t *errors) {
  const char *key;
  json_t *value;
  if (errors)
    report_table(report, "Errors", (const char *[]){"norm", "error"}, 2);
  json_object_foreach(errors, key, value) {
    report_cell(report, "%s", key);
    report_number(report, json_number_value(value));
  }
}

void recorder_describe(Recorder *recorder, const json_t *results, Report *report) {
  add_verdict(results, report);
  add_facts(recorder->simulation, results, report);
  report_heading(report, "Field");
  if (recorder->viewer)
    report_viewer(report, recorder->viewer);
  else if (recorder->graphs)
    report_graphs(report, recorder->graphs);
  else
    report_note(report, NOTE_WARNING,
                "The field is too large to gather from the ranks; view its snapshots in ParaView.");
  if (recorder->simulation->problem->time.transient)
    add_plots(&recorder->history, report);
  report_heading(report, "Results");
  add_table(report, "Regions", "region", results, "regions");
  add_table(report, "Probes", "probe", results, "probes");
  add_table(report, "Controls", "control", results, "controls");
  add_table(report, "Electrodes", "electrode", results, "electrodes");
  add_table(report, "Boundaries, into the body", "boundary", results, "boundaries");
  add_errors(report, json_object_get(results, "errors"));
}

void report_scenario(Report *report, const Problem *problem) {
  report_heading(report, "Scenario");
  report_listing(report, problem->file, problem->text);
  for (int i = 0; i < problem->override_count; i++)
    report_fact(report, "--set", "%s", problem->overrides[i]);
}
