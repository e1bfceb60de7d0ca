/* [control NAME], and the dials that the problem's formulas read. */
#include "formula/enclose.h"
#include "scenario/parameters.h"
#include "scenario/readers.h"
#include "scenario/values.h"

static bool is_thermostat(const Section *section) {
  return section->entries[KEY_ON_BELOW] || section->entries[KEY_OFF_ABOVE];
}

static bool declare(Problem *problem, const Section *section, Control *control, Error *error) {
  TRY(parameters_check_name(section->name, "control", section->origin, error));
  int parameter = names_find_exact(&problem->sections->parameter_names, section->name);
  if (parameter >= 0 && problem->sections->parameters[parameter].entry.text)
    return FAIL_INPUT(error, section->origin, "'%s' names both a control and a parameter; rename one",
                      section->name);
  Dial *dial = dial_of_owner(problem->formulas, is_thermostat(section) ? DIAL_LATCH : DIAL_CONTROL,
                             (int)(control - problem->controls));
  if (!dial)
    return FAIL_INPUT(error, section->origin, "the scenario has too many controls; use fewer");
  dial->label = section->title;
  dial->origin = section->origin;
  *control = (Control){.name = section->name, .dial = dial};
  return true;
}

bool controls_declare(Problem *problem, Error *error) {
  const SectionList *list = &problem->sections->lists[SECTION_CONTROL];
  problem->controls = problem->sections->controls = POOL_NEW(&problem->pool, Control, list->names.count);
  if (!problem->controls)
    return FAIL_MEMORY(error);
  problem->control_count = list->names.count;
  for (int i = 0; i < problem->control_count; i++)
    TRY(declare(problem, list->items[i], &problem->controls[i], error));
  return true;
}

static bool read_thermostat(Problem *problem, const Section *section, Control *control, Error *error) {
  const Datum *on = &control->on_below, *off = &control->off_above;
  TRY(section_require(section, KEY_ON_BELOW, "49", error) &&
      section_require(section, KEY_OFF_ABOVE, "51", error));
  TRY(value_datum(problem, section, KEY_ON_BELOW, &control->on_below, error) &&
      value_datum(problem, section, KEY_OFF_ABOVE, &control->off_above, error));
  if (!formula_uses(on->formula) && !formula_uses(off->formula) &&
      formula_value(on->formula, NULL) > formula_value(off->formula, NULL))
    return FAIL_INPUT(error, on->origin,
                      "'on_below' in %s is above 'off_above', so between them it would be both on and off; "
                      "swap them, and for a cooler use 1 - %s",
                      section->title, section->name);
  return dial_set_hysteresis(problem->formulas, control->dial, control->measure.formula, on->formula,
                             off->formula) ||
         FAIL_MEMORY(error);
}

static bool read_controller(Problem *problem, const Section *section, Control *control, Error *error) {
  Interval *range = &control->dial->range;
  if (!section->entries[KEY_TARGET])
    return FAIL_INPUT(error, section->origin,
                      "%s needs 'target' and a gain for a PI controller, or 'on_below' and 'off_above' for a "
                      "thermostat",
                      section->title);
  TRY(value_datum(problem, section, KEY_TARGET, &control->target, error) &&
      value_number(problem, section, KEY_PROPORTIONAL, &control->proportional, error) &&
      value_number(problem, section, KEY_INTEGRAL, &control->integral, error) &&
      value_number(problem, section, KEY_MINIMUM, &range->low, error) &&
      value_number(problem, section, KEY_MAXIMUM, &range->high, error));
  if (control->proportional == 0 && control->integral == 0)
    return FAIL_INPUT(error, section_origin(problem, section, KEY_PROPORTIONAL),
                      "%s has no gain, so it would never act; give it 'proportional' or 'integral'",
                      section->title);
  if (control->proportional * control->integral < 0)
    return FAIL_INPUT(error, section_origin(problem, section, KEY_INTEGRAL),
                      "the two gains of %s have opposite signs, and would work against each other; make both "
                      "positive to heat, or both negative to cool",
                      section->title);
  return range->low < range->high ||
         FAIL_INPUT(error, section_origin(problem, section, KEY_MINIMUM),
                    "'minimum' in %s is %g, and must be below its 'maximum' of %g", section->title,
                    range->low, range->high);
}

static bool read_control(Problem *problem, const Section *section, Control *control, Error *error) {
  TRY(section_require(section, KEY_MEASURE, "probe(\"NAME\")", error) &&
      value_datum(problem, section, KEY_MEASURE, &control->measure, error));
  return is_thermostat(section) ? read_thermostat(problem, section, control, error)
                                : read_controller(problem, section, control, error);
}

enum { CONTROL_DATA = 4 };

/* The formulas from which a dial gets its value; those that it lacks are absent. */
static void data_of_dial(const Problem *problem, const Dial *dial, Datum data[CONTROL_DATA]) {
  const Control *control =
      dial->kind != DIAL_PROBE && dial->owner >= 0 ? &problem->controls[dial->owner] : NULL;
  data[0] = control ? control->measure : (Datum){dial->law, dial->label, dial->origin};
  data[1] = control ? control->target : (Datum){0};
  data[2] = control ? control->on_below : (Datum){0};
  data[3] = control ? control->off_above : (Datum){0};
}

typedef enum { UNSEEN, ENTERED, SORTED } Mark;

typedef struct {
  Problem *problem;
  Dial *const *made;
  int count;
  Mark *marks;
} Sorter;

static bool refuse_cycle(const Datum *datum, const Dial *read, Error *error) {
  return FAIL_INPUT(error, datum->origin,
                    "%s depends on %s%s, and so on itself; a control may read probes, the time, and other "
                    "controls that do not read it",
                    datum->label, read->owner < 0 ? "a condition in " : "", read->label);
}

/* Appends a dial to the problem's, after those that it reads. LIMIT_DIALS bounds the depth. */
static bool sort_dial(Sorter *sorter, int index, Error *error) {
  Datum data[CONTROL_DATA];
  data_of_dial(sorter->problem, sorter->made[index], data);
  sorter->marks[index] = ENTERED;
  for (const Datum *datum = data; datum < data + CONTROL_DATA; datum++)
    for (int other = 0; datum->formula && other < sorter->count; other++)
      if (sorter->marks[other] != SORTED && formula_reads_dial(datum->formula, sorter->made[other]))
        TRY(sorter->marks[other] == UNSEEN ? sort_dial(sorter, other, error)
                                           : refuse_cycle(datum, sorter->made[other], error));
  sorter->marks[index] = SORTED;
  /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
  return LIST_ADD(&sorter->problem->pool, sorter->problem->dials, sorter->made[index]) || FAIL_MEMORY(error);
}

static bool find_range(const Problem *problem, Dial *dial) {
  Pool pool = {0};
  FormulaDomain run = {
      .corner_count = 1, .variables[VARIABLE_T] = {0, problem->time.end}, .dials_are_free = true};
  Encloser *encloser = encloser_create(&pool, dial->law);
  if (encloser)
    dial->range = enclose(encloser, &run).range;
  pool_free(&pool);
  return encloser;
}

static bool describe_dial(Problem *problem, Dial *dial) {
  Datum data[CONTROL_DATA];
  data_of_dial(problem, dial, data);
  for (const Datum *datum = data; datum < data + CONTROL_DATA; datum++)
    TRY(!datum->formula || LIST_ADD(&problem->pool, problem->placeless_data, *datum));
  return dial->owner >= 0 || find_range(problem, dial);
}

/* A probe that only an unused parameter reads makes no feedback. */
bool controls_complete(Problem *problem, Error *error) {
  for (int i = 0; i < problem->control_count; i++)
    TRY(read_control(problem, problem->sections->lists[SECTION_CONTROL].items[i], &problem->controls[i],
                     error));
  Sorter sorter = {.problem = problem};
  sorter.made = dial_list(problem->formulas, &sorter.count);
  if (!(sorter.marks = POOL_NEW(&problem->pool, Mark, sorter.count)))
    return FAIL_MEMORY(error);
  for (int i = 0; i < sorter.count; i++)
    TRY(sorter.marks[i] == SORTED || sorter.made[i]->kind == DIAL_PROBE || sort_dial(&sorter, i, error));
  for (int i = 0; i < problem->dials.count; i++)
    TRY(describe_dial(problem, problem->dials.items[i]) || FAIL_MEMORY(error));
  return true;
}

const Dial *problem_first_feedback(const Problem *problem) {
  for (int i = 0; i < problem->dials.count; i++)
    if (problem->dials.items[i]->kind != DIAL_PROBE)
      return problem->dials.items[i];
  return NULL;
}
