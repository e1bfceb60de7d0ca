/* The solid shapes as a model of Gmsh's OpenCASCADE kernel: volumes of one region each, which share the
 * model faces between them. Lengths are those of the SolidMesh. */
#ifndef WGHEAT_MESH_SOLID_GMSH_MODEL_H
#define WGHEAT_MESH_SOLID_GMSH_MODEL_H

#include "geometry/sets.h"
#include "mesh/gmsh.h"
#include "mesh/solid/gmsh_solid.h"

typedef struct {
  int tag, region;
  double measure;
} Volume;

/* A bounded part of a surface. */
typedef struct {
  int tag;
  int surface;    /* in the mesh; the model faces of one curved surface share theirs */
  int regions[2]; /* the second is REGION_NONE on the boundary */
  Box box;
  double measure;
} ModelFace;

typedef struct {
  Pool pool;
  Sets sets;
  SolidMesh *mesh;
  LIST(Volume) volumes; /* by tag */
  LIST(ModelFace) model_faces;
} SolidModel;

/* Builds the model once `sets` and `mesh` are set, and gives the mesh its centre, scale and surfaces. */
bool model_build(Gmsh *gmsh, SolidModel *model, Error *error);

/* The volume with a tag, or NULL. */
const Volume *model_find_volume(const SolidModel *model, int tag);

#endif
