#include "method/pdwg/element.h"

#include <math.h>

typedef struct {
  const Pdwg *pdwg;
  const PdwgLayout *layout;
  int cell;
  double *block, *load;
  double derivative[2][PDWG_MAX_PRIMAL * PDWG_MAX_DUAL];
  double carried[2][PDWG_MAX_PRIMAL][PDWG_MAX_PRIMAL]; /* Q (b_a phi_j), for each axis a and each j */
  /* The data's projections onto P_k. They give the values on faces, where a formula that switches along a
   * line of the mesh would not know its side. */
  double fits[DATA_COUNT][PDWG_MAX_DUAL];
  double k; /* the stabilizer's weight */
} Element;

/* The cell's basis and the data at one point. */
typedef struct {
  double value[PDWG_MAX_DUAL], slope[2][PDWG_MAX_DUAL];
  double data[DATA_COUNT];
} BasisPoint;

/* `basis` points into rows of `stride` values. */
static BasisPoint point_of_basis(const Element *element, const double *basis, int stride) {
  const PdwgLayout *layout = element->layout;
  BasisPoint point = {0};
  for (int i = 0; i < layout->dual_size; i++)
    point.value[i] = basis[i * stride];
  for (int a = 0; a < 2; a++)
    dense_product(1, layout->dual_size, layout->primal_size, point.value, element->derivative[a],
                  point.slope[a]);
  return point;
}

/* a grad phi_i . direction */
static double conducted(const BasisPoint *point, int i, double dx, double dy) {
  const double *k = point->data;
  return point->slope[0][i] * (k[DATA_KXX] * dx + k[DATA_KXY] * dy) +
         point->slope[1][i] * (k[DATA_KXY] * dx + k[DATA_KYY] * dy);
}

static void add_symmetric(const Element *element, int row, int column, double value) {
  element->block[row * element->layout->size + column] += value;
  element->block[column * element->layout->size + row] += value;
}

/* Adds weight (x y^T + y x^T) to the block. */
static void add_pair(const Element *element, double weight, const double *x, const double *y) {
  for (int i = 0; i < element->layout->size; i++)
    for (int j = 0; x[i] != 0 && j < element->layout->size; j++)
      add_symmetric(element, i, j, weight * x[i] * y[j]);
}

static void add_cell_point(const Element *element, const BasisPoint *point, double weight) {
  const PdwgLayout *layout = element->layout;
  const double *data = point->data;
  for (int i = 0; i < layout->dual_size; i++) {
    double dx = point->slope[0][i], dy = point->slope[1][i];
    double lower = data[DATA_SINK] * point->value[i] - data[DATA_VX] * dx - data[DATA_VY] * dy;
    for (int j = 0; j < layout->primal_size; j++)
      add_symmetric(element, i, layout->first_primal + j,
                    weight * (conducted(point, j, dx, dy) + lower * point->value[j]));
    element->load[i] += weight * data[DATA_SUPPLY] * point->value[i];
  }
}

/* The basis is orthonormal in the mean, and the rule's weights sum to 1. */
static void add_to_projections(Element *element, const BasisPoint *point, double weight) {
  const PdwgLayout *layout = element->layout;
  for (int row = 0; row < DATA_COUNT; row++)
    dense_axpy((size_t)layout->dual_size, weight * point->data[row], point->value, element->fits[row]);
  for (int a = 0; a < 2; a++)
    for (int j = 0; j < layout->primal_size; j++)
      dense_axpy((size_t)layout->primal_size, weight * point->data[DATA_VX + a] * point->value[j],
                 point->value, element->carried[a][j]);
}

static void add_interior(Element *element, const double *data) {
  const Cell *own = &element->pdwg->dual.cells[element->cell];
  const Quadrature *rule = &own->table->rule;
  for (int q = 0; q < rule->count; q++) {
    BasisPoint point = point_of_basis(element, own->table->basis.values + q, rule->count);
    for (int row = 0; row < DATA_COUNT; row++)
      point.data[row] = data[row * rule->count + q];
    add_cell_point(element, &point, own->measure * rule->weights[q]);
    add_to_projections(element, &point, rule->weights[q]);
  }
}

/* The factors of the face terms at one point, as rows over the local vector. */
typedef struct {
  double dual_gap[PDWG_MAX_LOCAL];      /* v_0 - v_b */
  double dual_flux_gap[PDWG_MAX_LOCAL]; /* a grad v_0.n - v_n */
  double dual_flux[PDWG_MAX_LOCAL];     /* v_n */
  double primal_gap[PDWG_MAX_LOCAL];    /* u - u_b */
  double primal_flux[PDWG_MAX_LOCAL];   /* (a grad u - Q b u).n */
} FaceRows;

static void fill_cell_columns(const Element *element, const BasisPoint *point, double nx, double ny,
                              FaceRows *rows) {
  const PdwgLayout *layout = element->layout;
  size_t size = (size_t)layout->primal_size;
  for (int i = 0; i < layout->dual_size; i++) {
    rows->dual_gap[i] = point->value[i];
    rows->dual_flux_gap[i] = conducted(point, i, nx, ny);
  }
  for (int j = 0; j < layout->primal_size; j++) {
    double carried = nx * dense_dot(size, element->carried[0][j], point->value) +
                     ny * dense_dot(size, element->carried[1][j], point->value);
    rows->primal_gap[layout->first_primal + j] = point->value[j];
    rows->primal_flux[layout->first_primal + j] = rows->dual_flux_gap[j] - carried;
  }
}

static void fill_face_columns(const PdwgLayout *layout, int side, const double *basis, int stride,
                              FaceRows *rows) {
  for (int i = 0; i <= layout->degree; i++)
    rows->dual_gap[pdwg_dual_trace_at(layout, side) + i] = -basis[i * stride];
  for (int i = 0; i < layout->degree; i++) {
    rows->dual_flux[pdwg_dual_flux_at(layout, side) + i] = basis[i * stride];
    rows->dual_flux_gap[pdwg_dual_flux_at(layout, side) + i] = -basis[i * stride];
    rows->primal_gap[pdwg_primal_trace_at(layout, side) + i] = -basis[i * stride];
  }
}

/* A flux condition gives the conducted heat, so b gains <b.n u_b, v_b> for what the flow takes along. */
static void add_outflow(const Element *element, int side, const double *basis, int stride, double outflow) {
  const PdwgLayout *layout = element->layout;
  for (int i = 0; i <= layout->degree; i++)
    for (int j = 0; j < layout->degree; j++)
      add_symmetric(element, pdwg_dual_trace_at(layout, side) + i, pdwg_primal_trace_at(layout, side) + j,
                    outflow * basis[i * stride] * basis[j * stride]);
}

static double chord_length(const Mesh *mesh, int face) {
  const double *from = mesh_face_vertex(mesh, face, 0), *to = mesh_face_vertex(mesh, face, 1);
  return hypot(to[0] - from[0], to[1] - from[1]);
}

static void add_face(const Element *element, int side) {
  const Pdwg *pdwg = element->pdwg;
  int face = mesh_cell_faces(pdwg->mesh, element->cell)[side];
  bool open =
      pdwg->mesh->face_to_cell[2 * (size_t)face + 1] == MESH_NONE && pdwg->face_trace[face] != NO_TRACE;
  FacePoints points;
  double basis[PDWG_MAX_DUAL * FACE_MAX_POINTS], h = chord_length(pdwg->mesh, face);
  space_face_points(&pdwg->dual, face, mesh_side(pdwg->mesh, face, element->cell), &points);
  space_basis_at(&pdwg->dual, element->cell, points.count, points.position, basis);
  for (int q = 0; q < points.count; q++) {
    double nx = points.normal[q], ny = points.normal[points.count + q], weight = points.weights[q];
    BasisPoint point = point_of_basis(element, basis + q, points.count);
    for (int row = 0; row <= DATA_VY; row++)
      point.data[row] = dense_dot(PDWG_MAX_DUAL, element->fits[row], point.value);
    FaceRows rows = {0};
    fill_cell_columns(element, &point, nx, ny, &rows);
    fill_face_columns(element->layout, side, points.basis + q, points.count, &rows);
    add_pair(element, weight * element->k / (2 * h * h * h), rows.dual_gap, rows.dual_gap);
    add_pair(element, weight / (2 * element->k * h), rows.dual_flux_gap, rows.dual_flux_gap);
    add_pair(element, -weight, rows.primal_flux, rows.dual_gap);
    add_pair(element, -weight, rows.dual_flux, rows.primal_gap);
    if (open)
      add_outflow(element, side, points.basis + q, points.count,
                  weight * (point.data[DATA_VX] * nx + point.data[DATA_VY] * ny));
  }
}

/* Measures the unknowns from `first` up to `end` in a new unit. */
static void change_unit(const Element *element, int first, int end, double unit) {
  int n = element->layout->size;
  for (int i = first; i < end; i++) {
    element->load[i] *= unit;
    for (int j = 0; j < n; j++) {
      element->block[i * n + j] *= unit;
      element->block[j * n + i] *= unit;
    }
  }
}

/* The mean conductivity, and what the flow adds to it across the cell. Without the second part, a fast flow
 * makes the stabilizer hold b.n u continuous, and that locks the solution. */
static double stabilizer_weight(const Element *element, double h) {
  double conductivity = (element->fits[DATA_KXX][0] + element->fits[DATA_KYY][0]) / 2;
  return conductivity + h * hypot(element->fits[DATA_VX][0], element->fits[DATA_VY][0]);
}

void pdwg_element(const Pdwg *pdwg, int cell, const double *data) {
  const PdwgLayout *layout = &pdwg->layout;
  Element element = {.pdwg = pdwg,
                     .layout = layout,
                     .cell = cell,
                     .block = stiffness_block(&pdwg->matrices, cell),
                     .load = pdwg->x + times(cell, layout->cell_size)};
  for (int a = 0; a < 2; a++)
    space_derivative(&pdwg->dual, cell, a, layout->dual_size, element.derivative[a]);
  add_interior(&element, data);

  bool weighted = pdwg->problem->method.weight_by_conductivity;
  double h = cell_diameter(pdwg->mesh, cell), measure = pdwg->dual.cells[cell].measure;
  element.k = weighted ? stabilizer_weight(&element, h) : 1;
  for (int side = 0; side < PDWG_FACES; side++)
    add_face(&element, side);
  for (int i = 0; !weighted && i < layout->dual_size; i++)
    element.block[i * (layout->size + 1)] += measure;

  /* In these units the cell's own entries are all about k h^2, so pivoting compares like with like. */
  change_unit(&element, 0, layout->dual_size, h * h);
  change_unit(&element, layout->dual_size, layout->first_primal, element.k * h);
  PdwgCell *kept = &pdwg->cells[cell];
  kept->dual_unit = h * h;
  kept->supply = measure * element.fits[DATA_SUPPLY][0];
  for (int j = 0; j < layout->primal_size; j++)
    kept->absorption[j] = measure * element.fits[DATA_SINK][j];
}
