#include "study/converge/samples.h"

#include <math.h>

/* A norm from this many points is good to about 1%, and so an order to 0.02. */
enum { WANTED_POINTS = 20000 };

/* Roberts' low-discrepancy sequence in the unit cube, from the root of g^4 = g + 1. */
static void spread_evenly(int index, double unit[3]) {
  double increment = 1;
  for (int a = 0; a < 3; a++) {
    increment /= 1.2207440846057596;
    unit[a] = fmod(0.5 + increment * (index + 1), 1);
  }
}

static void cell_centre(const Mesh *mesh, int cell, double centre[3]) {
  int d = mesh->dimension, count = mesh_cell_face_count(mesh, cell);
  dense_zero(3, centre);
  for (int corner = 0; corner < count * d; corner++)
    for (int a = 0; a < 3; a++)
      centre[a] +=
          mesh_face_vertex(mesh, mesh_cell_faces(mesh, cell)[corner / d], corner % d)[a] / (count * d);
}

/* A cell is a union of cones from its centre over its faces. The point picks a cone and a place in it; its
 * weight is an unbiased estimate of the cell's measure. */
static SamplePoint point_in_cell(const Mesh *mesh, int cell, int index) {
  int d = mesh->dimension, count = mesh_cell_face_count(mesh, cell);
  double unit[3], centre[3], on_face[3], normal[3], height = 0;
  spread_evenly(index, unit);
  int side = (int)(unit[0] * count), face = mesh_cell_faces(mesh, cell)[side];
  double reference[2] = {unit[0] * count - side, unit[2]}, fraction = pow(unit[1], 1.0 / d);
  if (d == 3 && reference[0] + reference[1] > 1) {
    reference[0] = 1 - reference[0];
    reference[1] = 1 - reference[1];
  }
  cell_centre(mesh, cell, centre);
  mesh_face_map(mesh, face, 1, reference, on_face, normal);
  SamplePoint point = {.region = mesh->cell_to_region[cell]};
  for (int a = 0; a < d; a++) {
    point.at[a] = centre[a] + fraction * (on_face[a] - centre[a]);
    height += (on_face[a] - centre[a]) * normal[a];
  }
  point.weight =
      fmax(0, mesh_side(mesh, face, cell) ? -height : height) * count * reference_simplex_measure(d);
  return point;
}

static void choose_times(const Simulation *simulation, Samples *samples) {
  int steps = simulation_step_count(simulation), stride = steps / (SAMPLES_MOST_TIMES - 1) + 1;
  samples->time_count = 1;
  for (SchedulePosition position = {0}; position.taken < steps;) {
    double end = schedule_next(&simulation->stepper->schedule, &position).end;
    if ((steps - position.taken) % stride == 0)
      samples->times[samples->time_count++] = end;
  }
}

bool samples_create(Pool *pool, const Simulation *coarsest, Samples *samples, Error *error) {
  const Space *space = coarsest->solution.space;
  const Mesh *mesh = space->mesh;
  int each = WANTED_POINTS / mesh->cell_count + 1;
  *samples = (Samples){.point_count = each * mesh->cell_count, .width = 1 + mesh->dimension};
  if (!(samples->points = POOL_NEW(pool, SamplePoint, samples->point_count)))
    return FAIL_MEMORY(error);
  for (int i = 0; i < samples->point_count; i++) {
    SamplePoint point = point_in_cell(mesh, i / each, i);
    point.weight *= space_radial_weight(space, fabs(point.at[0])) / each;
    samples->points[i] = point;
    samples->measure += point.weight;
  }
  choose_times(coarsest, samples);
  return true;
}

double *samples_new_values(Pool *pool, const Samples *samples) {
  return POOL_NEW(pool, double, times(samples->point_count, samples->width * samples->time_count));
}

/* The basis at a point, then its derivative along each axis. `scratch` holds basis_size * (size + 1). */
static void tabulate(const Space *space, int cell, const double at[3], double *scratch, double *rows) {
  double *derivative = scratch + space->basis_size;
  space_basis_at(space, cell, 1, at, scratch);
  dense_copy((size_t)space->size, scratch, rows);
  for (int a = 0; a < space->dimension; a++) {
    space_derivative(space, cell, a, space->size, derivative);
    dense_product(1, space->size, space->gradient_size, scratch, derivative, rows + (a + 1) * space->size);
  }
}

bool sampler_locate(Pool *pool, Sampler *sampler, Simulation *simulation, Error *error) {
  const Samples *samples = sampler->samples;
  const Space *space = simulation->solution.space;
  int stride = samples->width * space->size;
  double *scratch = POOL_NEW(pool, double, times(space->basis_size, space->size + 1));
  sampler->cells = POOL_NEW(pool, int, samples->point_count);
  sampler->bases = POOL_NEW(pool, double, times(samples->point_count, stride));
  if (pool->failed)
    return FAIL_MEMORY(error);
  TRY(simulation_prepare_locator(simulation, error));
  for (int i = 0; i < samples->point_count; i++) {
    const SamplePoint *point = &samples->points[i];
    if (mesh_locate(simulation->locator, point->at, point->region, 1, &sampler->cells[i]))
      tabulate(space, sampler->cells[i], point->at, scratch, sampler->bases + times(i, stride));
    else
      sampler->cells[i] = MESH_NONE;
  }
  return true;
}

/* Adds to the squares of the norms. A point that a mesh misses has NaN, and is left out. */
static void add_point(SampleNorms *norms, double weight, int width, const double *values) {
  if (isnan(values[0]))
    return;
  norms->l2 += weight * values[0] * values[0];
  for (int a = 1; a < width; a++)
    norms->h1 += weight * values[a] * values[a];
  norms->maximum = fmax(norms->maximum, fabs(values[0]));
}

static void finish_time(SampleNorms *norms) {
  norms->linf_l2 = fmax(norms->linf_l2, norms->l2 = sqrt(norms->l2));
  norms->linf_h1 = fmax(norms->linf_h1, norms->h1 = sqrt(norms->h1));
}

static void evaluate(const Sampler *sampler, const Solution *solution, int point, double *values) {
  int size = solution->space->size, width = sampler->samples->width, cell = sampler->cells[point];
  for (int a = 0; a < width; a++)
    values[a] = cell == MESH_NONE ? NAN
                                  : dense_dot((size_t)size, sampler->bases + times(point * width + a, size),
                                              solution->values + times(cell, size));
}

/* The initial state is data, and may be as rough as the user likes, so it counts for the size alone. */
void sampler_observe(Sampler *sampler, const Simulation *simulation) {
  const Samples *samples = sampler->samples;
  int time = sampler->next_time, width = samples->width;
  if (time == samples->time_count || simulation->time < samples->times[time] * (1 - 1e-11))
    return;
  bool compares = sampler->other && (time > 0 || samples->time_count == 1);
  sampler->size.l2 = sampler->size.h1 = sampler->difference.l2 = sampler->difference.h1 = 0;
  for (int i = 0; i < samples->point_count; i++) {
    size_t offset = times(samples->point_count, width * time) + times(i, width);
    double values[4] = {0};
    evaluate(sampler, &simulation->solution, i, values);
    add_point(&sampler->size, samples->points[i].weight, width, values);
    if (sampler->kept)
      dense_copy((size_t)width, values, sampler->kept + offset);
    for (int a = 0; compares && a < width; a++)
      values[a] -= sampler->other[offset + (size_t)a];
    if (compares)
      add_point(&sampler->difference, samples->points[i].weight, width, values);
  }
  finish_time(&sampler->size);
  finish_time(&sampler->difference);
  sampler->next_time++;
}
