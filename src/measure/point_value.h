/* The field at one point. */
#ifndef WGHEAT_MEASURE_POINT_VALUE_H
#define WGHEAT_MEASURE_POINT_VALUE_H

#include "mesh/locate.h"
#include "scenario/problem.h"
#include "space/space.h"

/* A point on a face or at a vertex takes the mean over the cells of its region that meet there. */
typedef struct {
  int region, cell_count;
  bool on_interface;
  int *cells;
  double *basis; /* basis_size values for each cell, already divided by their number */
} PointValue;

/* Finds the point in `region`, or with MESH_NONE in the best conductor there, whose field is smoothest.
 * Outside, it gets no region and no cells. On a part of a mesh all ranks call this, and each keeps its own
 * cells. Returns false when memory runs out. */
bool point_value_find(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                      const double point[3], int region, PointValue *spot);

/* On a part of a mesh, this rank's term of the value. */
double point_value_read(const PointValue *spot, const Space *space, const double *values);

/* A region's conductivity at a point; `variables` as for formula_value. */
double region_conductivity(const Region *region, int row, int column, const double variables[VARIABLE_COUNT]);

#endif
