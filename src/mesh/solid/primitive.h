/* The faces of a solid primitive, from its numbers. */
#ifndef WGHEAT_MESH_SOLID_PRIMITIVE_H
#define WGHEAT_MESH_SOLID_PRIMITIVE_H

#include "geometry/sets.h"
#include "mesh/solid/surface.h"

enum { PRIMITIVE_MOST_FACES = 6 };

typedef struct {
  Surface surface; /* a plane's origin is the middle of the face */
  Box box;         /* holds the face */
  double rim;      /* the radius of a cylinder's or a cone's end; infinite for other faces */
} PrimitiveFace;

/* Of any but a box. */
Surface primitive_curved_surface(const Shape *shape);

/* Returns how many. Face i of a box lies at its number i. A cylinder's two ends come before its side. */
int primitive_faces(const Shape *shape, PrimitiveFace faces[PRIMITIVE_MOST_FACES]);

double primitive_volume(const Shape *shape);

/* Negative inside, and zero on the faces, beside which it is the distance from them. */
double primitive_height(const Shape *shape, Point point);

/* Whether both nodes are primitives, and their bounds come within `reach` of each other. */
bool primitives_are_near(const SetNode *a, const SetNode *b, double reach);

#endif
