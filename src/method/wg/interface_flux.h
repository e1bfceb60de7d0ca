/* The heat that crosses each interface face, from the method's conservative face flux. On side A this is the
 * Lagrange multiplier of Mu, Wang, Wei, Ye and Zhao, with its sign changed. */
#ifndef WGHEAT_METHOD_WG_INTERFACE_FLUX_H
#define WGHEAT_METHOD_WG_INTERFACE_FLUX_H

#include "method/system.h"

typedef struct {
  int interface;  /* an index into the problem's interfaces */
  int face, side; /* the mesh's face, and which of its sides is A */
  uint64_t place; /* of the face in the order of the whole mesh; only among faces gathered from ranks */
  double midpoint[3];
  double normal[3]; /* at the midpoint, leaving A */
  double measure;   /* with the weight of axisymmetry */
  double leaving;   /* heat per time out of A */
  double entering;  /* heat per time into B: more by what the face releases */
} InterfaceFace;

typedef struct {
  int count;
  InterfaceFace *faces; /* sorted by interface, in the caller's pool */
} InterfaceFlux;

/* Both use the data of the latest system_load. Of a team, rank 0 gets every face, numbered as in the whole
 * mesh, and the others none. */
bool interface_flux_find(Pool *pool, const System *system, const double *u, InterfaceFlux *flux,
                         Error *error);

/* Appends the L2 error of the flux leaving side A, over all interfaces; nothing if there are none, or if the
 * exact flux has no value there. */
bool interface_flux_error(const System *system, double t, const double *u, Norms *norms, Error *error);

#endif
