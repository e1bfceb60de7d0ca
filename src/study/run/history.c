#include "study/run/history.h"

static bool allocate_table(Pool *pool, int column_count, StepTable *table) {
  table->column_count = column_count;
  table->columns = POOL_NEW(pool, const char *, column_count);
  table->row = POOL_NEW(pool, double, column_count);
  TRY(!pool->failed);
  table->columns[0] = "time";
  return true;
}

static bool name_columns(Pool *pool, const Problem *problem, History *history) {
  static const char *const leading[HISTORY_FLOWS] = {"time",   "minimum",   "maximum",
                                                     "stored", "imbalance", "source_flow"};
  int leading_count = history->has_heat ? HISTORY_FLOWS : HISTORY_STORED;
  int flow_count = history->has_heat ? problem->boundary_count : 0;
  TRY(allocate_table(pool, 1 + problem->probe_count, &history->probes));
  history->first_control = leading_count + flow_count;
  history->first_electrode = history->first_control + problem->control_count;
  TRY(allocate_table(pool,
                     history->first_electrode + ELECTRODE_QUANTITIES * problem->electrode_count +
                         2 * history->has_errors,
                     &history->history));
  for (int i = 0; i < problem->probe_count; i++)
    history->probes.columns[1 + i] = problem->probes[i].name;
  const char **column = history->history.columns;
  for (int i = 0; i < leading_count; i++)
    *column++ = leading[i];
  for (int b = 0; b < flow_count; b++)
    *column++ = pool_format(pool, "heat_flow.%s", problem->boundaries[b].name);
  for (int c = 0; c < problem->control_count; c++)
    *column++ = pool_format(pool, "control.%s", problem->controls[c].name);
  for (ElectrodeQuantity quantity = 0; quantity < ELECTRODE_QUANTITIES; quantity++)
    for (int e = 0; e < problem->electrode_count; e++)
      *column++ = pool_format(pool, "%s.%s", electrode_quantity_name(quantity), problem->electrodes[e].name);
  if (history->has_errors) {
    column[0] = "l2";
    column[1] = "h1";
  }
  return !pool->failed;
}

static bool open_table(StepTable *table, Folder *folder, const char *name, Error *error) {
  return folder_check_name(folder, name, error) &&
         (table->csv = csv_create(folder, name, table->columns, table->column_count, error)) &&
         (table->series = plot_series_create(table->column_count - 1, error));
}

bool history_create(Pool *pool, const Simulation *simulation, Folder *folder, History *history,
                    Error *error) {
  const Problem *problem = simulation->problem;
  history->has_heat = simulation->stepper || simulation->solution.heat;
  history->has_errors = problem->has_exact && problem->output.errors_every_step;
  if (!name_columns(pool, problem, history))
    return FAIL_MEMORY(error);
  return open_table(&history->probes, folder, PROBES_FILE, error) &&
         open_table(&history->history, folder, HISTORY_FILE, error);
}

void history_free(History *history) {
  csv_free(history->probes.csv);
  csv_free(history->history.csv);
  plot_series_free(history->probes.series);
  plot_series_free(history->history.series);
}

bool history_start(History *history, Error *error) {
  return csv_start(history->probes.csv, error) && csv_start(history->history.csv, error);
}

static bool add_row(StepTable *table, double time, Error *error) {
  table->row[0] = time;
  plot_series_add(table->series, time, table->row + 1);
  return csv_add_row(table->csv, table->row, error);
}

static void fill_heat(const Simulation *simulation, double *row) {
  Energy energy = simulation_energy(simulation);
  row[HISTORY_STORED] = energy.stored;
  row[HISTORY_IMBALANCE] = energy.imbalance;
  row[HISTORY_SOURCE] = energy.source_flow;
  dense_copy((size_t)simulation->problem->boundary_count, simulation->solution.heat + HEAT_BOUNDARIES,
             row + HISTORY_FLOWS);
}

static void fill_electrodes(const Simulation *simulation, double *cell) {
  for (ElectrodeQuantity quantity = 0; quantity < ELECTRODE_QUANTITIES; quantity++)
    for (int e = 0; e < simulation->problem->electrode_count; e++)
      *cell++ = joule_electrode(system_joule(simulation->system), e, quantity);
}

bool history_add(History *history, const Simulation *simulation, Error *error) {
  double *row = history->history.row, *end = row + history->history.column_count;
  dense_copy((size_t)simulation->probes.count, simulation->probes.values, history->probes.row + 1);
  row[HISTORY_MINIMUM] = simulation->tracker.range.low;
  row[HISTORY_MAXIMUM] = simulation->tracker.range.high;
  if (history->has_heat)
    fill_heat(simulation, row);
  for (int c = 0; c < simulation->problem->control_count; c++)
    row[history->first_control + c] = simulation->problem->controls[c].dial->value;
  fill_electrodes(simulation, row + history->first_electrode);
  if (history->has_errors) {
    end[-2] = simulation->errors.l2;
    end[-1] = simulation->errors.h1;
  }
  return add_row(&history->probes, simulation->time, error) &&
         add_row(&history->history, simulation->time, error);
}

bool history_flush(History *history, Error *error) {
  return csv_flush(history->probes.csv, error) && csv_flush(history->history.csv, error);
}

void history_archive(History *history, Archive *archive) {
  csv_archive(history->probes.csv, archive);
  csv_archive(history->history.csv, archive);
  plot_series_archive(history->probes.series, archive);
  plot_series_archive(history->history.series, archive);
}
