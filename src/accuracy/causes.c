#include "accuracy/causes.h"

static const double FAIR_SHARE = 0.3; /* of a number's error, for a part to be named */
static const double SINGULAR =
    1e-7; /* of the body: a cell this small that is still wrong holds a singular point */

/* For %g, which prints 20 where %.1g would print 2e+01. */
static double to_digits(double value, int digits) {
  double unit = pow(10, floor(log10(value)) + 1 - digits);
  return isnormal(unit) ? round(value / unit) * unit : value;
}

static Error *new_cause(Causes *causes) {
  Error *text = &causes->texts[causes->count < MOST_CAUSES ? causes->count++ : MOST_CAUSES - 1];
  *text = (Error){0};
  return text;
}

static const char *term_label(const Assessment *assessment, Fault fault) {
  return system_survey(assessment->watch->stepper->system)->terms.items[(int)fault.term].datum->label;
}

static void append_place(const Assessment *assessment, Fault fault, Error *text) {
  const Problem *problem = assessment->problem;
  double grain = pow(10, floor(log10(fault.width)) - 1);
  Point at;
  for (int a = 0; a < 3; a++)
    at.at[a] = round(fault.at[a] / grain) * grain + 0.0;
  if (fault.region >= 0)
    error_append(text, " near %s in region '%.100s'", point_format(at, problem->dimension).text,
                 problem->regions[(int)fault.region].name);
  if (problem->time.transient && fault.term < 0)
    error_append(text, " at t = %.4g", fault.time);
}

static void append_effect(const Reported *reported, double error, Error *text) {
  if (reported->kind == REPORTED_GRADIENT) {
    error_append(text, ": heat flows and means may be off by %g%%, where %.2g%% is allowed. ",
                 to_digits(100 * lesser(error, 1), 2), 100 * reported->allowed);
    return;
  }
  if (reported->kind == REPORTED_OVERSHOOT)
    error_append(text, ": u leaves the range that its data permit by");
  else if (reported->kind == REPORTED_COURSE)
    error_append(text, ": u may be off by");
  else if (reported->kind == REPORTED_TIMING)
    error_append(text, ": the switches that probes cause drift in time, and u may be off by");
  else if (reported->kind == REPORTED_PROBE_HISTORY)
    error_append(text, ": probe '%.100s' may be off by", reported->name);
  else
    error_append(text, ": %s%s%.100s%s%s may be off by", reported->group ? reported->group : "",
                 reported->group ? "." : "", reported->name ? reported->name : "", reported->name ? "." : "",
                 reported->key);
  if (error < reported->allowed)
    error_append(text, " %g, of which this is %g,",
                 to_digits(reported->in_space.error + reported->in_time.error, 2), to_digits(error, 2));
  else
    error_append(text, " %g,", to_digits(error, 2));
  error_append(text, " where %g is allowed. ", to_digits(reported->allowed, 2));
}

static void advise_on_limit(double limit, Error *text) {
  if (limit > 0)
    error_append(
        text, "Refinement stopped at its limit of %.0f unknowns; raise `limit` or `tolerance` in [accuracy]",
        limit);
  else
    error_append(
        text,
        "Refinement could not reduce it further; raise `tolerance` in [accuracy], or smooth the data there");
}

static void advise_on_mesh(const Assessment *assessment, Fault fault, double ratio, double limit,
                           Error *text) {
  const Problem *problem = assessment->problem;
  const Mesh *mesh = assessment->watch->space->mesh;
  if (problem->accuracy.chooses_mesh &&
      fault.width < SINGULAR * point_distance(point_load(mesh->lower), point_load(mesh->upper))) {
    error_append(text, fault.of_potential > 0 ? "It is singular there, and no mesh can help. Between "
                                                "electrodes that touch, the current is infinite: part them"
                                              : "u is singular there, and no mesh can help. Where prescribed "
                                                "values jump, the heat flow is infinite: "
                                                "join them smoothly, or use `transfer`");
  } else if (problem->accuracy.chooses_mesh) {
    advise_on_limit(limit, text);
  } else {
    const char *way = mesh->team ? "A run across ranks cannot refine its mesh; run without mpirun"
                      : problem->method.name != METHOD_WG
                          ? "Use the method wg with `adapt = yes` in [accuracy]"
                      : problem->accuracy.adapt == ADAPT_NO   ? "Remove `adapt = no` and any `size`"
                      : problem->mesh.cells == CELLS_POLYGONS ? "Remove `cells` and any `size`"
                                                              : "Set `adapt = yes` in [accuracy]";
    error_append(text, "%s, or make the cells there smaller than %g; they are %g wide", way,
                 to_digits(fault.width / pow(greater(ratio, 2), 1 / greater(problem->method.degree, 1)), 1),
                 to_digits(fault.width, 2));
  }
}

static void describe_mesh(const Assessment *assessment, const Reported *reported, double limit,
                          Causes *causes) {
  Fault fault = reported->in_space;
  Error *text = new_cause(causes);
  if (fault.term >= 0)
    error_append(text, "%.200s is narrower than the cells", term_label(assessment, fault));
  else
    error_append(text, "the mesh does not resolve %s",
                 fault.of_potential > 0 ? "the electric potential" : "u");
  append_place(assessment, fault, text);
  append_effect(reported, fault.error, text);
  if (!causes->omits_advice)
    advise_on_mesh(assessment, fault, fault.error / reported->allowed, limit, text);
}

static void describe_steps(const Assessment *assessment, const Reported *reported, double limit,
                           Causes *causes) {
  const Problem *problem = assessment->problem;
  Fault fault = reported->in_time;
  Error *text = new_cause(causes);
  if (fault.term >= 0)
    error_append(text, "%.200s changes faster than the steps near t = %.4g", term_label(assessment, fault),
                 fault.time);
  else
    error_append(text, "the steps are too long near t = %.4g", fault.time);
  append_effect(reported, fault.error, text);
  if (causes->omits_advice)
    return;
  double shorter = to_digits(problem->time.step / sqrt(greater(fault.error / reported->allowed, 4)), 1);
  if (problem->accuracy.chooses_steps)
    advise_on_limit(limit, text);
  else if (assessment->watch->stepper->sundials)
    error_append(text, "%s is read only at its records; use the default scheme, or a `step` below %g",
                 scheme_name(problem->time.scheme), shorter);
  else
    error_append(text, "Remove `step` or `steps` from [time] to have them chosen, or try a step below %g",
                 shorter);
}

/* The number that misses its tolerance by most through this part of its error, or NULL. */
static const Reported *worst_through(const Assessment *assessment, bool in_space, bool from_data) {
  const Reported *worst = NULL;
  double most = 0;
  for (const Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++) {
    Fault fault = in_space ? it->in_space : it->in_time;
    double ratio = fault.error / it->allowed, sum = (it->in_space.error + it->in_time.error) / it->allowed;
    if (it->kind != REPORTED_MISFIT && (fault.term >= 0) == from_data && sum > 1 &&
        ratio >= FAIR_SHARE * lesser(sum, 2) && ratio > most)
      most = ratio, worst = it;
  }
  return worst;
}

static void describe_part(const Assessment *assessment, bool from_data, double limit, Causes *causes) {
  const Reported *in_space = worst_through(assessment, true, from_data),
                 *in_time = worst_through(assessment, false, from_data);
  if (in_space)
    describe_mesh(assessment, in_space, limit, causes);
  if (in_time)
    describe_steps(assessment, in_time, limit, causes);
}

/* The passes still differ, though no indicator is over its tolerance. The largest tells where. */
static void describe_bar(const Assessment *assessment, double limit, Causes *causes) {
  const Reported *worst = assessment->reported.items, *hint = NULL;
  for (const Reported *it = worst; it < assessment->reported.items + assessment->reported.count; it++) {
    worst = reported_ratio(it) > reported_ratio(worst) ? it : worst;
    if (it->in_space.region >= 0 &&
        (!hint || it->in_space.error / it->allowed > hint->in_space.error / hint->allowed))
      hint = it;
  }
  if (!(reported_ratio(worst) > 1))
    return;
  Error *text = new_cause(causes);
  error_append(text, "the result has not settled");
  if (hint) {
    error_append(text, ", least of all");
    append_place(assessment, hint->in_space, text);
  }
  append_effect(worst, reported_ratio(worst) * worst->allowed, text);
  const AccuracySettings *accuracy = &assessment->problem->accuracy;
  if (limit > 0 ||
      (accuracy->chooses_mesh && (accuracy->chooses_steps || !assessment->problem->time.transient)))
    advise_on_limit(limit, text);
  else
    error_append(text, "Set `adapt = yes` in [accuracy]");
}

static void describe_misfit(const Assessment *assessment, Causes *causes) {
  const Mesh *mesh = assessment->watch->space->mesh;
  if (mesh->misfit.share > FAIR_SHARE * assessment->problem->accuracy.tolerance &&
      assessment_ratio(assessment) > 1)
    error_append(
        new_cause(causes),
        "the faces do not follow the edge of %.200s near %s: %.2g%% of a boundary is misplaced. Let the "
        "condition cross the surface rather than run along it, or draw that edge with the shapes",
        mesh->misfit.label, point_format(point_load(mesh->misfit.at), mesh->dimension).text,
        100 * mesh->misfit.share);
}

static void describe_leak(const Assessment *assessment, Causes *causes) {
  if (assessment->leak > FAIR_SHARE && assessment_ratio(assessment) > 1)
    error_append(
        new_cause(causes),
        "rounding loses heat, since a layer is very thin for its conductivity. Leave that layer out, "
        "or make it thicker with the same heat capacity in all");
}

static void describe_shape(const Assessment *assessment, Causes *causes) {
  const AccuracySettings *accuracy = &assessment->problem->accuracy;
  double ratio = assessment_ratio(assessment);
  if (ratio <= 1 || accuracy->shape_error < FAIR_SHARE * accuracy->tolerance)
    return;
  Error *text = new_cause(causes);
  error_append(
      text,
      "the cells' faces follow a curved surface only roughly: volumes, heats and u may be off by %.2g "
      "of their size, where %.2g is allowed. ",
      accuracy->shape_error, accuracy->tolerance);
  if (!causes->omits_advice)
    error_append(text, "%s",
                 accuracy->chooses_mesh ? "Give the curved regions a small `size`, with `adapt = yes` in "
                                          "[accuracy], or let surfaces that touch overlap or part"
                                        : "Use a smaller `size` or a higher `degree`");
}

void causes_describe(const Assessment *assessment, double limit, Causes *causes) {
  causes->count = 0;
  describe_misfit(assessment, causes);
  describe_leak(assessment, causes);
  describe_part(assessment, true, limit, causes);
  describe_part(assessment, false, limit, causes);
  describe_shape(assessment, causes);
  if (!causes->count)
    describe_bar(assessment, limit, causes);
}

void causes_from_data(const Assessment *assessment, Causes *causes) {
  causes->count = 0;
  describe_part(assessment, true, 0, causes);
}
