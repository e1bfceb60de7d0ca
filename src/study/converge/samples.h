/* Solutions on different meshes and steps, compared at fixed points and common times. The points are spread
 * evenly over each cell of the coarsest mesh, without pattern, and their weights integrate over the domain.
 */
#ifndef WGHEAT_STUDY_CONVERGE_SAMPLES_H
#define WGHEAT_STUDY_CONVERGE_SAMPLES_H

#include "study/simulation/simulation.h"

enum { SAMPLES_MOST_TIMES = 34 };

typedef struct {
  double at[3], weight;
  int region;
} SamplePoint;

typedef struct {
  int point_count, width; /* a point has `width` values: u, then its gradient */
  SamplePoint *points;
  double measure; /* the sum of the weights */
  int time_count;
  double times[SAMPLES_MOST_TIMES]; /* the start, then ends of the coarsest steps, which every level shares */
} Samples;

/* Norms of one solution or of a difference: at the last time, and the largest over the common times. */
typedef struct {
  double l2, h1, linf_l2, linf_h1, maximum;
} SampleNorms;

/* Follows one simulation. `kept` and `other` have point_count * width values for each time. */
typedef struct {
  const Samples *samples;
  const double *other; /* an earlier simulation's values, or NULL */
  double *kept;        /* where this one's go, or NULL */
  SampleNorms size, difference;

  int next_time;
  int *cells;    /* one a point; MESH_NONE where this mesh misses it */
  double *bases; /* `width` rows of the space's size, for each point */
} Sampler;

bool samples_create(Pool *pool, const Simulation *coarsest, Samples *samples, Error *error);

/* Room for one simulation's values, or NULL. */
double *samples_new_values(Pool *pool, const Samples *samples);

/* Finds the points in the simulation's mesh. The first three members must be set, and the others zero. */
bool sampler_locate(Pool *pool, Sampler *sampler, Simulation *simulation, Error *error);

/* To be called with every state; it passes over those between the common times. */
void sampler_observe(Sampler *sampler, const Simulation *simulation);

#endif
