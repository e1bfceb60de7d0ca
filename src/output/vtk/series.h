/* A VTK time series: solution.pvd, and solution_NNNNNN.vtu for each snapshot. With several ranks each writes
 * solution_NNNNNN_RANK.vtu, and rank 0 adds solution_NNNNNN.pvtu and the .pvd. */
#ifndef WGHEAT_OUTPUT_VTK_SERIES_H
#define WGHEAT_OUTPUT_VTK_SERIES_H

#include "base/archive.h"
#include "base/samples.h"
#include "output/files/folder.h"

#define SERIES_FILE "solution.pvd"

typedef struct Series Series;

typedef struct {
  const SampleGrid *grid; /* this rank's part; read only during series_create() */
  int region_count;
  const char *const *region_names; /* likewise */
  int rank, rank_count;            /* both 0 in a serial run */
} SeriesLayout;

/* Encodes the geometry, once. Writes nothing. `folder` must outlive the series. NULL on failure. */
Series *series_create(Folder *folder, const SeriesLayout *layout, Error *error);
void series_free(Series *series);

/* Writes a snapshot. The first field is stored in double precision and is the one ParaView shows; the others
 * are stored in single precision where their range allows (across ranks, always in double). */
bool series_add(Series *series, double time, const SampleField *fields, int field_count, Error *error);

/* Brings the .pvd up to date. series_add() does so for each of the first 64 snapshots, and then whenever the
 * list has grown by a sixteenth. Call this at the end, on an interruption or failure, and after loading. */
bool series_flush(Series *series, Error *error);

size_t series_count(const Series *series);
void series_archive(Series *series, Archive *archive);

#endif
