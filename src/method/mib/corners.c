/* Where an interface turns by an angle a, the least power p solves sin(p pi) = m sin(p a), with
 * m = |k1 - k2| / (k1 + k2). So p is below a given power if the right side exceeds the left at that power. */
#include "method/mib/corners.h"

static const double HARMLESS_POWER = 0.85;

typedef struct {
  const Arc *arc; /* of the greater contrast */
  Vector point;
  double turn, contrast;
  double severity; /* m sin(p a) / sin(p pi) at the harmless power */
} Corner;

/* The greater conductivity over the lesser; 1 if either has no proper value there. */
static double contrast_across(const Problem *problem, const Arc *arc, Vector point) {
  double k[2];
  for (int side = 0; side < 2; side++)
    k[side] = formula_value(problem->regions[arc->regions[side]].conductivity[0][0].formula,
                            (double[VARIABLE_COUNT]){point.x, point.y});
  return k[0] > 0 && k[1] > 0 && isfinite(k[0] + k[1]) ? fmax(k[0] / k[1], k[1] / k[0]) : 1;
}

/* Between two ends of arcs. Past the peak of the sine a sharper corner counts as no better, since the grid
 * cannot resolve its tip. */
static Corner corner_between(const Problem *problem, const Geometry *geometry, const int ends[2]) {
  Corner corner = {.point = geometry->vertices[geometry_end_vertex(geometry, ends[0])]};
  for (int i = 0; i < 2; i++) {
    const Arc *arc = &geometry->arcs[ends[i] / 2];
    double contrast = contrast_across(problem, arc, corner.point);
    corner.arc = !i || contrast > corner.contrast ? arc : corner.arc;
    corner.contrast = fmax(corner.contrast, contrast);
  }
  corner.turn = M_PI - fabs(vector_turn(geometry_end_direction(geometry, ends[0]),
                                        geometry_end_direction(geometry, ends[1])));
  corner.severity = (1 - 2 / (corner.contrast + 1)) * sin(fmin(HARMLESS_POWER * corner.turn, M_PI_2)) /
                    sin(HARMLESS_POWER * M_PI);
  return corner;
}

static bool is_worse(const Corner *a, const Corner *b) {
  return a->severity > b->severity || (a->severity == b->severity && a->turn > b->turn);
}

static Corner find_worst(const Problem *problem, const Geometry *geometry, const int *earlier) {
  Corner worst = {0};
  for (int end = 0; end < 2 * geometry->arc_count; end++) {
    for (int other = earlier[end]; other >= 0; other = earlier[other]) {
      if (arc_is_outer(&geometry->arcs[end / 2]) || arc_is_outer(&geometry->arcs[other / 2]))
        continue;
      Corner corner = corner_between(problem, geometry, (int[]){other, end});
      worst = is_worse(&corner, &worst) ? corner : worst;
    }
  }
  return worst;
}

bool corners_note(const Problem *problem, const Geometry *geometry, Mesh *mesh, Error *error) {
  const int *earlier = geometry_chain_ends(geometry, &mesh->pool);
  mesh->notes = POOL_NEW(&mesh->pool, const char *, 1);
  if (!earlier || !mesh->notes)
    return FAIL_MEMORY(error);
  Corner worst = find_worst(problem, geometry, earlier);
  if (!worst.arc || worst.severity <= 1)
    return true;
  mesh->notes[mesh->note_count++] =
      pool_format(&mesh->pool,
                  "the interface between regions '%s' and '%s' has a corner of %.0f degrees at (%g, %g), "
                  "where the conductivities "
                  "differ by a factor of %.3g and the flux is unbounded; the method mib converges slowly and "
                  "erratically with such "
                  "corners, so use the method wg with size in place of grid",
                  problem->regions[worst.arc->regions[0]].name, problem->regions[worst.arc->regions[1]].name,
                  180 * (1 - worst.turn / M_PI), worst.point.x, worst.point.y, worst.contrast);
  return mesh->notes[0] || FAIL_MEMORY(error);
}
