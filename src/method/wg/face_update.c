/* Evaluates the face terms, and adds them to F. */
#include <math.h>

#include "method/wg/parts.h"

/* A contact this much better than the cell beside it is perfect. More would only drown the cell in rounding.
 */
static const double PERFECT_CONTACT = 1e6;
static const double ROUNDING_OF_EMISSIVITY = 1e-12;

/* What is integrated over a term's faces, at its points. */
typedef struct {
  const double *load[2]; /* for the trace of side A, and in imperfect contact for that of side B */
  const double *link;    /* NULL without links */
} Densities;

static double *row_of(const FaceTerm *term, double *rows, int row) {
  return rows + times(row, term->points.count);
}

/* u on side A and side B of a face, which on a boundary are the same. */
static void find_sides(const System *system, const FaceTerm *term, int f, const double *u,
                       double sides[2][FACE_MAX_SIZE]) {
  const CellMatrices *m = &system->matrices;
  int nf = m->trace_size, lift = system->faces.face_lift[term->faces[f].face];
  for (int side = 0; side < 2; side++)
    dense_axpy((size_t)nf, term->solubilities[side],
               u + trace_offset(m, trace_of(&system->faces, term->faces[f], side)), sides[side]);
  if (lift >= 0)
    dense_axpy((size_t)nf, 1, system->instant.lift_values + times(lift, nf), sides[1]);
}

static void find_face_values(const System *system, FaceTerm *term, const double *u) {
  int nf = system->matrices.trace_size;
  for (int f = 0; f < term->face_count; f++) {
    double sides[2][FACE_MAX_SIZE] = {0}, mean[FACE_MAX_SIZE], across[FACE_MAX_SIZE];
    find_sides(system, term, f, u, sides);
    for (int i = 0; i < nf; i++) {
      mean[i] = sides[0][i] / 2 + sides[1][i] / 2;
      across[i] = sides[0][i] - sides[1][i];
    }
    dense_product_tn(term->face_points, 1, nf, term->basis, mean, term->u + f * term->face_points);
    if (term->kind != TERM_BOUNDARY)
      dense_product_tn(term->face_points, 1, nf, term->basis, across, term->across + f * term->face_points);
  }
}

static bool check_coefficient(const FaceTerm *term, double *rows, double t, Error *error) {
  int row = term->kind == TERM_CONTACT ? CONTACT_CONDUCTANCE : BOUNDARY_TRANSFER;
  const double *coefficient = row_of(term, rows, row);
  for (int q = 0; q < term->points.count; q++)
    if (coefficient[q] < 0) {
      coefficient_report_sign(&term->evaluator.data[row], "zero or more", coefficient[q],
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
    if (fabs(values[q] - 0.5) > 0.5 + ROUNDING_OF_EMISSIVITY) {
      coefficient_report_sign(term->emissivity.data, "from 0 to 1", values[q], points.position + q,
                              points.count, t, term->u + q, error);
      return false;
    }
  return values;
}

/* As in the cells, Newton's slope goes into A. Overwrites the rows. */
static Densities boundary_densities(const FaceTerm *term, double *rows) {
  double *supply = row_of(term, rows, BOUNDARY_SUPPLY), *transfer = row_of(term, rows, BOUNDARY_TRANSFER);
  const double *outflow = row_of(term, rows, BOUNDARY_OUTFLOW);
  const double *slopes = face_term_has_slope(term) ? row_of(term, rows, BOUNDARY_SLOPE) : NULL;
  for (int q = 0; q < term->points.count; q++) {
    double slope = slopes ? usable_slope(slopes[q], transfer[q]) : transfer[q];
    supply[q] += (slope - transfer[q]) * term->u[q];
    transfer[q] = slope + outflow[q];
  }
  return (Densities){.load = {supply}, .link = transfer};
}

/* Likewise for a release that falls with u, as by a reaction on the interface. */
static Densities release_densities(const FaceTerm *term, double *rows) {
  double *heat = row_of(term, rows, RELEASE_HEAT), *slopes = row_of(term, rows, RELEASE_SLOPE);
  for (int q = 0; q < term->points.count; q++) {
    slopes[q] = usable_slope(slopes[q], 0);
    heat[q] += slopes[q] * (term->u[q] + term->across[q] / 2);
  }
  return (Densities){.load = {heat}, .link = slopes};
}

/* The conductance of side A's cell to its face, or infinity if that varies or a flow adds to it. */
static double cell_conductance(const System *system, const FaceTerm *term, int f) {
  int face = term->faces[f].face,
      cell = system->operators.mesh->face_to_cell[2 * (size_t)face + (size_t)term->faces[f].side];
  int region = system->operators.mesh->cell_to_region[cell];
  if (system->cells.variations[region].diffusion || system->problem->regions[region].has_velocity)
    return INFINITY;
  int row = face_column(&system->operators, cell, face), nf = system->operators.space->face_size;
  double measure =
      dense_dot((size_t)term->face_points, term->moments + times(f, nf * term->face_points), term->basis);
  return fabs(stiffness_block(&system->matrices, cell)[row * (local_size(&system->matrices, cell) + 1)]) /
         measure;
}

static void limit_conductance(const System *system, const FaceTerm *term, double *conductance) {
  for (int f = 0; f < term->face_count; f++) {
    double most = PERFECT_CONTACT * cell_conductance(system, term, f);
    for (int q = f * term->face_points; q < (f + 1) * term->face_points; q++)
      conductance[q] = fmin(conductance[q], most);
  }
}

/* Each side gets half the release, and +- conductance * jump. Overwrites the rows. */
static Densities contact_densities(const System *system, const FaceTerm *term, double *rows) {
  double *release = row_of(term, rows, CONTACT_RELEASE), *jump = row_of(term, rows, CONTACT_JUMP);
  double *conductance = row_of(term, rows, CONTACT_CONDUCTANCE), *side_a = release, *side_b = jump;
  limit_conductance(system, term, conductance);
  for (int q = 0; q < term->points.count; q++) {
    double half = release[q] / 2, offset = conductance[q] * jump[q];
    side_a[q] = half + offset;
    side_b[q] = half - offset;
  }
  return (Densities){.load = {side_a, side_b}, .link = conductance};
}

static void integrate_face(System *system, const FaceTerm *term, int f, const Densities *densities) {
  int nf = system->operators.space->face_size, q = term->face_points;
  const double *moments = term->moments + times(f, nf * q);
  double *loads = term->loads + times(f, 2 * nf), scaled[FACE_MAX_SIZE * FACE_MAX_POINTS];
  for (int side = 0; side < 2 && densities->load[side]; side++) {
    dense_product(nf, 1, q, moments, densities->load[side] + f * q, loads + side * nf);
    survey_correct_face(system->survey, term->first_lift >= 0 ? ROLE_VALUE : ROLE_FLUX, term->faces[f].face,
                        densities->load[1] ? 0.5 : 1, loads + side * nf);
  }
  if (term->first_lift >= 0) {
    double *lift = system->instant.lift_values + times(term->first_lift + f, nf);
    dense_product(nf, 1, nf, term->inverse_grams + times(f, nf * nf), loads, lift);
    for (int i = 0; i < nf && term->kind == TERM_JUMP; i++)
      lift[i] *= -term->solubilities[1] / term->solubilities[0];
  }
  if (densities->link) {
    dense_scale_columns(nf, q, moments, densities->link + f * q, scaled);
    double *block = link_block(&system->matrices, term->first_link + f);
    dense_product_nt(nf, nf, q, scaled, term->basis, block);
    for (int i = 0; i < nf * nf; i++) /* u_A - K u_B is s_A times the difference of the traces */
      block[i] *= term->solubilities[0];
  }
}

static bool update_term(System *system, FaceTerm *term, const double *u, Error *error) {
  double t = term->frequency == ONCE ? 0 : system->instant.time;
  if (term->frequency == EACH_ITERATION)
    find_face_values(system, term, u);
  double *rows =
      evaluator_run(&term->evaluator, term->points, (PointState){t, term->u, term->across}, 0, error);
  TRY(rows && (!term->emissivity.count || check_emissivity(term, t, error)));
  if (term->kind == TERM_BOUNDARY || term->kind == TERM_CONTACT)
    TRY(check_coefficient(term, rows, t, error));
  Densities densities = term->kind == TERM_BOUNDARY  ? boundary_densities(term, rows)
                        : term->kind == TERM_CONTACT ? contact_densities(system, term, rows)
                        : face_term_has_slope(term)  ? release_densities(term, rows)
                                                     : (Densities){.load = {rows}};
  for (int f = 0; f < term->face_count; f++)
    integrate_face(system, term, f, &densities);
  return true;
}

bool face_terms_update(System *system, Frequency frequency, const double *u, Error *error) {
  for (int i = 0; i < system->faces.term_count; i++)
    if (system->faces.terms[i].frequency == frequency)
      TRY(update_term(system, &system->faces.terms[i], u, error));
  return true;
}

static void add_term_load(System *system, const FaceTerm *term, double *load) {
  int nf = system->operators.space->face_size;
  for (int f = 0; f < term->face_count; f++)
    for (int side = 0; side < (term->kind == TERM_CONTACT ? 2 : 1); side++) {
      const double *part = term->loads + times(2 * f + side, nf);
      dense_axpy((size_t)nf, 1, part,
                 load + trace_offset(&system->matrices, trace_of(&system->faces, term->faces[f], side)));
      system->accounts.released += term->kind == TERM_BOUNDARY ? 0 : *part;
      system->accounts.face_total += *part;
      system->accounts.face_magnitude += fabs(*part);
    }
}

/* A lift is known, so its columns of the cell's block move to the right-hand side. */
static void add_lift_load(const System *system, int index, double *load) {
  const CellMatrices *m = &system->matrices;
  Lift lift = system->faces.lifts[index];
  int cell = system->operators.mesh->face_to_cell[2 * (size_t)lift.face + (size_t)lift.side];
  int n = local_size(m, cell), n0 = m->cell_size, nf = m->trace_size;
  int column = face_column(&system->operators, cell, lift.face);
  const double *block = stiffness_block(m, cell), *values = system->instant.lift_values + times(index, nf);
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

double face_terms_absorbed(const System *system, const double *u) {
  const CellMatrices *m = &system->matrices;
  double absorbed = 0;
  for (int i = 0; i < system->faces.term_count; i++) {
    const FaceTerm *term = &system->faces.terms[i];
    for (int f = 0; term->kind == TERM_RELEASE && term->first_link >= 0 && f < term->face_count; f++)
      absorbed += dense_dot((size_t)m->trace_size, link_block(m, term->first_link + f),
                            u + trace_offset(m, trace_of(&system->faces, term->faces[f], 0)));
  }
  return absorbed;
}

void face_terms_add_load(System *system, double *load) {
  system->accounts.released = system->accounts.face_total = system->accounts.face_magnitude = 0;
  for (int i = 0; i < system->faces.term_count; i++)
    if (system->faces.terms[i].first_lift < 0)
      add_term_load(system, &system->faces.terms[i], load);
  for (int i = 0; i < system->faces.lift_count; i++)
    add_lift_load(system, i, load);
  pin_add_load(system, load);
}
