/* A smooth map from a reference triangle, square or tetrahedron onto a cell, which agrees with its faces. */
#ifndef WGHEAT_MESH_CELL_MAP_H
#define WGHEAT_MESH_CELL_MAP_H

#include "mesh/draft_faces.h"

enum { CELL_MAP_MAX_NODES = 84 };

typedef struct {
  int dimension, size;
  int order; /* the highest of the faces' */
  Point corners[4];
  Patch faces[4];
  Point bends[CELL_MAP_MAX_NODES]; /* a curved tetrahedron's, at its Lagrange nodes */
} CellMap;

/* For a cell of three or four vertices. */
void cell_map_init(CellMap *map, const DraftFaces *shapes, int cell);

/* Likewise. `vertices` gets the mesh's numbers of the map's corners. */
void cell_map_of_mesh(CellMap *map, const Mesh *mesh, int cell, int vertices[4]);

/* The reference point of a vertex: 0, e1, e2, e3 for a simplex; 0, e1, e1 + e2, e2 for a square. */
Point cell_map_corner(const CellMap *map, int corner);

Point cell_map_apply(const CellMap *map, Point reference);

/* For a tetrahedron's map of this order: what the bend at each node adds at a reference point, and to the
 * derivatives along the three reference axes. */
void cell_map_shapes(int order, Point reference, double shapes[CELL_MAP_MAX_NODES][4]);

/* In two dimensions: whether straight edges inside the cell could come close to its curved ones, as in a
 * curved layer or a cusp. */
bool cell_map_is_strongly_bent(const CellMap *map);

/* In two dimensions: whether the cell is far thinner than it is wide. */
bool cell_map_is_sliver(const CellMap *map);

/* Gives the edge between two of the draft's vertices the shape of the image of a reference segment. */
bool cell_map_add_edge(const CellMap *map, Point start, Point end, MeshDraft *draft, int from, int to);

#endif
