/* The problem's data at single points, checked. */
#ifndef WGHEAT_METHOD_MIB_DATA_H
#define WGHEAT_METHOD_MIB_DATA_H

#include "method/mib/cut.h"

/* Fails if the value is not finite. */
bool datum_at_point(const Datum *datum, Vector point, Vector normal, double *value, Error *error);

/* Also fails if it is not positive. */
bool conductivity_at_point(const Region *region, Vector point, double *value, Error *error);

/* A point in the cell's region, in or near the cell. */
Vector cell_inner_point(const CutGrid *cut, int cell);

/* The prescribed value at a node of the boundary. */
bool boundary_node_value(const Problem *problem, const CutGrid *cut, int node, double *value, Error *error);

#endif
