#include "measure/regions.h"

#include <math.h>

enum { RADIUS = 3, LEVEL, CORNER_SIZE };

/* A simplex in a cell's frame. Each corner also has its radius (1 unless axisymmetric) and a level. */
typedef struct {
  double corners[4][CORNER_SIZE];
} Piece;

/* In proportion to its measure; the factor is the same throughout a cell. */
static double piece_measure(int dimension, const Piece *piece) {
  Frame frame = {.axes[2][2] = 1};
  double radius = piece->corners[0][RADIUS];
  for (int b = 0; b < dimension; b++) {
    radius += piece->corners[b + 1][RADIUS];
    for (int a = 0; a < dimension; a++)
      frame.axes[b][a] = piece->corners[b + 1][a] - piece->corners[0][a];
  }
  return fabs(frame_determinant(&frame)) * radius;
}

/* The part where the linear level is positive. Cutting an edge that crosses zero leaves two pieces with fewer
 * such edges. */
static double positive_measure(int dimension, const Piece *piece) {
  int high = -1, low = -1;
  for (int i = 0; i <= dimension; i++) {
    high = piece->corners[i][LEVEL] > 0 ? i : high;
    low = piece->corners[i][LEVEL] < 0 ? i : low;
  }
  if (high < 0 || low < 0)
    return low < 0 ? piece_measure(dimension, piece) : 0;
  const double *above = piece->corners[high], *below = piece->corners[low];
  double fraction = above[LEVEL] / (above[LEVEL] - below[LEVEL]);
  Piece upper = *piece, lower = *piece;
  for (int a = 0; a < CORNER_SIZE; a++)
    upper.corners[low][a] = lower.corners[high][a] =
        a == LEVEL ? 0 : above[a] + fraction * (below[a] - above[a]);
  return positive_measure(dimension, &upper) + positive_measure(dimension, &lower);
}

/* A dose is exponential in u, so its logarithm is what varies about linearly between sample points. */
static Piece piece_of_cell(const Space *space, int cell, int index, const double *dose, double threshold) {
  const Cell *own = &space->cells[cell];
  const Lattice *samples = &own->table->samples;
  Piece piece = {0};
  for (int i = 0; i <= space->dimension; i++) {
    int point = samples->pieces[(space->dimension + 1) * index + i];
    double *corner = piece.corners[i], x = own->frame.origin[0];
    for (int b = 0; b < space->dimension; b++) {
      corner[b] = samples->points[b * samples->point_count + point];
      x += corner[b] * own->frame.axes[b][0];
    }
    corner[RADIUS] = space->axisymmetric ? x : 1;
    corner[LEVEL] = log(fmax(dose[space_sample_index(space, cell, point)] / threshold, 1e-300));
  }
  return piece;
}

static double lesion_fraction(const Space *space, int cell, const double *dose, double threshold) {
  const Lattice *samples = &space->cells[cell].table->samples;
  int dead = 0;
  for (int point = 0; dose && point < samples->point_count; point++)
    dead += dose[space_sample_index(space, cell, point)] >= threshold;
  if (dead == 0 || dead == samples->point_count)
    return dead > 0;
  double part = 0, whole = 0;
  for (int i = 0; i < samples->piece_count; i++) {
    Piece piece = piece_of_cell(space, cell, i, dose, threshold);
    part += positive_measure(space->dimension, &piece);
    whole += piece_measure(space->dimension, &piece);
  }
  return part / whole;
}

static void integrate_cell(const Tracker *tracker, int cell, const double *values, RegionIntegrals *region) {
  const Space *space = tracker->space;
  Batch batch = space_single_batch(space, &cell);
  double *weights = batch_scratch_row(&tracker->scratch, 0, 0), moments[BASIS_MAX_SIZE] = {0};
  int used = space->axisymmetric ? space->size : 1; /* unweighted, all but the first have mean zero */
  batch_weights(space, &batch, weights);
  dense_product(used, 1, batch.point_count, batch.table->basis.values, weights, moments);
  region->measure += moments[0];
  if (!values)
    return;
  region->integral += dense_dot((size_t)used, moments, values + times(cell, space->size));
  region->lesion_cem43 += moments[0] * lesion_fraction(space, cell, tracker->dose.cem43.total, LESION_CEM43);
  region->lesion_damage +=
      moments[0] * lesion_fraction(space, cell, tracker->dose.damage.total, LESION_DAMAGE);
}

void regions_integrate(const Tracker *tracker, const double *values, RegionIntegrals *regions) {
  const Mesh *mesh = tracker->space->mesh;
  for (int r = 0; r < tracker->region_count; r++)
    regions[r] = (RegionIntegrals){0};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    integrate_cell(tracker, cell, values, &regions[mesh->cell_to_region[cell]]);
  team_sum(mesh->team, tracker->region_count * (int)(sizeof *regions / sizeof(double)), (double *)regions);
}
