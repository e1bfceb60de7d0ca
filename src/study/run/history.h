/* The tables that get a row at every step: probes.csv and history.csv. */
#ifndef WGHEAT_STUDY_RUN_HISTORY_H
#define WGHEAT_STUDY_RUN_HISTORY_H

#include "output/files/csv.h"
#include "output/report/plot_series.h"
#include "study/simulation/simulation.h"

#define PROBES_FILE "probes.csv"
#define HISTORY_FILE "history.csv"

/* The columns of history.csv. Each named boundary's flow follows, then the controls, the electrodes'
 * voltages, their currents and their powers, and then the errors. */
enum {
  HISTORY_TIME,
  HISTORY_MINIMUM,
  HISTORY_MAXIMUM,
  HISTORY_STORED,
  HISTORY_IMBALANCE,
  HISTORY_SOURCE,
  HISTORY_FLOWS
};

typedef struct {
  int column_count; /* the first is the time */
  const char **columns;
  double *row;
  Csv *csv;
  PlotSeries *series; /* the columns after the time, thinned for plots */
} StepTable;

typedef struct {
  StepTable probes, history;
  bool has_heat, has_errors;
  int first_control, first_electrode; /* columns */
} History;

/* Starts from zero and writes nothing; history_free is due even after a failure. */
bool history_create(Pool *pool, const Simulation *simulation, Folder *folder, History *history, Error *error);
void history_free(History *history);

bool history_start(History *history, Error *error);
bool history_add(History *history, const Simulation *simulation, Error *error);
bool history_flush(History *history, Error *error);
void history_archive(History *history, Archive *archive);

#endif
