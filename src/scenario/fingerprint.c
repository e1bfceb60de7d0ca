/* A 64-bit FNV-1a hash of everything that decides a problem's results. */
#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "scenario/problem.h"

static void mix_bytes(uint64_t *hash, const void *bytes, size_t size) {
  *hash = hash_bytes(*hash, bytes, size);
}

static void mix_text(uint64_t *hash, const char *text) {
  mix_bytes(hash, text ? text : "", text ? strlen(text) + 1 : 1);
}

static void mix_numbers(uint64_t *hash, const double *numbers, size_t count) {
  for (size_t i = 0; i < count; i++) {
    double number = numbers[i] == 0 ? 0 : numbers[i]; /* -0 is 0 */
    mix_bytes(hash, &number, sizeof number);
  }
}

#define MIX(hash, ...)                                                                                       \
  mix_numbers(hash, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

static void mix_formula(uint64_t *hash, const Formula *formula) {
  uint64_t value = formula ? formula_hash(formula) : 0;
  mix_bytes(hash, &value, sizeof value);
}

/* For what release 0.1.0 could not state, so that its fingerprints stand. The tag tells the keys apart. */
static void mix_if_given(uint64_t *hash, char tag, const Datum *datum) {
  if (!datum->formula)
    return;
  mix_bytes(hash, &tag, 1);
  mix_formula(hash, datum->formula);
}

static void mix_power(uint64_t *hash, const Power *power) {
  mix_if_given(hash, 'p', &power->total);
  mix_if_given(hash, 's', &power->shape);
}

/* Release 0.1.0 numbered the set operations right after the cylinder. */
static int shape_code(ShapeKind kind) {
  if (kind >= SHAPE_UNION)
    return (int)kind - SHAPE_UNION + SHAPE_CYLINDER + 1;
  return kind <= SHAPE_CYLINDER ? (int)kind : -(int)kind;
}

/* Long chains of set operations grow to the left, so recursion is no deeper than their brackets. */
static void mix_shape(uint64_t *hash, const Shape *shape) {
  for (; shape; shape = shape->left) {
    MIX(hash, shape_code(shape->kind), shape->number_count);
    mix_numbers(hash, shape->numbers, (size_t)shape->number_count);
    mix_formula(hash, shape->formulas[0]);
    mix_formula(hash, shape->formulas[1]);
    mix_shape(hash, shape->right);
  }
}

static void mix_region(uint64_t *hash, const Region *region) {
  mix_text(hash, region->name);
  mix_shape(hash, region->shape);
  MIX(hash, region->size, region->starts_steady);
  const Melting *melting = &region->melting;
  if (melting->given)
    MIX(hash, melting->latent_heat, melting->from, melting->to,
        isnan(melting->molten) ? -1 : melting->molten);
  mix_power(hash, &region->power);
  for (int i = 0; i < 3; i++) {
    mix_formula(hash, region->velocity[i].formula);
    for (int j = 0; j < 3; j++)
      mix_formula(hash, region->conductivity[i][j].formula);
  }
  const Datum *data[] = {&region->capacity, &region->perfusion, &region->sink,
                         &region->supply,   &region->initial,   &region->exact};
  for (size_t i = 0; i < sizeof data / sizeof(Datum *); i++)
    mix_formula(hash, data[i]->formula);
  mix_if_given(hash, 'e', &region->electrical_conductivity);
}

static void mix_interface(uint64_t *hash, const Interface *interface) {
  MIX(hash, interface->regions[0], interface->regions[1]);
  mix_formula(hash, interface->jump.formula);
  mix_formula(hash, interface->flux_jump.formula);
  mix_formula(hash, interface->conductance.formula);
  mix_if_given(hash, 'k', &interface->partition);
}

static void mix_boundary(uint64_t *hash, const Boundary *boundary) {
  mix_text(hash, boundary->name);
  for (int i = 0; i < boundary->part_count; i++) {
    mix_text(hash, boundary->parts[i].word);
    mix_numbers(hash, boundary->parts[i].segment, 4);
  }
  mix_if_given(hash, 'w', &boundary->where);
  mix_formula(hash, boundary->value.formula);
  mix_formula(hash, boundary->transfer.formula);
  mix_formula(hash, boundary->supply.formula);
  mix_power(hash, &boundary->power);
  mix_if_given(hash, 'j', &boundary->jump);
  if (boundary->periodic)
    MIX(hash, boundary->partner);
  if (boundary->is_total)
    mix_text(hash, "total");
}

static void mix_control(uint64_t *hash, const Control *control) {
  mix_text(hash, control->name);
  MIX(hash, control->proportional, control->integral, control->dial->range.low, control->dial->range.high);
  mix_formula(hash, control->measure.formula);
  mix_formula(hash, control->target.formula);
  mix_formula(hash, control->dial->law);
}

static void mix_settings(uint64_t *hash, const Problem *problem) {
  const MeshSettings *mesh = &problem->mesh;
  const TimeSettings *time = &problem->time;
  const MethodSettings *method = &problem->method;
  const char *slash = mesh->file ? strrchr(mesh->file, '/') : NULL; /* the folder varies with the caller's */
  mix_text(hash, slash ? slash + 1 : mesh->file);
  MIX(hash, problem->dimension, problem->radial_power, problem->kelvin_offset);
  MIX(hash, mesh->size, mesh->scale, mesh->refine, mesh->cells, mesh->grid[0], mesh->grid[1]);
  if (mesh->snap > 0)
    MIX(hash, mesh->snap);
  MIX(hash, time->transient, time->end, time->step, time->scheme, time->tolerance, time->damped);
  MIX(hash, method->name, method->degree, method->stabilization, method->weight_by_conductivity,
      method->solver);
  MIX(hash, problem->output.every, problem->output.snapshots, problem->output.errors_every_step);
  MIX(hash, problem->damage.enabled, problem->damage.frequency_factor, problem->damage.activation_energy);
  MIX(hash, problem->region_count, problem->boundary_count, problem->probe_count);
}

/* Only what release 0.1.0 could not state is mixed in, so that its fingerprints stand. */
static void mix_accuracy(uint64_t *hash, const Problem *problem) {
  const AccuracySettings *accuracy = &problem->accuracy;
  if (accuracy->tolerance != DEFAULT_TOLERANCE || accuracy->check == CHECK_NO || accuracy->chooses_mesh ||
      accuracy->chooses_steps)
    MIX(hash, accuracy->tolerance, accuracy->check == CHECK_NO, accuracy->limit, accuracy->chooses_mesh,
        accuracy->chooses_steps, accuracy->step_is_given);
}

uint64_t problem_fingerprint(const Problem *problem) {
  uint64_t hash = 0xcbf29ce484222325U;
  mix_settings(&hash, problem);
  mix_accuracy(&hash, problem);
  for (int i = 0; i < problem->region_count; i++)
    mix_region(&hash, &problem->regions[i]);
  for (int i = 0; i < problem->interface_count && problem->interfaces[i].listed; i++)
    mix_interface(&hash, &problem->interfaces[i]);
  for (int i = 0; i < problem->boundary_count; i++)
    mix_boundary(&hash, &problem->boundaries[i]);
  for (int i = 0; i < problem->electrode_count; i++)
    mix_boundary(&hash, &problem->electrodes[i]);
  for (int r = 0; r < problem->region_count; r++)
    if (problem->regions[r].electrode)
      MIX(&hash, r, (double)(problem->regions[r].electrode - problem->electrodes));
  for (int i = 0; i < problem->control_count; i++)
    mix_control(&hash, &problem->controls[i]);
  for (int i = 0; i < problem->probe_count; i++) {
    const Probe *probe = &problem->probes[i];
    mix_text(&hash, probe->name);
    MIX(&hash, probe->at[0], probe->at[1], probe->at[2], probe->region);
  }
  return hash;
}
