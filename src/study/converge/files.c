/* A study's files. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "output/files/csv.h"
#include "output/files/summary.h"
#include "study/converge/converge.h"
#include "study/simulation/results.h"

enum { LEVEL_COLUMNS = 5 };

static void fill_row(const Study *study, int level, double *row) {
  const Level *at = &study->levels[level];
  dense_copy(LEVEL_COLUMNS, (double[]){level, at->h, at->step, at->cells, at->unknowns}, row);
  row += LEVEL_COLUMNS;
  for (const Measure *m = study->measures; m < study->measures + study->measure_count; m++) {
    *row++ = m->values[level];
    *row++ = measure_rate(m, level);
  }
  for (int i = 0; !study->plan.exact && i < JUDGED_COUNT; i++)
    *row++ = estimate_measure(study, &study->measures[i], level).error;
  for (int i = 0; i < study->quantity_count; i++) {
    Estimate estimate = estimate_quantity(study, &study->quantities[i], level);
    *row++ = study->quantities[i].values[level];
    *row++ = estimate.order;
    *row++ = estimate.error;
  }
}

static int name_columns(Study *study, const char **names) {
  Pool *pool = &study->pool;
  int count = LEVEL_COLUMNS;
  memcpy(names, (const char *[]){"level", "h", "step", "cells", "unknowns"}, LEVEL_COLUMNS * sizeof *names);
  for (const Measure *m = study->measures; m < study->measures + study->measure_count; m++) {
    names[count++] = m->key;
    names[count++] = pool_format(pool, "%s_rate", m->key);
  }
  for (int i = 0; !study->plan.exact && i < JUDGED_COUNT; i++)
    names[count++] = pool_format(pool, "%s_estimate", study->measures[i].key);
  for (int i = 0; i < 3 * study->quantity_count; i++) {
    const Quantity *q = &study->quantities[i / 3];
    names[count++] = pool_format(pool, "%s.%s.%s%s", q->group, q->name, q->key,
                                 (const char *[]){"", "_rate", "_estimate"}[i % 3]);
  }
  return count;
}

static bool write_csv(Study *study, Error *error) {
  int most = LEVEL_COLUMNS + 2 * study->measure_count + JUDGED_COUNT + 3 * study->quantity_count;
  const char **names = POOL_NEW(&study->pool, const char *, most);
  double *row = POOL_NEW(&study->pool, double, most);
  int count = names ? name_columns(study, names) : 0;
  if (study->pool.failed)
    return FAIL_MEMORY(error);
  Csv *csv = csv_create(study->folder, CONVERGENCE_CSV, names, count, error);
  bool ok = csv && csv_start(csv, error);
  for (int level = 0; ok && level <= study_last(study); level++) {
    fill_row(study, level, row);
    ok = csv_add_row(csv, row, error);
  }
  ok = ok && csv_flush(csv, error);
  csv_free(csv);
  return ok;
}

/* Plain LaTeX knows the accented letters of Latin-1, but for eth and thorn; other characters become '?'. */
static void tex_text(Buffer *tex, const char *text) {
  for (const char *start = text; *text; start = text) {
    uint32_t c = text_next_character(&text);
    if (c < 128 && strchr("#$%&_{}", (int)c))
      buffer_format(tex, "\\%c", (int)c);
    else if (c < 128 && strchr("<>|", (int)c))
      buffer_format(tex, "$%c$", (int)c);
    else if (c < 128 && strchr("\\^~", (int)c))
      buffer_text(tex, c == '\\' ? "\\textbackslash{}" : c == '^' ? "\\^{}" : "\\~{}");
    else if ((c >= ' ' && c < 127) || (c >= 0xc0 && c <= 0xff && (c | 0x20) != 0xf0 && (c | 0x20) != 0xfe))
      buffer_add(tex, start, (size_t)(text - start));
    else
      buffer_text(tex, "?");
  }
}

static void tex_cell(Buffer *tex, int decimals, double value) {
  if (isfinite(value))
    buffer_format(tex, " & $%.*f$", decimals, value);
  else
    buffer_text(tex, " & --");
}

static void tex_scientific(Buffer *tex, double value) {
  if (!(value > 0 && isfinite(value))) {
    tex_cell(tex, 0, value);
    return;
  }
  int exponent = (int)floor(log10(value / 0.9995));
  buffer_format(tex, " & $%.2f \\times 10^{%d}$", value / pow(10, exponent), exponent);
}

static void tex_rows(Buffer *tex, const Study *study, const Measure *const *norms, int count) {
  for (int level = 0; level <= study_last(study); level++) {
    buffer_format(tex, "%d", level);
    tex_scientific(tex, study->levels[level].h);
    tex_scientific(tex, study->levels[level].step);
    for (int i = 0; i < count; i++) {
      tex_scientific(tex, norms[i]->values[level]);
      tex_cell(tex, 2, measure_rate(norms[i], level));
    }
    buffer_text(tex, " \\\\\n");
  }
  buffer_text(tex, "\\hline\n\\multicolumn{3}{l}{expected}");
  for (int i = 0; i < count; i++) {
    buffer_text(tex, " &");
    tex_cell(tex, 2, norms[i]->expected);
  }
}

static void tex_table(Buffer *tex, const Study *study, const Measure *const *norms, int count) {
  buffer_text(tex,
              "\n\\begin{table}[ht]\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n\\caption{");
  tex_text(tex, study->simulation->problem->title);
  for (int i = 0; i < count; i++) {
    buffer_text(tex, i ? "; " : ". ");
    tex_text(tex, norms[i]->key);
    buffer_text(tex, ": ");
    tex_text(tex, norms[i]->meaning);
  }
  buffer_format(tex, ".}\n\\begin{tabular}{*{%d}{r}}\n\\hline\nlevel & $h$ & $\\tau$", 3 + 2 * count);
  for (int i = 0; i < count; i++) {
    buffer_text(tex, " & \\multicolumn{2}{r}{");
    tex_text(tex, norms[i]->key);
    buffer_text(tex, ", order}");
  }
  buffer_text(tex, " \\\\\n\\hline\n");
  tex_rows(tex, study, norms, count);
  buffer_text(tex, " \\\\\n\\hline\n\\end{tabular}\n\\end{table}\n");
}

static int list_distinct(const Study *study, const Measure **norms) {
  int count = 0;
  for (int i = 0; i < study->measure_count; i++)
    if (!study->measures[i].repeats)
      norms[count++] = &study->measures[i];
  return count;
}

static bool write_tex(const Study *study, Error *error) {
  const Measure *norms[MOST_MEASURES];
  Buffer tex = {0};
  buffer_text(&tex, "% A whole document. Its tables need no package, and can be copied into another.\n"
                    "\\documentclass{article}\n\\begin{document}\n");
  for (int first = 0, count = list_distinct(study, norms); first < count; first += JUDGED_COUNT)
    tex_table(&tex, study, norms + first, count - first < JUDGED_COUNT ? 1 : JUDGED_COUNT);
  buffer_text(&tex, "\n\\end{document}\n");
  bool ok = buffer_write(&tex, study->folder, CONVERGENCE_TEX, error);
  buffer_free(&tex);
  return ok;
}

typedef struct {
  double x[MOST_LEVELS];
  PlotCurve curves[MOST_MEASURES];
  Plot judged, others;
} Plots;

static void make_plots(const Study *study, Plots *plots) {
  const Measure *norms[MOST_MEASURES];
  bool in_time = study->plan.refinement == REFINE_TIME;
  int count = list_distinct(study, norms);
  for (int level = 0; level <= study_last(study); level++)
    plots->x[level] = in_time ? study->levels[level].step : study->levels[level].h;
  for (int i = 0; i < count; i++)
    plots->curves[i] = (PlotCurve){norms[i]->key, (size_t)study->plan.level_count, plots->x, norms[i]->values,
                                   i < JUDGED_COUNT && !isnan(norms[i]->expected) ? norms[i]->expected : 0};
  plots->judged = (Plot){.title = "Convergence, with the expected slopes",
                         .x_label = in_time ? "step" : "h",
                         .y_label = study->plan.exact ? "error" : "difference from the level before",
                         .log_x = true,
                         .log_y = true,
                         .curve_count = JUDGED_COUNT,
                         .curves = plots->curves};
  plots->others = plots->judged;
  plots->others.title = "The other norms";
  plots->others.curve_count = count - JUDGED_COUNT;
  plots->others.curves += JUDGED_COUNT;
}

static bool write_report(Study *study, const Plots *plots, Error *error) {
  const Problem *problem = study->simulation->problem;
  Report *report = report_create(problem->title, "wgheat converge", error);
  TRY(report);
  report_heading(report, "Convergence");
  for (int i = 0; i < study->finding_count; i++)
    report_note(report, study->findings[i].kind, "%s", study->findings[i].text);
  for (int i = 0; i < study->changes->sentence_count; i++)
    report_note(report, NOTE_WARNING, "%s", study->changes->sentences[i]);
  report_plot(report, &plots->judged);
  report_plot(report, &plots->others);
  study_report_tables(study, report);
  report_heading(report, "The last level");
  recorder_describe(study->recorder, study->results, report);
  report_scenario(report, problem);
  bool ok = report_write(report, study->folder, error);
  report_free(report);
  return ok;
}

/* From here on NULL stands for lack of memory: Jansson's constructors and setters pass it on. */
static json_t *appended(json_t *array, json_t *item) {
  if (json_array_append_new(array, item) == 0)
    return array;
  json_decref(array);
  return NULL;
}

static json_t *with(json_t *object, const char *key, json_t *value) {
  if (json_object_set_new(object, key, value) == 0)
    return object;
  json_decref(object);
  return NULL;
}

static json_t *json_numbers(const Study *study, const double *values) {
  json_t *array = json_array();
  for (int level = 0; level <= study_last(study); level++)
    array = appended(array, summary_number(values[level]));
  return array;
}

static json_t *json_measure(const Study *study, const Measure *measure) {
  double rates[MOST_LEVELS];
  for (int level = 0; level <= study_last(study); level++)
    rates[level] = measure_rate(measure, level);
  json_t *object =
      json_pack("{sssososo}", "meaning", measure->meaning, "expected", summary_number(measure->expected),
                "values", json_numbers(study, measure->values), "rates", json_numbers(study, rates));
  if (study->plan.exact)
    return object;
  return with(object, "estimate", summary_number(estimate_measure(study, measure, study_last(study)).error));
}

static json_t *json_quantity(const Study *study, const Quantity *q) {
  Estimate e = estimate_quantity(study, q, study_last(study));
  return json_pack("{sosososososs}", "key", json_sprintf("%s.%s.%s", q->group, q->name, q->key), "values",
                   json_numbers(study, q->values), "order", summary_number(e.order), "estimate",
                   summary_number(e.error), "extrapolated", summary_number(e.limit), "remark", e.remark);
}

static json_t *json_changes(const Changes *changes) {
  json_t *array = json_array();
  for (int i = 0; i < changes->sentence_count; i++)
    array = appended(array, summary_text(changes->sentences[i]));
  return array;
}

static json_t *json_overrides(const Changes *changes) {
  json_t *array = json_array();
  for (int i = changes->given_count; i < changes->source.override_count; i++)
    if (!changes_is_replaced(changes, i))
      array = appended(array, summary_text(changes->overrides[i]));
  return array;
}

static json_t *json_study(const Study *study) {
  json_t *levels = json_array(), *norms = json_object(), *quantities = json_array(), *findings = json_array();
  for (const Level *at = study->levels; at <= study->levels + study_last(study); at++)
    levels = appended(levels, json_pack("{sfsosisisisf}", "h", at->h, "step", summary_number(at->step),
                                        "cells", at->cells, "unknowns", at->unknowns, "steps", at->steps,
                                        "seconds", at->seconds));
  for (int i = 0; i < study->measure_count; i++)
    norms = with(norms, study->measures[i].key, json_measure(study, &study->measures[i]));
  for (int i = 0; i < study->quantity_count; i++)
    quantities = appended(quantities, json_quantity(study, &study->quantities[i]));
  for (int i = 0; i < study->finding_count; i++)
    findings = appended(findings, summary_text(study->findings[i].text));
  return json_pack("{sssbsssbsfsosososososo}", "in", refinement_name(study->plan.refinement), "exact",
                   study->plan.exact, "verdict", verdict_name(study->verdict), "passed",
                   study->verdict < VERDICT_FLATTENED, "tolerance", ORDER_TOLERANCE, "findings", findings,
                   "changes", json_changes(study->changes), "overrides", json_overrides(study->changes),
                   "levels", levels, "norms", norms, "quantities", quantities);
}

bool study_write(Study *study, Error *error) {
  Plots plots;
  make_plots(study, &plots);
  TRY(write_csv(study, error) && write_tex(study, error) &&
      plot_write(&plots.judged, study->folder, CONVERGENCE_SVG, error));
  TRY(!study->simulation->problem->output.report || write_report(study, &plots, error));
  if (json_object_set_new(study->results, "convergence", json_study(study)))
    return FAIL_MEMORY(error);
  return summary_write(study->folder, study->results, error);
}
