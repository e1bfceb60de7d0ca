#include "mesh/solid/periodic.h"

#include "mesh/boundary/twins.h"

static const double SAME_PLACE = 1e-5, SAME_AREA = 1e-4; /* of the domain's width, and relative */

static bool is_copy(const ModelFace *face, const ModelFace *copy, Point shift) {
  return face->regions[1] == REGION_NONE && copy->regions[1] == REGION_NONE &&
         point_distance(point_add(face->box.lower, 1, shift), copy->box.lower) < SAME_PLACE &&
         point_distance(point_add(face->box.upper, 1, shift), copy->box.upper) < SAME_PLACE &&
         fabs(face->measure - copy->measure) < SAME_AREA * face->measure;
}

static void copy_faces(Gmsh *gmsh, const SolidModel *model, Point shift) {
  const ModelFace *first = model->model_faces.items, *end = first + model->model_faces.count;
  double affine[16] = {1, 0, 0, shift.at[0], 0, 1, 0, shift.at[1], 0, 0, 1, shift.at[2], 0, 0, 0, 1};
  for (const ModelFace *face = first; face < end; face++)
    for (const ModelFace *copy = first; copy < end; copy++)
      if (is_copy(face, copy, shift))
        GMSH(gmsh, ModelMeshSetPeriodic, 2, &(int){copy->tag}, 1, &(int){face->tag}, 1, affine, 16);
}

/* Between the outermost planes along each axis. The boxes of model faces have a margin. */
static Box box_of_planes(const SolidModel *model) {
  Box box = EMPTY_BOX;
  for (int i = 0; i < model->model_faces.count; i++) {
    const Surface *surface = &model->mesh->surfaces.items[model->model_faces.items[i].surface];
    for (int a = 0; a < 3 && surface->kind == SURFACE_PLANE; a++)
      if (fabs(surface->axis.at[a]) > 1 - SAME_PLACE * SAME_PLACE) {
        box.lower.at[a] = lesser(box.lower.at[a], surface->origin.at[a]);
        box.upper.at[a] = greater(box.upper.at[a], surface->origin.at[a]);
      }
  }
  return box;
}

bool model_match_sides(Gmsh *gmsh, const SolidModel *model, Error *error) {
  const Problem *problem = model->sets.problem;
  Box box = box_of_planes(model);
  Point across[3] = {0}, shifts[MOST_SHIFTS];
  for (int a = 0; a < 3; a++)
    across[a].at[a] = box.upper.at[a] - box.lower.at[a];
  int count = periodic_shifts(problem, across, shifts);
  for (int i = 0; i < count; i++)
    copy_faces(gmsh, model, shifts[i]);
  if (!count || gmsh_check(gmsh, NO_ORIGIN, &(Error){0}))
    return true;
  return FAIL_INPUT(
      error, problem_first_periodic(problem)->periodic_origin,
      "the periodic sides do not match: they have like faces whose edges differ. Draw the shapes that "
      "cross one side as shifted copies of those that cross the other");
}
