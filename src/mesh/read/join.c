/* Corners are sorted along an oblique direction, which no row of a mesh is square to. Each then needs
 * comparing only with the few that follow it within its tolerance. */
#include "mesh/read/join.h"

#include <stdlib.h>

#include "mesh/validate.h"

static const Point OBLIQUE = {{0.7853981633974483, 0.5436563656918090, 0.2959320287214730}};

typedef struct {
  double height, tolerance;
  int node;
} Corner;

static int compare_corners(const void *first, const void *second) {
  const Corner *a = first, *b = second;
  if (a->height != b->height)
    return a->height < b->height ? -1 : 1;
  return a->node - b->node;
}

/* Sets each corner's shortest distance to another corner of its cells; other nodes keep 0. */
static void measure_spacing(const MshFile *file, int dimension, double *spacing) {
  for (const MshElement *cell = file->elements; cell < file->elements + file->element_count; cell++) {
    const int *nodes = file->element_nodes + cell->first;
    for (int i = 0; i < cell->type->corner_count && cell->type->dimension == dimension; i++) {
      double least = spacing[nodes[i]] > 0 ? spacing[nodes[i]] : INFINITY;
      for (int j = 0; j < cell->type->corner_count; j++) {
        double distance = point_distance(msh_node(file, cell, i), msh_node(file, cell, j));
        least = distance > 0 ? lesser(least, distance) : least;
      }
      spacing[nodes[i]] = least;
    }
  }
}

static void sweep(const MshFile *file, int count, const Corner *corners, int *node_to_kept) {
  for (const Corner *corner = corners; corner < corners + count; corner++) {
    if (node_to_kept[corner->node] != MESH_NONE)
      continue;
    node_to_kept[corner->node] = corner->node;
    Point point = point_load(file->coordinates + 3 * (size_t)corner->node);
    for (const Corner *other = corner + 1;
         other < corners + count && other->height - corner->height <= corner->tolerance; other++) {
      double distance = point_distance(point, point_load(file->coordinates + 3 * (size_t)other->node));
      if (node_to_kept[other->node] == MESH_NONE && distance <= lesser(corner->tolerance, other->tolerance))
        node_to_kept[other->node] = corner->node;
    }
  }
}

bool msh_join_nodes(const MshFile *file, int dimension, int *node_to_kept) {
  Pool pool = {0};
  double *spacing = POOL_NEW(&pool, double, file->node_count);
  Corner *corners = POOL_NEW(&pool, Corner, file->node_count);
  bool ok = !pool.failed;
  if (ok) {
    int count = 0;
    measure_spacing(file, dimension, spacing);
    for (int node = 0; node < file->node_count; node++) {
      node_to_kept[node] = MESH_NONE;
      double height = point_dot(OBLIQUE, point_load(file->coordinates + 3 * (size_t)node));
      if (spacing[node] > 0)
        corners[count++] =
            (Corner){height, isinf(spacing[node]) ? 0 : MESH_CONTACT_GAP * spacing[node], node};
    }
    qsort(corners, (size_t)count, sizeof *corners, compare_corners);
    sweep(file, count, corners, node_to_kept);
  }
  pool_free(&pool);
  return ok;
}
