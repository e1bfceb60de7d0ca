#include "accuracy/assessment.h"

static const double ROUNDING = 1e-9; /* of u or of a heat: a span below this counts as this */
static const double LEAST_SLOPE =
    0.01;                        /* of the span across the body: a gradient below this decides nothing */
static const double FADED = 0.1; /* of its mean over the run: what has fallen below this is judged by it */
static const double LEAST_WIDTHS = 10; /* of a sharp melting point, that u may always be wrong by */
static const double LEAK_MARGIN = 2;
static const double FIELD_SHARE = 0.5; /* of the field's largest error in time, that a reported number has */

Fault fault_in_cell(const Assessment *assessment, int cell, double error, double time) {
  const Space *space = assessment->watch->space;
  Point at = space_cell_centre(space, cell);
  bool from_data = assessment->unseen[cell] > assessment->watch->cells[cell].any.value / 2;
  return (Fault){error,
                 time,
                 {at.at[0], at.at[1], at.at[2]},
                 cell_diameter(space->mesh, cell),
                 space->mesh->cell_to_region[cell],
                 from_data ? assessment->unseen_terms[cell] : -1,
                 0};
}

Fault fault_of_team(const Assessment *assessment, Fault fault) {
  Team *team = assessment->watch->space->mesh->team;
  double largest = fault.error;
  team_largest(team, 1, &largest);
  double holder = fault.error == largest ? team_rank(team) : -1;
  team_largest(team, 1, &holder);
  fault = holder == team_rank(team) || holder < 0 ? fault : (Fault){0};
  team_sum(team, sizeof fault / sizeof(double), (double *)&fault);
  return fault;
}

/* Each cell's share of the squared relative error in the gradient, at the end or over the run. Heat flows and
 * means are wrong by about the sum, and so is u far from a singular point. */
static void share_gradient_error(Assessment *assessment) {
  const Watch *watch = assessment->watch;
  const Space *space = watch->space;
  double extent = point_distance(point_load(space->mesh->lower), point_load(space->mesh->upper));
  double slope = LEAST_SLOPE * assessment->span / extent,
         level = system_survey(watch->stepper->system)->level;
  double measure = 0, negated_least = -INFINITY;
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    measure += space_cell_volume(space, cell);
    negated_least =
        greater(negated_least, -typical_conductivity(assessment->problem->regions, space, cell, level));
  }
  team_largest(space->mesh->team, 1, &negated_least);
  double least = -negated_least * team_total(space->mesh->team, measure) * slope * slope;
  double duration = watch->state.settled_time, mean = duration > 0 ? watch->state.energy_sum / duration : 0;
  if (least > 0) {
    assessment->energy_weights[0] =
        (duration > 0 ? 0.5 : 1) / greater(greater(watch->state.energy, FADED * mean), least);
    /* An error in the energy is one in the rate of growth too, which the exponent multiplies. */
    double weight = 0.5 * greater(1, watch->state.exponent / 4);
    assessment->energy_weights[1] = duration > 0 ? weight / duration / greater(mean, least) : 0;
  }
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    assessment->gradient_shares[cell] =
        timing_weight_of_gradient(watch) *
        (energy_share(assessment, watch->cells[cell].energy_error, watch->cells[cell].energy_error_sum) +
         watch->cells[cell].potential_error);
}

static double error_at_end(const Assessment *assessment, int cell) {
  return greater(assessment->watch->cells[cell].error, assessment->unseen_at_end[cell]);
}

static void find_region_scales(Assessment *assessment) {
  const Watch *watch = assessment->watch;
  const Mesh *mesh = watch->space->mesh;
  for (int r = 0, cell = 0; r < assessment->problem->region_count; r++) {
    double floors[6] = {watch->regions[r].peak_floor,  -INFINITY, -INFINITY,
                        watch->regions[r].peak_sample, -INFINITY, -INFINITY};
    for (; cell < mesh->cell_count && mesh->cell_to_region[cell] == r; cell++) {
      Interval values = watch->cells[cell].values;
      floors[1] = greater(floors[1], -values.low - error_at_end(assessment, cell));
      floors[2] = greater(floors[2], values.high - error_at_end(assessment, cell));
      floors[4] = greater(floors[4], -values.low);
      floors[5] = greater(floors[5], values.high);
    }
    team_largest(mesh->team, 6, floors);
    assessment->regions[r] = (RegionScale){.floors = {floors[0], floors[1], floors[2]},
                                           .sampled = {floors[3], floors[4], floors[5]}};
  }
}

Assessment *assessment_create(const Watch *watch) {
  Assessment *assessment = POOL_OWNER(Assessment);
  if (!assessment)
    return NULL;
  assessment->watch = watch;
  assessment->problem = watch->problem;
  assessment->span =
      greater(interval_width(watch->state.span),
              ROUNDING * interval_magnitude(watch->state.span) / watch->problem->accuracy.tolerance);
  const Phases *phases = system_phases(watch->stepper->system);
  if (phases)
    assessment->span = greater(assessment->span,
                               LEAST_WIDTHS * phases_resolution(phases) / watch->problem->accuracy.tolerance);
  assessment->allowed = watch->problem->accuracy.tolerance * assessment->span;
  assessment->gradient_shares = POOL_NEW(&assessment->pool, double, watch->space->mesh->cell_count);
  assessment->front_ratios = POOL_NEW(&assessment->pool, double, watch->space->mesh->cell_count);
  assessment->regions = POOL_NEW(&assessment->pool, RegionScale, watch->problem->region_count);
  if (!assessment->pool.failed)
    share_gradient_error(assessment);
  if (assessment->pool.failed || !data_errors_in_space(assessment) || !data_errors_in_time(assessment) ||
      !law_errors_find(assessment)) {
    assessment_free(assessment);
    return NULL;
  }
  find_region_scales(assessment);
  return assessment;
}

void assessment_free(Assessment *assessment) {
  if (assessment)
    pool_free(&assessment->pool);
}

/* With the sign that makes it a maximum: the highest that the true u may be in the cell, and the cell's
 * error. */
static double reach_of(const Assessment *assessment, int cell, Extremum which, double *error) {
  const Watch *watch = assessment->watch;
  const CellErrors *own = &watch->cells[cell];
  Interval bounds = watch_bounds(watch, watch->space->mesh->cell_to_region[cell]);
  if (which == EXTREMUM_PEAK) {
    double added = greater(0, assessment->unseen[cell] - own->reach_error);
    *error = own->reach_error + added;
    return lesser(own->reach.value + added, greater(own->reach.value, bounds.high));
  }
  double value = which == EXTREMUM_MINIMUM ? -own->values.low : own->values.high;
  *error = error_at_end(assessment, cell);
  return lesser(value + *error, greater(value, which == EXTREMUM_MINIMUM ? -bounds.low : bounds.high));
}

double extremum_error(const Assessment *assessment, int cell, Extremum which) {
  const RegionScale *region = &assessment->regions[assessment->watch->space->mesh->cell_to_region[cell]];
  double error, reach = reach_of(assessment, cell, which, &error);
  return greater(0, lesser(error, reach - region->floors[which]));
}

/* The true extreme lies between the region's floor and the farthest reach of any cell. */
static Fault extremum_fault(const Assessment *assessment, int region, Extremum which) {
  const Mesh *mesh = assessment->watch->space->mesh;
  double floor = -INFINITY, sampled = -INFINITY, farthest = -INFINITY, worst = 0;
  for (int r = 0; r < assessment->problem->region_count; r++)
    if (region < 0 || r == region) {
      floor = greater(floor, assessment->regions[r].floors[which]);
      sampled = greater(sampled, assessment->regions[r].sampled[which]);
    }
  Fault fault = NO_FAULT;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (region >= 0 && mesh->cell_to_region[cell] != region)
      continue;
    double error, reach = reach_of(assessment, cell, which, &error);
    farthest = greater(farthest, reach);
    if (lesser(error, reach - floor) > worst)
      fault = fault_in_cell(assessment, cell, worst = lesser(error, reach - floor),
                            which == EXTREMUM_PEAK ? assessment->watch->cells[cell].reach.time
                                                   : assessment->problem->time.end);
  }
  team_largest(mesh->team, 1, &farthest);
  fault = fault_of_team(assessment, fault);
  fault.error = isfinite(sampled) ? greater(0, greater(farthest - sampled, sampled - floor)) : 0;
  return fault;
}

/* Data that the cells miss may have moved a probe's extreme at any time. */
static Worst probe_error(const Assessment *assessment, const Reported *reported, int cell) {
  const Watch *watch = assessment->watch;
  double unseen = POINT_SHARE * assessment->unseen[cell];
  if (reported->kind == REPORTED_PROBE)
    return (Worst){point_share(assessment->problem) * error_at_end(assessment, cell),
                   assessment->problem->time.end};
  if (reported->kind == REPORTED_PROBE_HISTORY)
    return (Worst){greater(point_share(assessment->problem) * watch->cells[cell].any.value, unseen),
                   watch->cells[cell].any.time};
  Sense sense = reported->kind == REPORTED_PROBE_MAXIMUM ? SENSE_HIGH : SENSE_LOW;
  const ProbeErrors *own = &watch->probes[reported->owner];
  double value = sense_sign(sense) * reported->value;
  double error = greater(own->reaches[sense].value - value, value - own->floors[sense]);
  return (Worst){error > 0 ? greater(error, unseen) : 0, own->reaches[sense].time};
}

static Fault probe_fault(const Assessment *assessment, const Reported *reported) {
  const PointValue *spot = &assessment->watch->tracker->probes->spots[reported->owner];
  Fault fault = NO_FAULT;
  for (const int *cell = spot->cells; cell < spot->cells + spot->cell_count; cell++) {
    Worst worst = probe_error(assessment, reported, *cell);
    fault = worst.value > fault.error ? fault_in_cell(assessment, *cell, worst.value, worst.time) : fault;
  }
  return fault_of_team(assessment, fault);
}

static Fault largest_share(const Assessment *assessment, bool of_overshoot) {
  const Watch *watch = assessment->watch;
  Fault fault = NO_FAULT;
  double sum = 0;
  for (int cell = 0; cell < watch->space->mesh->cell_count; cell++) {
    const CellErrors *own = &watch->cells[cell];
    double share = of_overshoot ? own->overshoot : assessment->gradient_shares[cell];
    sum += share;
    if (share > fault.error) {
      fault = fault_in_cell(assessment, cell, share, own->settled.time);
      fault.of_potential = !of_overshoot && own->potential_error > share / 2;
    }
  }
  fault = fault_of_team(assessment, fault);
  fault.error = of_overshoot ? watch->state.overshoot.value : team_total(watch->space->mesh->team, sum);
  fault.time = of_overshoot ? watch->state.overshoot.time : fault.time;
  return fault;
}

static Fault worse(Fault a, Fault b) {
  return b.error > a.error ? b : a;
}

static Fault course_fault(const Assessment *assessment) {
  const WatchState *state = &assessment->watch->state;
  double skipped = law_error_of_step(assessment, state->widest_length, state->widest_change.value);
  return worse(worse(fault_at_time(FIELD_SHARE * state->field.value, state->field.time),
                     fault_at_time(state->most_grown.value, state->most_grown.time)),
               worse(fault_at_time(skipped, state->widest_change.time), assessment->brief_data));
}

static Fault time_fault(const Assessment *assessment, const Reported *reported) {
  const Watch *watch = assessment->watch;
  double end = assessment->problem->time.end;
  switch (reported->kind) {
  case REPORTED_PROBE:
    return fault_at_time(watch->signals[reported->owner].latest, end);
  case REPORTED_PROBE_MAXIMUM:
    return fault_at_time(watch->signals[reported->owner].top_error, watch->signals[reported->owner].top_time);
  case REPORTED_PROBE_HISTORY:
    return fault_at_time(watch->signals[reported->owner].worst.value,
                         watch->signals[reported->owner].worst.time);
  case REPORTED_PEAK:
    return fault_at_time(watch_region_signal(watch, reported->owner)->top_error,
                         watch->tracker->summits[reported->owner].time);
  case REPORTED_MAXIMUM:
    return fault_at_time(
        lesser(watch->state.field_latest,
               reported->owner < 0 ? INFINITY : watch_region_signal(watch, reported->owner)->latest),
        end);
  case REPORTED_FLOW:
    if (reported->owner == OWNER_INTERFACE)
      return fault_at_time(watch->state.interface_flows, end);
    return fault_at_time(reported->owner < 0 ? 0 : watch->flows[reported->owner].error, end);
  case REPORTED_CONTROL:
    return fault_at_time(watch->controls[reported->owner].error, end);
  case REPORTED_COURSE:
    return course_fault(assessment);
  default:
    return NO_FAULT;
  }
}

/* Over the run. One that has never acted is judged by what its gain makes of the span. */
static double control_size(const Assessment *assessment, const Reported *reported) {
  const Control *control = &assessment->problem->controls[reported->owner];
  double size = greater(fabs(reported->value), assessment->watch->controls[reported->owner].largest);
  double reach =
      control->dial->kind == DIAL_LATCH ? 1 : FADED * fabs(control->proportional) * assessment->span;
  return size > 0 ? size : lesser(reach, interval_width(control->dial->range));
}

/* A loop drives out its probes' errors along with the true one, so they show in what it sets instead. */
static void add_sensing_error(const Assessment *assessment, Reported *reported) {
  const Problem *problem = assessment->problem;
  const Formula *setting = reported->kind == REPORTED_CONTROL
                               ? problem->controls[reported->owner].dial->node
                               : problem->electrodes[reported->owner].value.formula;
  bool is_switched = reported->kind == REPORTED_CONTROL && !(formula_uses(setting) & USES_READING);
  if (is_switched || (reported->kind == REPORTED_VOLTAGE && !formula_uses(setting)))
    return;
  Fault worst = NO_FAULT;
  for (int i = 0; i < problem->dials.count; i++)
    if (problem->dials.items[i]->kind == DIAL_PROBE)
      worst = worse(worst, probe_fault(assessment, &(Reported){.kind = REPORTED_PROBE,
                                                               .owner = problem->dials.items[i]->owner}));
  worst.error *= worst.error > 0 ? fabs(reported->value) / assessment->span : 0;
  reported->in_space = worse(reported->in_space, worst);
}

static void estimate(Assessment *assessment, Reported *reported) {
  double tolerance = assessment->problem->accuracy.tolerance;
  reported->allowed = assessment->allowed;
  reported->in_space = NO_FAULT;
  reported->in_time = time_fault(assessment, reported);
  switch (reported->kind) {
  case REPORTED_PROBE:
  case REPORTED_PROBE_MINIMUM:
  case REPORTED_PROBE_MAXIMUM:
  case REPORTED_PROBE_HISTORY:
    reported->in_space = probe_fault(assessment, reported);
    break;
  case REPORTED_MINIMUM:
  case REPORTED_MAXIMUM:
  case REPORTED_PEAK:
    reported->in_space = extremum_fault(assessment, reported->owner,
                                        reported->kind == REPORTED_PEAK      ? EXTREMUM_PEAK
                                        : reported->kind == REPORTED_MINIMUM ? EXTREMUM_MINIMUM
                                                                             : EXTREMUM_MAXIMUM);
    break;
  case REPORTED_PROBE_DOSE:
  case REPORTED_DOSE:
  case REPORTED_LESION:
    estimate_dose(assessment, reported);
    reported->in_space = fault_of_team(assessment, reported->in_space);
    break;
  case REPORTED_MOLTEN:
    estimate_molten(assessment, reported);
    break;
  case REPORTED_MEASURE:
    reported->allowed = tolerance * reported->value;
    break;
  case REPORTED_HEAT:
  case REPORTED_FLOW:
    reported->allowed =
        tolerance * (reported->kind == REPORTED_HEAT ? assessment->largest_heat : assessment->largest_flow);
    break;
  case REPORTED_MISFIT:
    reported->in_space.error = assessment->watch->space->mesh->misfit.share;
    reported->allowed = tolerance;
    break;
  case REPORTED_CONTROL:
    reported->allowed = tolerance * control_size(assessment, reported);
    add_sensing_error(assessment, reported);
    break;
  case REPORTED_VOLTAGE:
  case REPORTED_CURRENT:
  case REPORTED_POWER:
    estimate_electrode(assessment, reported);
    add_sensing_error(assessment, reported);
    break;
  case REPORTED_GRADIENT:
  case REPORTED_OVERSHOOT:
    reported->in_space = largest_share(assessment, reported->kind == REPORTED_OVERSHOOT);
    reported->allowed = reported->kind == REPORTED_GRADIENT ? tolerance : reported->allowed;
    break;
  default:
    break;
  }
  if (reported->key && isfinite(reported->allowed))
    reported->in_shape = assessment->problem->accuracy.shape_error * reported->allowed / tolerance;
}

static double least_solubility(const Problem *problem) {
  double least = 1;
  for (int r = 0; r < problem->region_count; r++)
    least = lesser(least, problem->regions[r].solubility);
  return least;
}

/* Flows that have died away by the end are judged against those of the run, and none against rounding. */
static void find_largest_heats(Assessment *assessment) {
  const EnergyBalance *balance = &assessment->watch->stepper->balance;
  double tolerance = assessment->problem->accuracy.tolerance, end = assessment->problem->time.end;
  assessment->largest_flow = ROUNDING * balance->rates[HEAT_GROSS] / tolerance;
  assessment->largest_heat =
      ROUNDING * (balance->magnitudes[HEAT_GROSS] + fabs(balance->initial_content)) / tolerance;
  for (int i = 0; i < balance->count && end > 0; i++)
    if (i != HEAT_GROSS) {
      assessment->largest_flow = greater(assessment->largest_flow, FADED * balance->magnitudes[i] / end);
      assessment->largest_heat = greater(assessment->largest_heat, FADED * balance->magnitudes[i]);
    }
  /* About the heat that moves within the body. The energy is that of u / solubility, whose span may be wider.
   */
  double conducted =
      assessment->watch->state.energy_sum / assessment->span * least_solubility(assessment->problem);
  if (end > 0 && isfinite(conducted)) {
    assessment->largest_flow = greater(assessment->largest_flow, FADED * conducted / end);
    assessment->largest_heat = greater(assessment->largest_heat, FADED * conducted);
  }
  for (const Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++)
    if (it->kind == REPORTED_HEAT || it->kind == REPORTED_FLOW) {
      double *largest = it->kind == REPORTED_HEAT ? &assessment->largest_heat : &assessment->largest_flow;
      *largest = greater(*largest, fabs(it->value));
    }
}

/* Only a line has cells so thin that their conductance drowns their neighbours' in rounding. That acts as a
 * source, which the energy balance misses. */
static double find_leak(const Assessment *assessment) {
  const Stepper *stepper = assessment->watch->stepper;
  const EnergyBalance *balance = &stepper->balance;
  const TimeSettings *time = &assessment->problem->time;
  if (assessment->problem->dimension > 1 || stepper->sundials || stepper->solver.held_solves)
    return 0;
  double gap = time->transient ? balance->stored : 0;
  for (int i = 0; i < balance->count; i++)
    gap -= i == HEAT_GROSS ? 0 : time->transient ? balance->totals[i] : balance->rates[i];
  double flow =
      time->transient ? (fabs(gap) - ROUNDING * fabs(balance->initial_content)) / time->end : fabs(gap);
  double allowed = assessment->problem->accuracy.tolerance * assessment->largest_flow;
  return flow > 0 && allowed > 0 ? lesser(LEAK_MARGIN * flow / allowed, LARGEST_RATIO) : 0;
}

bool assessment_estimate(Assessment *assessment) {
  const Problem *problem = assessment->problem;
  for (int i = 0; i < problem->probe_count && problem->time.transient; i++)
    TRY(LIST_ADD(&assessment->pool, assessment->reported,
                 (Reported){"probes", problem->probes[i].name, .kind = REPORTED_PROBE_HISTORY, .owner = i}));
  for (ReportedKind kind = REPORTED_GRADIENT; kind <= REPORTED_COURSE; kind++)
    TRY(LIST_ADD(&assessment->pool, assessment->reported, (Reported){.kind = kind, .owner = -1}));
  find_largest_heats(assessment);
  assessment->leak = find_leak(assessment);
  for (int i = 0; i < assessment->reported.count; i++)
    estimate(assessment, &assessment->reported.items[i]);
  estimate_timing(assessment);
  return true;
}

double reported_ratio(const Reported *reported) {
  double error =
      greater(reported->bar, reported->in_space.error + reported->in_time.error + reported->in_shape);
  return error > 0 ? lesser(error / reported->allowed, LARGEST_RATIO) : 0;
}

double assessment_ratio(const Assessment *assessment) {
  double ratio = assessment->leak;
  for (int i = 0; i < assessment->reported.count; i++)
    ratio = greater(ratio, reported_ratio(&assessment->reported.items[i]));
  return ratio;
}
