/* Lists the data's terms, each with the cells or faces on which it holds. */
#include "method/data/survey.h"

typedef struct {
  Survey *survey;
  Support support;
  Error *error;
} Lister;

static bool varies(const Formula *formula) {
  return formula_uses(formula) & (USES_POSITION | USES_NORMAL | USES_T);
}

static bool add_term(Lister *lister, DataRole role, const Datum *datum, Summand summand) {
  if (!summand.time || !summand.shape)
    return FAIL_INPUT(lister->error, datum->origin, "%s is too large a formula; simplify it", datum->label);
  bool is_law = role < ROLE_CONDUCTIVITY && formula_uses(summand.shape) & (USES_U | USES_DAMAGE);
  DataTerm term = {.role = is_law ? ROLE_COEFFICIENT : role,
                   .datum = datum,
                   .time = summand.time,
                   .shape = {summand.shape, datum->label, datum->origin},
                   .support = lister->support};
  return !(varies(summand.time) || varies(summand.shape)) ||
         LIST_ADD(&lister->survey->pool, lister->survey->terms, term) || FAIL_MEMORY(lister->error);
}

/* Where t is mixed with dials, the steps still have to follow each part that depends on it alone. */
static bool add_timed_parts(Lister *lister, const Datum *datum) {
  FormulaList parts = {0};
  const Formula *one = formula_number(lister->survey->problem->formulas, 1);
  TRY(formula_list_timed_parts(&lister->survey->pool, datum->formula, &parts) || FAIL_MEMORY(lister->error));
  for (int i = 0; i < parts.count; i++)
    TRY(add_term(lister, ROLE_COEFFICIENT, datum, (Summand){parts.items[i], one}));
  return true;
}

/* Whether both factors are bounded over the whole body and run. */
static bool stays_finite(const Survey *survey, Summand summand) {
  FormulaDomain domain = mesh_formula_domain(survey->space->mesh, survey->problem->time.end);
  Pool pool = {0};
  Encloser *time = encloser_create(&pool, summand.time), *shape = encloser_create(&pool, summand.shape);
  bool finite =
      time && shape &&
      isfinite(interval_width(enclose(time, &domain).range) * interval_width(enclose(shape, &domain).range));
  pool_free(&pool);
  return finite;
}

static bool add_summands(Lister *lister, DataRole role, const Datum *datum) {
  if (!datum->formula || !varies(datum->formula))
    return true;
  FormulaStore *store = lister->survey->problem->formulas;
  Summand summands[MAX_SUMMANDS];
  int count;
  bool split = formula_summands(store, datum->formula, true, summands, &count);
  for (int i = 0; split && i < count; i++)
    split = formula_uses(summands[i].shape) & ~(unsigned)(USES_POSITION | USES_NORMAL) ||
            stays_finite(lister->survey, summands[i]);
  if (!split && !formula_summands(store, datum->formula, false, summands, &count))
    return add_term(lister, role, datum, (Summand){0});
  for (int i = 0; i < count; i++)
    TRY(add_term(lister, role, datum, summands[i]));
  return !(formula_uses(datum->formula) & USES_DIAL) || add_timed_parts(lister, datum);
}

static bool add_power(Lister *lister, DataRole role, const Power *power) {
  DataTerm term = {role,         &power->total,   power->total.formula,
                   power->shape, lister->support, .is_power = true};
  TRY(!term.time || LIST_ADD(&lister->survey->pool, lister->survey->terms, term) ||
      FAIL_MEMORY(lister->error));
  return !(formula_uses(term.time) & USES_DIAL) || add_timed_parts(lister, &power->total);
}

/* A thin insulating layer holds little of k, but much of 1 / k. */
static bool add_conductivity(Lister *lister, const Datum *datum) {
  FormulaStore *store = lister->survey->problem->formulas;
  const Formula *one = formula_number(store, 1);
  if (!(formula_uses(datum->formula) & USES_POSITION))
    return add_summands(lister, ROLE_COEFFICIENT, datum);
  return add_term(lister, ROLE_CONDUCTIVITY, datum, (Summand){one, datum->formula}) &&
         add_term(lister, ROLE_CONDUCTIVITY, datum,
                  (Summand){one, formula_divide(store, one, datum->formula)});
}

static bool add_region(Lister *lister, const Region *region) {
  const Problem *problem = lister->survey->problem;
  TRY(add_summands(lister, ROLE_SOURCE, &region->supply) && add_power(lister, ROLE_SOURCE, &region->power) &&
      add_summands(lister, ROLE_COEFFICIENT, &region->sink));
  TRY(region->electrode || add_conductivity(lister, &region->electrical_conductivity));
  for (int a = 0; a < problem->dimension; a++)
    TRY(add_summands(lister, ROLE_COEFFICIENT, &region->velocity[a]) &&
        ((a > 0 && region->isotropic) || add_conductivity(lister, &region->conductivity[a][a])));
  if (!problem->time.transient)
    return true;
  FormulaStore *store = problem->formulas;
  const Formula *initial =
      formula_substitute(store, region->initial.formula, VARIABLE_T, formula_number(store, 0));
  return add_summands(lister, ROLE_COEFFICIENT, &region->capacity) &&
         add_term(lister, ROLE_INITIAL, &region->initial, (Summand){formula_number(store, 1), initial});
}

static bool add_boundary(Lister *lister, const Boundary *boundary) {
  if (boundary->value.formula || boundary->periodic)
    return add_summands(lister, ROLE_VALUE, boundary->periodic ? &boundary->jump : &boundary->value);
  return add_summands(lister, ROLE_FLUX, &boundary->supply) &&
         add_power(lister, ROLE_FLUX, &boundary->power) &&
         add_summands(lister, ROLE_COEFFICIENT, &boundary->transfer);
}

static bool add_interface(Lister *lister, const Interface *interface) {
  return add_summands(lister, ROLE_FLUX, &interface->flux_jump) &&
         (interface->conductance.formula ? add_summands(lister, ROLE_COEFFICIENT, &interface->conductance)
                                         : add_summands(lister, ROLE_VALUE, &interface->jump));
}

static bool list_regions(Lister *lister) {
  const Space *space = lister->survey->space;
  const Mesh *mesh = space->mesh;
  int *cells = POOL_NEW(&lister->survey->pool, int, mesh->cell_count);
  if (!cells)
    return FAIL_MEMORY(lister->error);
  for (int r = 0, cell = 0; r < lister->survey->problem->region_count; r++) {
    lister->support = (Support){.space = space, .items = cells + cell};
    for (; cell < mesh->cell_count && mesh->cell_to_region[cell] == r; cell++, lister->support.count++)
      cells[cell] = cell;
    TRY(add_region(lister, &lister->survey->problem->regions[r]));
  }
  return true;
}

/* The problem's boundaries come first, and then its interfaces. MESH_NONE for a face without data. */
static int group_of_face(const Problem *problem, const Mesh *mesh, int face, int *side) {
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  *side = 0;
  if (regions[1] == MESH_NONE || regions[0] == regions[1])
    return mesh->face_to_boundary[face] >= 0 ? mesh->face_to_boundary[face] : MESH_NONE;
  int interface = problem_interface(problem, regions[0], regions[1]);
  *side = problem->interfaces[interface].regions[0] != regions[0];
  return problem->boundary_count + interface;
}

static bool list_faces(Lister *lister) {
  Survey *survey = lister->survey;
  const Problem *problem = survey->problem;
  const Mesh *mesh = survey->space->mesh;
  int group_count = problem->boundary_count + problem->interface_count, side;
  int *starts = POOL_NEW(&survey->pool, int, group_count + 3);
  if (!starts)
    return FAIL_MEMORY(lister->error);
  for (int face = 0; face < mesh->face_count; face++) {
    int group = group_of_face(problem, mesh, face, &side);
    starts[group + 2] += group != MESH_NONE;
  }
  for (int group = 0; group < group_count; group++)
    starts[group + 2] += starts[group + 1];
  int *faces = POOL_NEW(&survey->pool, int, starts[group_count + 1]);
  int *sides = POOL_NEW(&survey->pool, int, starts[group_count + 1]);
  if (survey->pool.failed)
    return FAIL_MEMORY(lister->error);
  for (int face = 0; face < mesh->face_count; face++) {
    int group = group_of_face(problem, mesh, face, &side);
    if (group != MESH_NONE)
      faces[starts[group + 1]] = face, sides[starts[group + 1]++] = side;
  }
  for (int group = 0; group < group_count; group++) {
    lister->support = (Support){survey->space, true, starts[group + 1] - starts[group], faces + starts[group],
                                sides + starts[group]};
    TRY(group < problem->boundary_count
            ? add_boundary(lister, &problem->boundaries[group])
            : add_interface(lister, &problem->interfaces[group - problem->boundary_count]));
  }
  return true;
}

bool survey_list_terms(Survey *survey, Error *error) {
  Lister lister = {.survey = survey, .error = error};
  TRY(list_regions(&lister));
  for (int i = 0; i < survey->problem->placeless_data.count; i++)
    TRY(add_timed_parts(&lister, &survey->problem->placeless_data.items[i]));
  return list_faces(&lister);
}
