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
 * cell_count is 0 if it lies outside. Returns false when memory runs out. */
bool point_value_find(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                      const double point[3], int region, PointValue *spot);

/* The two halves of point_value_find. The first needs the whole mesh. The second may be given a space on one
 * rank's part; it keeps the cells there, and point_value_read then gives this rank's term of the value. */
bool point_value_locate(Pool *pool, const Problem *problem, const Mesh *mesh, const MeshLocator *locator,
                        const double point[3], int region, PointValue *spot);
bool point_value_attach(Pool *pool, const Space *space, const double point[3], PointValue *spot);

double point_value_read(const PointValue *spot, const Space *space, const double *values);

/* A region's conductivity at a point; `variables` as for formula_value. */
double region_conductivity(const Region *region, int row, int column, const double variables[VARIABLE_COUNT]);

#endif
