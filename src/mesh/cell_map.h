/* A smooth map from a reference triangle, square or tetrahedron onto a cell, which agrees with its faces. */
#ifndef WGHEAT_MESH_CELL_MAP_H
#define WGHEAT_MESH_CELL_MAP_H

#include "mesh/draft_faces.h"

typedef struct {
  int dimension, size;
  int order; /* the highest of the faces' */
  Point corners[4];
  Patch faces[4];
} CellMap;

/* For a cell of three or four vertices. */
void cell_map_init(CellMap *map, const DraftFaces *shapes, int cell);

/* The reference point of a vertex: 0, e1, e2, e3 for a simplex; 0, e1, e1 + e2, e2 for a square. */
Point cell_map_corner(const CellMap *map, int corner);

Point cell_map_apply(const CellMap *map, Point reference);

#endif
