/* The molten share f(u), and its integrals over the cells. For these u is taken as linear between a cell's
 * sample points, with its own mean, and the rest is exact. So a front moves smoothly through a cell, and the
 * moments (f, phi) are the gradient of a convex potential. docs/melting.md has the method. */
#ifndef WGHEAT_METHOD_MELTING_PHASES_H
#define WGHEAT_METHOD_MELTING_PHASES_H

#include "base/interval.h"
#include "base/order.h"
#include "scenario/problem.h"
#include "space/batch.h"

/* f rises from 0 at u = `from` to 1 at `from + width`. A sharp melting point has a tiny width, within which u
 * tells the share of a body that rests there. */
typedef struct {
  double latent_heat, from;
  double width; /* 0 in a region that does not melt */
  bool is_sharp;
  bool is_assumed; /* it starts at its melting point, and the data have decided in which phase */
} Ramp;

typedef struct {
  const Problem *problem;
  const Space *space;
  Ramp *ramps;          /* by region */
  double **volumes;     /* by cell: those of its pieces; NULL where nothing melts */
  double *full_moments; /* (1, phi), for each cell */
  double *offsets;      /* likewise: what gives the linear pieces of phi its mean */
  BatchScratch scratch;
} Phases;

/* Borrows both, and belongs to `pool`. NULL when memory runs out. */
Phases *phases_create(Pool *pool, const Problem *problem, const Space *space);

/* Decides the phase of whatever is at a sharp melting point in the first state u. Unless the scenario says,
 * it is the one that the body can leave, given that u stays within `bounds`. */
bool phases_choose_start(Phases *phases, const double *u, Interval bounds, Error *error);

static inline const Ramp *phases_ramp(const Phases *phases, int cell) {
  return &phases->ramps[phases->space->mesh->cell_to_region[cell]];
}

static inline double ramp_share(const Ramp *ramp, double u) {
  return ramp->width > 0 ? lesser(1, greater(0, (u - ramp->from) / ramp->width)) : 0;
}

typedef enum { PHASE_SOLID, PHASE_MOLTEN, PHASE_MIXED } Phase;

typedef struct {
  Phase phase;
  double potential;
  double moments[BASIS_MAX_SIZE]; /* the first is the molten volume */
} CellPhase;

/* `level` has the coefficients of u - from. Unless NULL, `slopes` gets the moments' derivatives by those
 * added, times `factor`. */
void phases_integrate(const Phases *phases, int cell, const double *level, int thread, CellPhase *result,
                      double factor, double *slopes);

/* The coefficients of u - from in a cell. */
void phases_level(const Phases *phases, int cell, const double *u, double *level);

double phases_molten_volume(const Phases *phases, int cell, const double *u);

/* out += the latent heat that the cells take up between two states. */
void phases_add_storage(const Phases *phases, const double *from, const double *to, double *out);

/* The widest range that stands for a sharp melting point; no smaller difference in u means anything. */
double phases_resolution(const Phases *phases);

#endif
