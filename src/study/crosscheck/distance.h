/* The L2 distance between two solutions on one space, at every step of a run. */
#ifndef WGHEAT_STUDY_CROSSCHECK_DISTANCE_H
#define WGHEAT_STUDY_CROSSCHECK_DISTANCE_H

#include "output/files/folder.h"
#include "output/report/report.h"
#include "space/batch.h"

#define CROSSCHECK_FILE "crosscheck.csv"

/* Norms are root mean squares over the body. Those that a distance is relative to are the largest over the
 * whole run, since the norm at one time may be zero. */
typedef struct {
  const Space *space;
  BatchScratch scratch;
  double *first, *work; /* cell unknowns: the reference at t = 0, and scratch */
  double size, change;  /* the reference's largest norm, and its largest distance from `first` */
  size_t count, time_capacity, distance_capacity;
  double *times, *distances; /* count */
  size_t worst;              /* the entry with the largest distance */
} Distances;

/* The arrays go into `pool`. */
bool distances_create(Pool *pool, const Space *space, const double *first, Distances *distances,
                      Error *error);

/* Widens the size and the change to hold a state of the reference. */
void distances_widen(Distances *distances, const double *reference);

bool distances_add(Pool *pool, Distances *distances, double time, const double *u, const double *reference,
                   Error *error);

/* One entry relative to the size of u, and to its change. */
double distance_to_size(const Distances *distances, size_t entry);
double distance_to_change(const Distances *distances, size_t entry);

bool distances_write(const Distances *distances, Folder *folder, Error *error);
bool distances_plot(const Distances *distances, double limit, Report *report, Error *error);

#endif
