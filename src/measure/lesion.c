#include "measure/lesion.h"

#include <math.h>

#include "measure/dose_level.h"
#include "measure/level_set.h"

/* In proportion to measures; the factor is the same throughout a cell. */
typedef struct {
  double dead, whole;
} Tally;

static double radial_weight_at(const Space *space, int cell, const Cone *cone, int node) {
  const Frame *frame = &space->cells[cell].frame;
  double x = frame->origin[0];
  for (int b = 0; b < space->dimension; b++)
    x += cone_coordinates(cone, b)[node] * frame->axes[b][0];
  return space_radial_weight(space, x);
}

/* The Jacobian of the cone's map times the radial weight, in Bernstein form. */
static void find_weight(const Space *space, int cell, const Cone *cone, double *weight) {
  const Bernstein *form = cone->form;
  double map[3][BERNSTEIN_MAX_SIZE], values[BERNSTEIN_MAX_SIZE], sum = 0;
  for (int a = 0; a < form->dimension; a++)
    bernstein_interpolate(form, cone_coordinates(cone, a), map[a]);
  for (int node = 0; node < form->size; node++) {
    Barycentric at = bernstein_node(form, node);
    Frame tangents = frame_without_axes(space->dimension);
    for (int a = 0; a < form->dimension; a++) {
      Jet jet;
      bernstein_jet(form, map[a], &at, &jet);
      for (int b = 0; b < form->dimension; b++)
        tangents.axes[b][a] = jet.slope[b + 1] - jet.slope[0];
    }
    sum += values[node] = frame_determinant(&tangents) * radial_weight_at(space, cell, cone, node);
  }
  for (int node = 0; sum < 0 && node < form->size; node++)
    values[node] = -values[node];
  bernstein_interpolate(form, values, weight);
}

static void tally_smooth(const Space *space, int cell, const Cone *cone, const DoseLevel *level,
                         double threshold, Tally *tally) {
  double weight[BERNSTEIN_MAX_SIZE], excess[BERNSTEIN_MAX_SIZE];
  find_weight(space, cell, cone, weight);
  for (int j = 0; j < cone->form->size; j++) {
    excess[j] = level->b[j] - threshold;
    tally->whole += weight[j] / cone->form->size;
  }
  if (level->ceiling >= threshold)
    tally->dead += level_set_of_polynomial(cone->form, excess, weight);
}

/* A cone's pieces are listed together, and there are order^dimension of them. */
static void tally_rough(const Space *space, int cell, const Cone *cone, const DoseLevel *level,
                        double threshold, Tally *tally) {
  int d = space->dimension, count = lattice_piece_count(d, cone->form->order);
  const int *corners = cone->samples->pieces + cone->first / cone->form->size * count * (d + 1);
  for (int piece = 0; piece < count; piece++, corners += d + 1) {
    Frame edges = frame_without_axes(space->dimension);
    double excess[4] = {0}, weights[4] = {0};
    for (int i = 0; i <= d; i++) {
      excess[i] = level->values[corners[i] - cone->first] - threshold;
      weights[i] = radial_weight_at(space, cell, cone, corners[i] - cone->first);
    }
    for (int a = 0; a < d; a++) {
      const double *x = cone->samples->points + a * cone->samples->point_count;
      for (int b = 0; b < d; b++)
        edges.axes[b][a] = x[corners[b + 1]] - x[corners[0]];
    }
    double size = fabs(frame_determinant(&edges));
    tally->dead += size * level_set_of_linear(d, excess, weights);
    tally->whole += size * level_set_of_linear(d, (double[4]){0}, weights);
  }
}

static double dead_share(const Tracker *tracker, const Kinetics *dose, double threshold, int cell) {
  Interval bounds = dose_level_bounds(tracker, dose, cell);
  if (bounds.low >= threshold || !(bounds.high >= threshold))
    return bounds.low >= threshold;
  Tally tally = {0};
  for (Cone cone = cone_first(&tracker->cones, cell); cone_exists(&cone); cone_next(&cone)) {
    DoseLevel level;
    dose_level_find(tracker, dose, cell, &cone, &level);
    (level.smooth ? tally_smooth : tally_rough)(tracker->space, cell, &cone, &level,
                                                dose_level_of(&level, threshold), &tally);
  }
  return fmin(fmax(tally.dead / tally.whole, 0), 1);
}

double lesion_in_cell(const Tracker *tracker, const Kinetics *dose, double threshold, int cell) {
  double share = dose->total ? dead_share(tracker, dose, threshold, cell) : 0;
  return share > 0 ? share * space_cell_volume(tracker->space, cell) : 0;
}
