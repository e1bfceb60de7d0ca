/* Under a partition, gaps and jumps are those of w = u / solubility, whose conductivity is solubility * k. */
#include "method/gaps.h"

#include "base/parallel.h"
#include "method/wg/parts.h"
#include "method/wg/stabilizer.h"

/* Fitted to the true errors of smooth, layered and singular solutions; `make verify` checks them. */
static const double GAP_FACTOR = 0.75, FLUX_FACTOR = 0.27, JUMP_FACTOR = 0.45, ENERGY_FACTOR = 0.6;
static const double STRAY_FACTOR = 0.8;
static const double PRESCRIBED_WEIGHT =
    100; /* of a cell beside a prescribed value, in the mean at a vertex */

enum { SHARED_TABLES = 4 * 4 * 4, TABLE_ROWS = FACE_MAX_SIZE + 3 };

/* One face of one cell. */
typedef struct {
  const double
      *table;   /* takes u_0 to Q_b u_0, and then to its values at the face's corners; NULL on the axis */
  float gain;   /* from the gap to the error */
  float weight; /* n.k.n / h_F^2, over k_K / h_K^2 */
} Slot;

struct GapMeter {
  const System *system;
  Slot *slots;
  double *conductances; /* k_K |K|, for w */
  double *widths;
  double *gaps;           /* by slot: the root mean square of u_b - Q_b u_0 */
  double *corners;        /* u_0 at the corners of each side of each face */
  double *corner_weights; /* by side of a face: its say in the mean at a vertex */
  double *vertex_weights; /* their sums; 0 where u need not be continuous */
  double *vertex_means;
  CellGap *cells;
  const double *shared[SHARED_TABLES];
  const double *u;
};

static void load_corners(const Mesh *mesh, int face, double position[9]) {
  int d = mesh->dimension;
  for (int i = 0; i < 3 * d; i++)
    position[i] = mesh_face_vertex(mesh, face, i % d)[i / d];
}

static const double *make_table(Pool *pool, const Space *space, int cell, int face) {
  int nf = space->face_size, n0 = space->size, d = space->dimension;
  double *table = POOL_NEW(pool, double, (nf + d) * n0), corners[9];
  double weighted[FACE_MAX_SIZE * FACE_MAX_POINTS], inverse_gram[FACE_MAX_SIZE * FACE_MAX_SIZE];
  double basis[BASIS_MAX_SIZE * FACE_MAX_POINTS], moments[FACE_MAX_SIZE * BASIS_MAX_SIZE];
  if (!table)
    return NULL;
  FacePoints points;
  space_face_points(space, face, 0, &points);
  space_face_projection(space, &points, weighted, inverse_gram);
  space_basis_at(space, cell, points.count, points.position, basis);
  dense_product_nt(nf, n0, points.count, weighted, basis, moments);
  dense_product(nf, n0, nf, inverse_gram, moments, table);
  load_corners(space->mesh, face, corners);
  space_basis_at(space, cell, d, corners, basis);
  for (int i = 0; i < d * n0; i++)
    table[nf * n0 + i] = basis[i % n0 * d + i / n0];
  return table;
}

/* Flat simplices share a table when the face has the same corners of the reference simplex. */
static const double *find_table(Pool *pool, GapMeter *meter, int cell, int face) {
  const Space *space = meter->system->operators.space;
  int d = space->dimension, key = 0;
  if (space->radial_power || mesh_cell_face_count(space->mesh, cell) > d + 1 ||
      cell_is_curved(space->mesh, cell) || mesh_face_is_image(space->mesh, face))
    return make_table(pool, space, cell, face);
  double corners[9], local[9];
  load_corners(space->mesh, face, corners);
  frame_to_local(&space->cells[cell].frame, d, d, corners, local);
  for (int corner = 0; corner < d; corner++) {
    int place = 0;
    for (int b = 0; b < d; b++)
      place = local[b * d + corner] > 0.5 ? b + 1 : place;
    key = 4 * key + place;
  }
  return meter->shared[key] ? meter->shared[key] : (meter->shared[key] = make_table(pool, space, cell, face));
}

static void describe_cell(Pool *pool, GapMeter *meter, int cell) {
  const System *system = meter->system;
  const Element *element = &system->operators.element;
  const Space *space = system->operators.space;
  const Region *regions = system->problem->regions;
  double k = typical_conductivity(regions, space, cell, system->survey->level);
  meter->conductances[cell] = trace_scale(&system->matrices, cell) * k * space_cell_volume(space, cell);
  for (int slot = space->mesh->cell_face_start[cell]; slot < space->mesh->cell_face_start[cell + 1]; slot++) {
    int face = space->mesh->cell_to_face[slot];
    if (space->mesh->face_to_boundary[face] == MESH_AXIS)
      continue;
    double height = face_height(space, cell, face),
           share = normal_conductivity_share(regions, space, cell, face);
    double penalty =
        stabilizer_penalty(element, space, cell, face) / (element->weight_by_conductivity ? 1 : k);
    double gain = GAP_FACTOR + FLUX_FACTOR * penalty * height / share / (element->degree + 1);
    double across = height / cell_diameter(space->mesh, cell);
    meter->slots[slot] =
        (Slot){find_table(pool, meter, cell, face), (float)gain, (float)(share / (across * across))};
  }
}

static bool is_continuous(const GapMeter *meter, int face) {
  const FaceTerms *faces = &meter->system->faces;
  const Mesh *mesh = meter->system->operators.mesh;
  return mesh->face_to_region[2 * (size_t)face + 1] == MESH_NONE ||
         (faces->face_trace[2 * (size_t)face] == faces->face_trace[2 * (size_t)face + 1] &&
          faces->face_lift[face] < 0);
}

/* Stout cells and good conductors are the most reliable at a vertex. The tips of a fan of needles may all be
 * wrong alike, which the jumps between them do not show. */
static void weigh_corners(GapMeter *meter) {
  const Mesh *mesh = meter->system->operators.mesh;
  size_t d = (size_t)mesh->dimension;
  for (size_t side = 0; side < 2 * (size_t)mesh->face_count; side++) {
    int cell = mesh->face_to_cell[side];
    if (cell == MESH_NONE || mesh->face_to_boundary[side / 2] == MESH_AXIS)
      continue;
    double weight = meter->conductances[cell] /
                    pow(meter->widths[cell], mesh->dimension + meter->system->problem->radial_power);
    meter->corner_weights[side] =
        weight * (meter->system->faces.face_trace[side] == NO_TRACE ? PRESCRIBED_WEIGHT : 1);
    for (size_t i = 0; i < d; i++)
      meter->vertex_weights[mesh->face_to_vertex[side / 2 * d + i]] += meter->corner_weights[side];
  }
  for (size_t i = 0; i < d * (size_t)mesh->face_count; i++)
    if (!is_continuous(meter, (int)(i / d)))
      meter->vertex_weights[mesh->face_to_vertex[i]] = 0;
}

GapMeter *gap_meter_create(Pool *pool, const System *system) {
  const Mesh *mesh = system->operators.mesh;
  GapMeter *meter = POOL_NEW(pool, GapMeter, 1);
  if (!meter)
    return NULL;
  *meter = (GapMeter){.system = system,
                      .slots = POOL_NEW(pool, Slot, mesh->cell_face_start[mesh->cell_count]),
                      .conductances = POOL_NEW(pool, double, mesh->cell_count),
                      .widths = POOL_NEW(pool, double, mesh->cell_count),
                      .corners = POOL_NEW(pool, double, times(mesh->face_count, 2 * mesh->dimension)),
                      .corner_weights = POOL_NEW(pool, double, times(mesh->face_count, 2)),
                      .vertex_weights = POOL_NEW(pool, double, mesh->vertex_count),
                      .vertex_means = POOL_NEW(pool, double, mesh->vertex_count),
                      .gaps = POOL_NEW(pool, double, mesh->cell_face_start[mesh->cell_count]),
                      .cells = POOL_NEW(pool, CellGap, mesh->cell_count)};
  for (int cell = 0; cell < mesh->cell_count && !pool->failed; cell++) {
    describe_cell(pool, meter, cell);
    meter->widths[cell] = cell_diameter(mesh, cell);
  }
  if (pool->failed)
    return NULL;
  weigh_corners(meter);
  return meter;
}

/* The square of the mean of grad u_0. */
static double squared_slope(const Space *space, int cell, const double *u) {
  const Basis *basis = &space->cells[cell].table->basis;
  double inverse[3][3];
  Point slope = {{0}};
  frame_invert(&space->cells[cell].frame, inverse);
  for (int b = 0; b < space->dimension && basis->lower_size; b++)
    slope = point_add(
        slope, dense_dot((size_t)space->size, basis->derivative + b * basis->lower_size * basis->size, u),
        point_load(inverse[b]));
  return point_dot(slope, slope);
}

static void find_gaps(void *context, size_t begin, size_t end) {
  GapMeter *meter = context;
  const Space *space = meter->system->operators.space;
  const Mesh *mesh = space->mesh;
  const CellMatrices *m = &meter->system->matrices;
  int nf = space->face_size, n0 = space->size, d = mesh->dimension;
  for (int cell = (int)begin; cell < (int)end; cell++) {
    double local[LOCAL_MAX_SIZE], seen[TABLE_ROWS];
    const double *trace = local + n0;
    local_state(meter->system, meter->u, cell, local);
    for (int i = 0; m->trace_scales && i < local_size(m, cell); i++)
      local[i] /= m->trace_scales[cell];
    meter->cells[cell].energy = meter->conductances[cell] * squared_slope(space, cell, local);
    for (int slot = mesh->cell_face_start[cell]; slot < mesh->cell_face_start[cell + 1];
         slot++, trace += nf) {
      if (!meter->slots[slot].table)
        continue;
      int face = mesh->cell_to_face[slot];
      double squares = 0;
      dense_product(nf + d, 1, n0, meter->slots[slot].table, local, seen);
      for (int i = 0; i < nf; i++)
        squares += (trace[i] - seen[i]) * (trace[i] - seen[i]);
      meter->gaps[slot] = sqrt(squares);
      for (int i = 0; i < d; i++)
        meter->corners[times(2 * face + mesh_side(mesh, face, cell), d) + (size_t)i] = seen[nf + i];
    }
  }
}

static void find_vertex_means(GapMeter *meter) {
  const Mesh *mesh = meter->system->operators.mesh;
  size_t d = (size_t)mesh->dimension;
  dense_zero((size_t)mesh->vertex_count, meter->vertex_means);
  for (size_t side = 0; side < 2 * (size_t)mesh->face_count; side++)
    for (size_t i = 0; i < d; i++)
      meter->vertex_means[mesh->face_to_vertex[side / 2 * d + i]] +=
          meter->corner_weights[side] * meter->corners[side * d + i];
  for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
    meter->vertex_means[vertex] /= meter->vertex_weights[vertex] > 0 ? meter->vertex_weights[vertex] : 1;
}

/* How far the cell's values at the face's corners are from the means there. */
static double stray_at(const GapMeter *meter, int face, int cell) {
  const Mesh *mesh = meter->system->operators.mesh;
  size_t d = (size_t)mesh->dimension, side = 2 * (size_t)face + (size_t)mesh_side(mesh, face, cell);
  double stray = 0;
  for (size_t i = 0; i < d && meter->corner_weights[side] > 0; i++) {
    int vertex = mesh->face_to_vertex[(size_t)face * d + i];
    if (meter->vertex_weights[vertex] > 0)
      stray = greater(stray, fabs(meter->corners[side * d + i] - meter->vertex_means[vertex]));
  }
  return stray;
}

/* 0 where u need not be continuous, or another rank has the neighbour. Between regions, the poorer conductor
 * answers for most of it. */
static double jump_across(const GapMeter *meter, int face, int cell) {
  const Mesh *mesh = meter->system->operators.mesh;
  const double *corners = meter->corners + times(2 * face, mesh->dimension);
  double jump = 0;
  if (!(meter->corner_weights[2 * (size_t)face] > 0 && meter->corner_weights[2 * (size_t)face + 1] > 0 &&
        is_continuous(meter, face)))
    return 0;
  for (int i = 0; i < mesh->dimension; i++)
    jump = greater(jump, fabs(corners[i] - corners[mesh->dimension + i]));
  if (mesh->face_to_region[2 * (size_t)face] == mesh->face_to_region[2 * (size_t)face + 1])
    return jump;
  int other = mesh->face_to_cell[2 * (size_t)face + !mesh_side(mesh, face, cell)];
  const Cell *cells = meter->system->operators.space->cells;
  double contrast =
      meter->conductances[cell] / cells[cell].measure / (meter->conductances[other] / cells[other].measure);
  return jump * lesser(1, 2 / (1 + contrast));
}

static void find_errors(void *context, size_t begin, size_t end) {
  GapMeter *meter = context;
  const Mesh *mesh = meter->system->operators.mesh;
  int degree = meter->system->operators.element.degree;
  for (int cell = (int)begin; cell < (int)end; cell++) {
    double largest = 0, squares = 0;
    for (int slot = mesh->cell_face_start[cell]; slot < mesh->cell_face_start[cell + 1]; slot++) {
      double from_gap = meter->slots[slot].gain * meter->gaps[slot];
      double from_jump = JUMP_FACTOR * jump_across(meter, mesh->cell_to_face[slot], cell);
      from_jump = greater(from_jump, STRAY_FACTOR * stray_at(meter, mesh->cell_to_face[slot], cell));
      largest = greater(largest, greater(from_gap, from_jump));
      squares += meter->slots[slot].weight * from_gap * from_gap + from_jump * from_jump;
    }
    /* At degree 0 the gaps are the gradient itself, whose error is of a higher order than theirs. */
    double slope = degree ? (degree + 1) / meter->widths[cell] : 0;
    meter->cells[cell].error =
        gap_corner_factor(meter->system->problem) * trace_scale(&meter->system->matrices, cell) * largest;
    meter->cells[cell].energy_error = ENERGY_FACTOR * meter->conductances[cell] * slope * slope * squares;
  }
}

const CellGap *gap_meter_read(GapMeter *meter, const double *u) {
  const Space *space = meter->system->operators.space;
  meter->u = u;
  parallel_ranges((size_t)space->mesh->cell_count, space->threads, find_gaps, meter);
  find_vertex_means(meter);
  parallel_ranges((size_t)space->mesh->cell_count, space->threads, find_errors, meter);
  return meter->cells;
}
