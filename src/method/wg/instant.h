/* The data of a System at one time and state: those that system_load was last given. */
#ifndef WGHEAT_METHOD_WG_INSTANT_H
#define WGHEAT_METHOD_WG_INSTANT_H

#include "base/interval.h"
#include "method/kinetics.h"
#include "method/wg/operators.h"

typedef struct {
  double time;                      /* NAN when the timed terms have to be rebuilt in any case */
  Interval window;                  /* the times that a load stands for; see system_set_window */
  double *timed_load;               /* for a system that varies: the cells' load without the terms in u */
  double *lift_values;              /* face_size a lift */
  double least_mean, greatest_mean; /* of u over a cell or a prescribed face; for a conductivity in u */
  double *reaches;                  /* by cell, where some region melts: see Blending */
  Kinetics damage;                  /* at the quadrature points; count is 0 unless some formula reads it */
  double damage_time;               /* the end of the latest step */
} Instant;

/* The state at a batch's quadrature points; only what `uses` names is computed. */
PointState instant_state(const Instant *instant, const Operators *operators, const Batch *batch,
                         unsigned uses, double t, const double *u, int thread);

/* Brings the damage to the end of a step. */
void instant_advance_damage(Instant *instant, const Operators *operators, double t, const double *u);

#endif
