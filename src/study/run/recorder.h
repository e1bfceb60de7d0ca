/* Writes a simulation into a result folder as it goes: tables at every step, snapshots when they are due. */
#ifndef WGHEAT_STUDY_RUN_RECORDER_H
#define WGHEAT_STUDY_RUN_RECORDER_H

#include <jansson.h>

#include "measure/drawing.h"
#include "output/report/graphs.h"
#include "output/report/report.h"
#include "output/vtk/series.h"
#include "study/ranks/gathered_samples.h"
#include "study/run/history.h"

typedef struct {
  Pool pool;
  Simulation *simulation;
  Folder *folder;
  History history; /* on rank 0 */
  Drawing drawing;
  double *potential;        /* at its points; NULL without electrodes */
  double *molten;           /* at the sample points, if some region melts */
  GatheredSamples gathered; /* what the viewer shows; does not fit without a report */
  ViewerLayout layout;
  Series *series; /* NULL without snapshots */
  Viewer *viewer; /* on rank 0, if the gathered samples fit */
  Graphs *graphs; /* in its place, in one dimension */
} Recorder;

/* Borrows both. Writes and removes nothing, but refuses if a user's file has a name that it needs.
 * *recorder must be freed even after a failure. */
bool recorder_create(Simulation *simulation, Folder *folder, Recorder **recorder, Error *error);
void recorder_free(Recorder *recorder);

/* Opens the tables: after folder_clear, or after loading the archive. */
bool recorder_start(Recorder *recorder, Error *error);

/* Records the simulation's present state, which followed one at `previous_time`. */
bool recorder_record(Recorder *recorder, double previous_time, Error *error);

/* Brings every file up to date: before a checkpoint, and at any end. */
bool recorder_flush(Recorder *recorder, Error *error);

/* Adds the run's facts, field, plots and tables to a report. */
void recorder_describe(Recorder *recorder, const json_t *results, Report *report);

/* Adds the scenario and its overrides. */
void report_scenario(Report *report, const Problem *problem);

void recorder_archive(Recorder *recorder, Archive *archive);

/* u, its flux if drawn, and whichever of peak, cem43, damage, potential and molten are kept. Returns how
 * many. */
enum { MOST_FIELDS = 7 };
int recorder_fields(const Recorder *recorder, SampleField fields[MOST_FIELDS]);

#endif
