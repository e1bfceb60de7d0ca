/* Sorts the boundary and interface faces into sets with the same data, and compiles each set's terms. */
#include <stdlib.h>

#include "method/well_posed.h"
#include "method/wg/parts.h"

enum { KEY_INTERFACE, KEY_BOUNDARY, KEY_REGION, KEY_CURVED, KEY_FACE, KEY_COUNT };

typedef struct {
  int keys[KEY_COUNT];
  int side;
} Entry;

typedef struct {
  System *system;
  size_t term_capacity;
  const Entry *entries; /* of the current set */
  int count;
} Builder;

static int compare_keys(const Entry *a, const Entry *b, int key_count) {
  for (int i = 0; i < key_count; i++)
    if (a->keys[i] != b->keys[i])
      return a->keys[i] < b->keys[i] ? -1 : 1;
  return 0;
}

static int compare_entries(const void *a, const void *b) {
  return compare_keys(a, b, KEY_COUNT);
}

static bool has_data(const Mesh *mesh, int face) {
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  return regions[0] != regions[1] && mesh->face_to_boundary[face] != MESH_AXIS;
}

static void describe_face(System *system, int face, Entry *entry) {
  const Mesh *mesh = system->operators.mesh;
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  *entry = (Entry){{-1, mesh->face_to_boundary[face], regions[0], mesh_face_is_curved(mesh, face), face}, 0};
  if (regions[1] == MESH_NONE) {
    system->faces.boundary_faces[system->faces.boundary_face_count++] = face;
    return;
  }
  entry->keys[KEY_INTERFACE] = problem_interface(system->problem, regions[0], regions[1]);
  entry->keys[KEY_REGION] = system->problem->interfaces[entry->keys[KEY_INTERFACE]].regions[0];
  entry->side = entry->keys[KEY_REGION] != regions[0];
}

static bool place_points(System *system, FaceTerm *term) {
  Pool *pool = &system->pool;
  const Space *space = system->operators.space;
  int nf = space->face_size, q = term->face_points, count = term->face_count * q;
  double *position = POOL_NEW(pool, double, 3 * count), *normal = POOL_NEW(pool, double, 3 * count);
  double *cache = POOL_NEW(pool, double, times(term->evaluator.cache_width, count));
  term->moments = POOL_NEW(pool, double, times(nf, count));
  term->inverse_grams = POOL_NEW(pool, double, times(term->face_count, nf * nf));
  term->u = POOL_NEW(pool, double, count);
  term->across = POOL_NEW(pool, double, count);
  term->loads = POOL_NEW(pool, double, times(term->face_count, 2 * nf));
  TRY(!pool->failed);
  for (int f = 0; f < term->face_count; f++) {
    FacePoints points;
    space_face_points(space, term->faces[f].face, term->faces[f].side, &points);
    space_face_projection(space, &points, term->moments + times(f, nf * q),
                          term->inverse_grams + times(f, nf * nf));
    term->basis = points.basis;
    for (int a = 0; a < 3; a++) {
      dense_copy((size_t)q, points.position + a * q, position + a * count + f * q);
      dense_copy((size_t)q, points.normal + a * q, normal + a * count + f * q);
    }
  }
  term->points = (Points){count, position, normal, cache};
  evaluator_prepare(&term->evaluator, term->points, 0, cache);
  return true;
}

/* In a part of a mesh, a term goes with one cell: side B's for a jump and for a release, which may need the
 * jump's lift, and otherwise side A's. */
static void choose_faces(const Builder *builder, FaceTerm *term) {
  for (int i = 0; i < builder->count; i++) {
    OrientedFace at = {builder->entries[i].keys[KEY_FACE], builder->entries[i].side};
    size_t side = (size_t)(at.side ^ (term->kind == TERM_JUMP || term->kind == TERM_RELEASE));
    if (builder->system->operators.mesh->face_to_cell[2 * (size_t)at.face + side] != MESH_NONE)
      term->faces[term->face_count++] = at;
  }
}

static void claim_lifts(System *system, FaceTerm *term) {
  term->first_lift = system->faces.lift_count;
  for (int f = 0; f < term->face_count; f++) {
    system->faces.face_lift[term->faces[f].face] = system->faces.lift_count;
    system->faces.lifts[system->faces.lift_count++] =
        (Lift){term->faces[f].face, term->faces[f].side ^ (term->kind == TERM_JUMP)};
  }
}

static void claim_links(System *system, FaceTerm *term) {
  CellMatrices *m = &system->matrices;
  term->first_link = m->link_count;
  for (int f = 0; f < term->face_count; f++, m->link_count++) {
    m->link_traces[2 * m->link_count] = trace_of(&system->faces, term->faces[f], 0);
    m->link_traces[2 * m->link_count + 1] =
        term->kind == TERM_CONTACT ? trace_of(&system->faces, term->faces[f], 1) : NO_TRACE;
  }
}

/* Whether A changes with the term: through u, or through the data of its links. */
static bool varies_matrix(const FaceTerm *term) {
  const Datum *data = term->evaluator.data;
  unsigned link_uses = 0;
  if (term->kind == TERM_BOUNDARY)
    link_uses = formula_uses(data[BOUNDARY_TRANSFER].formula) | formula_uses(data[BOUNDARY_OUTFLOW].formula);
  if (term->kind == TERM_CONTACT)
    link_uses = formula_uses(data[CONTACT_CONDUCTANCE].formula);
  return term->evaluator.uses & USES_U || link_uses & USES_T;
}

static void find_solubilities(const Builder *builder, FaceTerm *term) {
  const Entry *entry = builder->entries;
  const int *regions = builder->system->operators.mesh->face_to_region + 2 * (size_t)entry->keys[KEY_FACE];
  for (int side = 0; side < 2; side++)
    term->solubilities[side] =
        builder->system->problem->regions[regions[regions[1] == MESH_NONE ? 0 : side ^ entry->side]]
            .solubility;
}

static bool add_term(Builder *builder, TermKind kind, const Datum *data, int data_count, Error *error) {
  System *system = builder->system;
  FaceTerm term = {.kind = kind, .first_lift = -1, .first_link = -1};
  term.face_points = system->operators.space->recipe.face_rules[builder->entries->keys[KEY_CURVED]].count;
  term.faces = POOL_NEW(&system->pool, OrientedFace, builder->count);
  FaceTerm *terms = pool_reserve(&system->pool, system->faces.terms, &builder->term_capacity,
                                 (size_t)system->faces.term_count + 1, sizeof term);
  if (system->pool.failed)
    return FAIL_MEMORY(error);
  system->faces.terms = terms;
  choose_faces(builder, &term);
  find_solubilities(builder, &term);
  TRY(evaluator_create(&system->pool, data, data_count, term.face_count * term.face_points, 1,
                       &term.evaluator, error));
  if (!place_points(system, &term))
    return FAIL_MEMORY(error);
  term.evaluator.unchecked = face_term_has_slope(&term);
  term.frequency = frequency_of(term.evaluator.uses);
  system->varies |= varies_matrix(&term);
  if (kind == TERM_VALUE || kind == TERM_JUMP)
    claim_lifts(system, &term);
  else if (kind != TERM_RELEASE || face_term_has_slope(&term))
    claim_links(system, &term);
  terms[system->faces.term_count++] = term;
  return true;
}

static bool add_unless_zero(Builder *builder, TermKind kind, const Datum *datum, Error *error) {
  return formula_is_zero(datum->formula) || add_term(builder, kind, datum, 1, error);
}

/* In perfect contact u_b follows u_a with the slope 1 / K, so the loss has one slope, in u_a. */
static bool add_release(Builder *builder, const Interface *interface, Error *error) {
  const Problem *problem = builder->system->problem;
  const Formula *release = interface->flux_jump.formula;
  if (!(formula_uses(release) & USES_U))
    return add_unless_zero(builder, TERM_RELEASE, &interface->flux_jump, error);
  FormulaStore *store = problem->formulas;
  double follows =
      problem->regions[interface->regions[1]].solubility / problem->regions[interface->regions[0]].solubility;
  Datum data[RELEASE_ROWS] = {interface->flux_jump, interface->flux_jump};
  data[RELEASE_SLOPE].formula =
      formula_add(store,
                  formula_multiply(store, formula_number(store, -(1 + follows) / 2),
                                   formula_derivative(store, release, VARIABLE_U)),
                  formula_multiply(store, formula_number(store, follows - 1),
                                   formula_derivative(store, release, VARIABLE_ACROSS)));
  return add_term(builder, TERM_RELEASE, data, RELEASE_ROWS, error);
}

static bool add_interface_terms(Builder *builder, const Interface *interface, Error *error) {
  Datum contact[CONTACT_ROWS] = {[CONTACT_RELEASE] = interface->flux_jump,
                                 [CONTACT_CONDUCTANCE] = interface->conductance,
                                 [CONTACT_JUMP] = interface->jump};
  if (interface->conductance.formula)
    return add_term(builder, TERM_CONTACT, contact, CONTACT_ROWS, error);
  return add_unless_zero(builder, TERM_JUMP, &interface->jump, error) &&
         add_release(builder, interface, error);
}

/* velocity . n: but for `total_flux`, conditions are on the conducted heat, and the flow takes its own along.
 */
static Datum outflow_of(FormulaStore *store, const Region *region) {
  Datum outflow = region->velocity[0];
  outflow.formula = formula_number(store, 0);
  for (int a = 0; a < 3; a++)
    outflow.formula = formula_add(store, outflow.formula,
                                  formula_multiply(store, region->velocity[a].formula,
                                                   formula_variable(store, (Variable)(VARIABLE_NX + a))));
  return outflow;
}

/* The survey gives the load of a power, as a correction of this term's. */
static bool add_exchange(Builder *builder, const Boundary *boundary, Datum data[BOUNDARY_ROWS],
                         Error *error) {
  System *system = builder->system;
  data[BOUNDARY_SUPPLY] = boundary->supply;
  data[BOUNDARY_TRANSFER] = boundary->transfer;
  bool nonlinear =
      (formula_uses(boundary->supply.formula) | formula_uses(boundary->transfer.formula)) & USES_U;
  if (nonlinear)
    data[BOUNDARY_SLOPE] = loss_slope(system->problem->formulas, &boundary->transfer, &boundary->supply);
  TRY(add_term(builder, TERM_BOUNDARY, data, nonlinear ? BOUNDARY_ROWS : BOUNDARY_SLOPE, error));
  FaceTerm *term = &system->faces.terms[system->faces.term_count - 1];
  term->frequency = frequency_of(term->evaluator.uses | formula_uses(boundary->power.total.formula) |
                                 formula_uses(boundary->power.shape.formula));
  return !nonlinear || !formula_uses(boundary->emissivity.formula) ||
         evaluator_create(&system->pool, &boundary->emissivity, 1, term->points.count, 1, &term->emissivity,
                          error);
}

/* The trace is that of the other wall. The conducted heat passes unchanged, so a flow brings a jump's along.
 */
static bool add_periodic_terms(Builder *builder, const Boundary *boundary, Datum data[BOUNDARY_ROWS],
                               Error *error) {
  FormulaStore *store = builder->system->problem->formulas;
  if (boundary->periodic == PERIODIC_THERE || formula_is_zero(boundary->jump.formula))
    return true;
  Datum zero = data[BOUNDARY_TRANSFER], *carried = &data[BOUNDARY_SUPPLY];
  *carried = boundary->jump;
  carried->formula = formula_subtract(
      store, zero.formula, formula_multiply(store, data[BOUNDARY_OUTFLOW].formula, carried->formula));
  data[BOUNDARY_OUTFLOW] = zero;
  return add_term(builder, TERM_VALUE, &boundary->jump, 1, error) &&
         (formula_is_zero(carried->formula) || add_term(builder, TERM_BOUNDARY, data, BOUNDARY_SLOPE, error));
}

static bool add_boundary_terms(Builder *builder, Error *error) {
  const Problem *problem = builder->system->problem;
  const int *keys = builder->entries->keys;
  const Datum *value = prescribed_value(problem, builder->system->operators.mesh, keys[KEY_FACE]);
  if (value)
    return add_unless_zero(builder, TERM_VALUE, value, error);
  const Region *region = &problem->regions[keys[KEY_REGION]];
  const Boundary *boundary =
      keys[KEY_BOUNDARY] == MESH_NONE ? NULL : &problem->boundaries[keys[KEY_BOUNDARY]];
  Datum zero = {formula_number(problem->formulas, 0), "the insulated boundary", NO_ORIGIN};
  Datum data[BOUNDARY_ROWS] = {
      [BOUNDARY_SUPPLY] = zero,
      [BOUNDARY_TRANSFER] = zero,
      [BOUNDARY_OUTFLOW] = boundary && boundary->is_total ? zero : outflow_of(problem->formulas, region)};
  if (boundary)
    return (boundary->periodic ? add_periodic_terms : add_exchange)(builder, boundary, data, error);
  return !region->has_velocity || add_term(builder, TERM_BOUNDARY, data, BOUNDARY_SLOPE, error);
}

static bool build(System *system, Pool *scratch, Error *error) {
  const Mesh *mesh = system->operators.mesh;
  int count = 0;
  for (int face = 0; face < mesh->face_count; face++)
    count += has_data(mesh, face);
  Entry *entries = POOL_NEW(scratch, Entry, count);
  system->faces.boundary_faces = POOL_NEW(&system->pool, int, count);
  system->faces.face_lift = POOL_NEW(&system->pool, int, mesh->face_count);
  system->faces.lifts = POOL_NEW(&system->pool, Lift, count);
  system->instant.lift_values =
      POOL_NEW(&system->pool, double, times(count, system->operators.space->face_size));
  system->matrices.link_traces = POOL_NEW(&system->pool, int, 2 * (count + 1));
  if (!entries || system->pool.failed)
    return FAIL_MEMORY(error);
  for (int face = 0, next = 0; face < mesh->face_count; face++) {
    system->faces.face_lift[face] = -1;
    if (has_data(mesh, face))
      describe_face(system, face, &entries[next++]);
  }
  qsort(entries, (size_t)count, sizeof *entries, compare_entries);
  Builder builder = {.system = system};
  for (int first = 0; first < count; first += builder.count) {
    builder.entries = entries + first;
    for (builder.count = 1; first + builder.count < count; builder.count++)
      if (compare_keys(builder.entries, builder.entries + builder.count, KEY_FACE))
        break;
    int interface = builder.entries->keys[KEY_INTERFACE];
    TRY(interface < 0 ? add_boundary_terms(&builder, error)
                      : add_interface_terms(&builder, &system->problem->interfaces[interface], error));
  }
  pin_create(system);
  return true;
}

bool face_terms_create(System *system, Error *error) {
  Pool scratch = {0};
  bool ok = build(system, &scratch, error);
  pool_free(&scratch);
  return ok;
}
