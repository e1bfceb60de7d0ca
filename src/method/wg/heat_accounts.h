/* The heat that the sources and sinks of a System bring in, at its Instant. See system_heat_rates. */
#ifndef WGHEAT_METHOD_WG_HEAT_ACCOUNTS_H
#define WGHEAT_METHOD_WG_HEAT_ACCOUNTS_H

#include "space/space.h"

typedef struct {
  double supplied;                   /* the integral of the supply */
  double supplied_magnitude;         /* the same without cancellation between cells */
  double released;                   /* on interfaces */
  double face_total, face_magnitude; /* of the loads on all faces, and the same without cancellation */
  double *sink_moments;              /* (sink, phi) for each cell; NULL when no region has a sink */
} HeatAccounts;

/* Takes the supply from the cell entries of a load that has no lifts in it yet. */
void heat_accounts_sum_supply(HeatAccounts *accounts, const Space *space, const double *load);

/* Sets the rates of solution.h that do not cross the boundary. */
void heat_accounts_rates(const HeatAccounts *accounts, const Space *space, const double *u, double *rates);

#endif
