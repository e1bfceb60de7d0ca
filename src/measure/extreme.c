#include "measure/extreme.h"

#include <math.h>

#include "measure/climb.h"

Extreme extreme_none(Sense sense) {
  return (Extreme){.value = -sense_sign(sense) * INFINITY, .cell = MESH_NONE};
}

static void offer(const Search *search, int cell, const double local[3], double value, Extreme *best) {
  if (!(sense_sign(search->sense) * (value - best->value) > 0))
    return;
  const Frame *frame = &search->cones->space->cells[cell].frame;
  *best = (Extreme){.value = value, .cell = cell};
  for (int a = 0; a < 3; a++)
    best->at[a] = frame->origin[a] + (local[0] * frame->axes[0][a] + local[1] * frame->axes[1][a] +
                                      local[2] * frame->axes[2][a]);
}

static int index_of_greatest(int count, double sign, const double *values) {
  int found = 0;
  double greatest = -INFINITY;
  for (int i = 0; i < count; i++) {
    found = sign * values[i] > greatest ? i : found;
    greatest = sign * values[i] > greatest ? sign * values[i] : greatest;
  }
  return found;
}

void extreme_pick(const Search *search, int cell, int count, const double *local, const double *values,
                  Extreme *best) {
  int found = index_of_greatest(count, sense_sign(search->sense), values);
  double point[3] = {0};
  for (int a = 0; a < search->cones->space->dimension; a++)
    point[a] = local[a * count + found];
  offer(search, cell, point, values[found], best);
}

/* `b` carries the sense's sign. The interpolant finds the place, and the field has the last word. */
static void climb_from(const Search *search, int cell, const Cone *cone, const double *b, int node,
                       Extreme *best) {
  Barycentric at = bernstein_node(cone->form, node);
  double sign = sense_sign(search->sense), top = climb(cone->form, b, search->negligible, &at), local[3];
  if (!(top > sign * best->value + search->negligible) && !(search->field && search->thorough))
    return;
  cone_point(cone, &at, local);
  offer(search, cell, local, search->field ? search->field(search->context, cell, local) : sign * top, best);
}

/* The interpolant can pass a value only if one of its Bernstein coefficients does. */
static void search_cone(const Search *search, int cell, const Cone *cone, const double *samples, double bar,
                        Extreme *best) {
  double sign = sense_sign(search->sense), b[BERNSTEIN_MAX_SIZE];
  int size = cone->form->size;
  bernstein_interpolate(cone->form, samples + cone->first, b);
  for (int j = 0; j < size; j++)
    b[j] *= sign;
  int first = search->thorough ? 0 : index_of_greatest(size, 1, b), end = search->thorough ? size : first + 1;
  for (int node = first; node < end; node++)
    if (b[node] > sign * bar && b[node] > sign * best->value + search->negligible)
      climb_from(search, cell, cone, b, node, best);
}

void extreme_search(const Search *search, int cell, const double *samples, double bar, Extreme *best) {
  for (Cone cone = cone_first(search->cones, cell); cone_exists(&cone) && cone.form->order > 1;
       cone_next(&cone))
    search_cone(search, cell, &cone, samples, bar, best);
}
