/* Straight tetrahedra that fill the solid shapes, in coordinates of order one. */
#ifndef WGHEAT_MESH_SOLID_GMSH_SOLID_H
#define WGHEAT_MESH_SOLID_GMSH_SOLID_H

#include "base/list.h"
#include "mesh/solid/surface.h"
#include "scenario/problem.h"

/* A tetrahedron with its region, or a triangle of a boundary or an interface with its surface. */
typedef struct {
  int corners[4];
  int owner;
} Simplex;

typedef LIST(Simplex) SimplexList;

typedef struct {
  Pool pool;
  Point centre; /* a point p of the mesh lies at centre + scale p */
  double scale;
  LIST(Point) points;
  LIST(Surface) surfaces;
  SimplexList cells, skin;
  int coarsenings; /* how often the sizes were doubled, for the ranks to halve them again */
} SolidMesh;

/* Values of Gmsh's option Mesh.Algorithm. */
typedef enum { ALGORITHM_MESH_ADAPT = 1, ALGORITHM_FRONTAL = 6 } SurfaceAlgorithm;

typedef struct {
  SurfaceAlgorithm algorithm;
  double turn_cells; /* the fewest edges around a curved surface */
} SolidRecipe;

/* Fills a zeroed mesh, whose pool the caller frees. */
bool gmsh_fill_solids(const Problem *problem, SolidRecipe recipe, SolidMesh *mesh, Error *error);

#endif
