/* Evaluates the face terms, and adds them to F. */
#include <math.h>

#include "method/wg/face_terms.h"

/* u at the term's points: the mean of the two sides, which on a boundary are the same. */
static void find_face_values(const System *system, FaceTerm *term, const double *u) {
  const CellMatrices *m = &system->matrices;
  int nf = m->trace_size;
  for (int f = 0; f < term->face_count; f++) {
    double mean[FACE_MAX_SIZE] = {0};
    int lift = system->face_lift[term->faces[f].face];
    for (int side = 0; side < 2; side++)
      dense_axpy((size_t)nf, 0.5, u + trace_offset(m, trace_of(system, term->faces[f], side)), mean);
    if (lift >= 0)
      dense_axpy((size_t)nf, 0.5, system->lift_values + times(lift, nf), mean);
    dense_product_tn(term->face_points, 1, nf, term->basis, mean, term->u + f * term->face_points);
  }
}

static bool check_coefficient(const FaceTerm *term, const double *coefficient, double t, Error *error) {
  for (int q = 0; q < term->points.count; q++)
    if (coefficient[q] < 0) {
      coefficient_report_sign(&term->evaluator.data[1], "zero or more", coefficient[q],
                              term->points.position + q, term->points.count, t, term->u + q, error);
      return false;
    }
  return true;
}

static bool check_emissivity(const FaceTerm *term, double t, Error *error) {
  Points points = {term->points.count, term->points.position, term->points.normal, NULL};
  const double *values =
      evaluator_run(&term->emissivity, points, (PointState){.t = t, .u = term->u}, 0, error);
  for (int q = 0; values && q < points.count; q++)
    if (fabs(values[q] - 0.5) > 0.5 + 1e-12) {
      coefficient_report_sign(term->emissivity.data, "from 0 to 1", values[q], points.position + q,
                              points.count, t, term->u + q, error);
      return false;
    }
  return values;
}

/* Leaves the load's density in row 0 and the link's in row 1. As in the cells, Newton's slope goes into A. */
static void combine_boundary(const FaceTerm *term, double *rows) {
  int count = term->points.count;
  double *supply = rows, *transfer = rows + count;
  for (int q = 0; q < count; q++) {
    double slope = term->evaluator.count == 4 ? usable_slope(rows[3 * count + q], transfer[q]) : transfer[q];
    supply[q] += (slope - transfer[q]) * term->u[q];
    transfer[q] = slope + rows[2 * count + q];
  }
}

/* The conductance of side A's cell to its face, or infinity if that varies or a flow adds to it. */
static double cell_conductance(const System *system, const FaceTerm *term, int f) {
  int face = term->faces[f].face,
      cell = system->mesh->face_to_cell[2 * (size_t)face + (size_t)term->faces[f].side];
  int region = system->mesh->cell_to_region[cell];
  if (system->variations[region].diffusion || system->problem->regions[region].has_velocity)
    return INFINITY;
  int row = face_column(system, cell, face), nf = system->space->face_size;
  double measure =
      dense_dot((size_t)term->face_points, term->moments + times(f, nf * term->face_points), term->basis);
  return fabs(stiffness_block(&system->matrices, cell)[row * (local_size(&system->matrices, cell) + 1)]) /
         measure;
}

/* A contact this much better than the cell beside it is perfect. More would only drown the cell in rounding.
 */
static void limit_conductance(const System *system, const FaceTerm *term, double *conductance) {
  for (int f = 0; f < term->face_count; f++) {
    double most = 1e6 * cell_conductance(system, term, f);
    for (int q = f * term->face_points; q < (f + 1) * term->face_points; q++)
      conductance[q] = fmin(conductance[q], most);
  }
}

/* Leaves side A's load density in row 0 and side B's in row 2: half the release, and +- conductance * jump.
 */
static void combine_contact(const FaceTerm *term, double *rows) {
  int count = term->points.count;
  for (int q = 0; q < count; q++) {
    double half = rows[q] / 2, offset = rows[count + q] * rows[2 * count + q];
    rows[q] = half + offset;
    rows[2 * count + q] = half - offset;
  }
}

static void integrate_face(System *system, const FaceTerm *term, int f, const double *rows) {
  int nf = system->space->face_size, q = term->face_points, count = term->points.count;
  const double *moments = term->moments + times(f, nf * q), *own = rows + f * q;
  double *loads = term->loads + times(f, 2 * nf), scaled[FACE_MAX_SIZE * FACE_MAX_POINTS];
  dense_product(nf, 1, q, moments, own, loads);
  if (term->kind == TERM_CONTACT)
    dense_product(nf, 1, q, moments, own + 2 * count, loads + nf);
  if (term->first_lift >= 0) {
    double *lift = system->lift_values + times(term->first_lift + f, nf);
    dense_product(nf, 1, nf, term->inverse_grams + times(f, nf * nf), loads, lift);
    for (int i = 0; i < nf && term->kind == TERM_JUMP; i++)
      lift[i] = -lift[i];
  }
  if (term->first_link >= 0) {
    dense_scale_columns(nf, q, moments, own + count, scaled);
    dense_product_nt(nf, nf, q, scaled, term->basis, link_block(&system->matrices, term->first_link + f));
  }
}

static bool update_term(System *system, FaceTerm *term, const double *u, Error *error) {
  double t = term->frequency == ONCE ? 0 : system->time;
  if (term->frequency == EACH_ITERATION)
    find_face_values(system, term, u);
  double *rows = evaluator_run(&term->evaluator, term->points, (PointState){.t = t, .u = term->u}, 0, error);
  TRY(rows && (!term->emissivity.count || check_emissivity(term, t, error)));
  if (term->first_link >= 0)
    TRY(check_coefficient(term, rows + term->points.count, t, error));
  if (term->kind == TERM_BOUNDARY)
    combine_boundary(term, rows);
  if (term->kind == TERM_CONTACT) {
    limit_conductance(system, term, rows + term->points.count);
    combine_contact(term, rows);
  }
  for (int f = 0; f < term->face_count; f++)
    integrate_face(system, term, f, rows);
  return true;
}

bool face_terms_update(System *system, Frequency frequency, const double *u, Error *error) {
  for (int i = 0; i < system->term_count; i++)
    if (system->terms[i].frequency == frequency)
      TRY(update_term(system, &system->terms[i], u, error));
  return true;
}

static void add_term_load(System *system, const FaceTerm *term, double *load) {
  int nf = system->space->face_size;
  for (int f = 0; f < term->face_count; f++)
    for (int side = 0; side < (term->kind == TERM_CONTACT ? 2 : 1); side++) {
      const double *part = term->loads + times(2 * f + side, nf);
      dense_axpy((size_t)nf, 1, part,
                 load + trace_offset(&system->matrices, trace_of(system, term->faces[f], side)));
      system->released += term->kind == TERM_BOUNDARY ? 0 : *part;
    }
}

/* A lift is known, so its columns of the cell's block move to the right-hand side. */
static void add_lift_load(const System *system, int index, double *load) {
  const CellMatrices *m = &system->matrices;
  Lift lift = system->lifts[index];
  int cell = system->mesh->face_to_cell[2 * (size_t)lift.face + (size_t)lift.side];
  int n = local_size(m, cell), n0 = m->cell_size, nf = m->trace_size;
  int column = face_column(system, cell, lift.face);
  const double *block = stiffness_block(m, cell), *values = system->lift_values + times(index, nf);
  double product[LOCAL_MAX_SIZE];
  if (m->symmetric) /* rows are contiguous, and columns are not */
    dense_product_tn(n, 1, nf, block + column * n, values, product);
  for (int i = 0; i < n && !m->symmetric; i++)
    product[i] = dense_dot((size_t)nf, block + i * n + column, values);
  dense_axpy((size_t)n0, -1, product, load + times(cell, n0));
  for (int slot = m->slot_start[cell], row = n0; slot < m->slot_start[cell + 1]; slot++, row += nf)
    if (m->slot_trace[slot] != NO_TRACE)
      dense_axpy((size_t)nf, -1, product + row, load + trace_offset(m, m->slot_trace[slot]));
}

void face_terms_add_load(System *system, double *load) {
  system->released = 0;
  for (int i = 0; i < system->term_count; i++)
    if (system->terms[i].first_lift < 0)
      add_term_load(system, &system->terms[i], load);
  for (int i = 0; i < system->lift_count; i++)
    add_lift_load(system, i, load);
}
