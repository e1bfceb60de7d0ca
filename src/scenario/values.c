#include "scenario/values.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

static const char *const VARIABLE_NAMES[VARIABLE_COUNT] = {[VARIABLE_X] = "x",
                                                           [VARIABLE_Y] = "y",
                                                           [VARIABLE_Z] = "z",
                                                           [VARIABLE_NX] = "nx",
                                                           [VARIABLE_NY] = "ny",
                                                           [VARIABLE_NZ] = "nz",
                                                           [VARIABLE_T] = "t",
                                                           [VARIABLE_U] = "u",
                                                           [VARIABLE_DAMAGE] = "damage",
                                                           [VARIABLE_S] = "s",
                                                           [VARIABLE_ACROSS] = "u_a or u_b"};

/* Why a key cannot use a variable, or NULL if it can. */
static const char *objection(const Problem *problem, Key key, Variable variable) {
  unsigned allowed = key_rule(key)->variables, used = 1U << variable;
  bool is_total = key_rule(key)->section == SECTION_REGION || key_rule(key)->section == SECTION_BOUNDARY;
  if (!allowed)
    return "it must be a constant";
  if (used & USES_S)
    return "s exists only in polar() and curve(), unless it is a parameter";
  if (used & ~allowed && allowed == USES_T)
    return is_total ? "a total may depend on time only; `source` or `flux` gives its shape"
                    : "it may depend on time, probes and controls only";
  if (used & USES_ACROSS & ~allowed)
    return "only the conductance and the flux_jump of an interface can, unless they are parameters";
  if (used & USES_NORMAL & ~allowed)
    return "normals exist only on boundaries and interfaces";
  if (used & USES_DAMAGE & ~allowed)
    return "only the material data and the source of a region can";
  if (used & ~allowed && allowed == (USES_POSITION | USES_NORMAL))
    return "it may depend on position and normal only";
  if (used & ~allowed)
    return "it may depend on position and time only";
  if (problem->dimension == 1 && used & (USES_POSITION | USES_NORMAL) && variable != VARIABLE_X &&
      variable != VARIABLE_NX)
    return problem->radial_power ? "the problem is 1D, and x is the radius" : "the problem is 1D, in x";
  if (problem->dimension == 2 && (variable == VARIABLE_Z || variable == VARIABLE_NZ))
    return problem->radial_power ? "in an axisymmetric problem x is the radius and y the axis"
                                 : "the problem is 2D, in x and y";
  if ((used & USES_DAMAGE) && !problem->damage.arrhenius)
    return "that needs [time], and [damage] with frequency_factor and activation_energy";
  return NULL;
}

static bool check_variables(const Problem *problem, Key key, const Datum *datum, Error *error) {
  bool follows_run = key_rule(key)->variables & USES_T && key != KEY_INITIAL && key != KEY_EXACT;
  if (datum_uses(datum, USES_DIAL) && !follows_run)
    return FAIL_INPUT(error, datum->origin,
                      "%s cannot read a probe or a control: it must be known before the run", datum->label);
  for (int i = 0; i < VARIABLE_COUNT; i++) {
    Variable variable = (Variable)((VARIABLE_ACROSS + i) % VARIABLE_COUNT); /* u_a brings u with it */
    const char *reason = datum_uses(datum, 1U << variable) ? objection(problem, key, variable) : NULL;
    if (reason)
      return FAIL_INPUT(error, datum->origin, "%s cannot use %s: %s", datum->label, VARIABLE_NAMES[variable],
                        reason);
  }
  return true;
}

static bool check_range(Key key, const Datum *datum, Error *error) {
  if (formula_uses(datum->formula))
    return true;
  double value = formula_value(datum->formula, NULL);
  Range range = key_rule(key)->range;
  const char *demand = NULL;
  if (range == RANGE_POSITIVE && value <= 0)
    demand = "must be positive";
  else if (range == RANGE_NOT_NEGATIVE && value < 0)
    demand = "must not be negative";
  else if (range == RANGE_FRACTION && (value < 0 || value > 1))
    demand = "must be from 0 to 1";
  return !demand || FAIL_INPUT(error, datum->origin, "%s is %g; it %s", datum->label, value, demand);
}

bool datum_uses(const Datum *datum, unsigned variables) {
  return datum->formula && (formula_uses(datum->formula) & variables);
}

bool datum_set(Datum *datum, const Formula *formula, Error *error) {
  if (!formula)
    return FAIL_INPUT(error, datum->origin, "%s is too large to work with; simplify its formulas",
                      datum->label);
  if (!formula_uses(formula) && !isfinite(formula_value(formula, NULL)))
    return FAIL_INPUT(error, datum->origin, "%s is not finite; look for a division by zero or an overflow",
                      datum->label);
  datum->formula = formula;
  return true;
}

bool datum_default(Problem *problem, const Section *section, Key key, double value, Datum *datum,
                   Error *error) {
  const char *kind = key == KEY_INITIAL ? " value" : key == KEY_EXACT ? " solution" : "";
  const char *name = key_rule(key)->name;
  datum->origin = section_origin(problem, section, key);
  if (key_rule(key)->variables)
    datum->label = pool_format(&problem->pool, "the %s%s of %s", name, kind, section->title);
  else
    datum->label = pool_format(&problem->pool, "'%s' in %s", name, section->title);
  if (!datum->label)
    return FAIL_MEMORY(error);
  return datum_set(datum, formula_number(problem->formulas, value), error);
}

bool item_datum(Problem *problem, const Section *section, Key key, const char *text, Datum *datum,
                Error *error) {
  FormulaStore *store = problem->formulas;
  TRY(datum_default(problem, section, key, 0, datum, error));
  const Formula *zero = datum->formula;
  if (!*text)
    return FAIL_INPUT(error, datum->origin, "%s has an empty entry; remove the spare comma", datum->label);
  TRY(formula_parse(store, text, &problem->sections->scope, datum->origin, &datum->formula, error));
  TRY(check_variables(problem, key, datum, error));
  bool at_start = !problem->time.transient || key == KEY_INITIAL;
  if (at_start && datum_uses(datum, USES_T))
    TRY(datum_set(datum, formula_substitute(store, datum->formula, VARIABLE_T, zero), error));
  bool acts_on_body = section->kind != SECTION_CONTROL;
  return datum_set(
      datum, formula_attach_dials(store, datum->formula, acts_on_body, datum->label, datum->origin), error);
}

bool item_number(Problem *problem, const Section *section, Key key, const char *text, double *number,
                 Error *error) {
  Datum datum;
  TRY(item_datum(problem, section, key, text, &datum, error));
  *number = formula_value(datum.formula, NULL);
  return true;
}

bool item_integer(Problem *problem, const Section *section, Key key, const char *text, int least, int most,
                  int *integer, Error *error) {
  double number;
  TRY(item_number(problem, section, key, text, &number, error));
  double whole = round(number); /* 0.3/0.1 is 3 */
  if (fabs(number - whole) > 1e-12 * fabs(whole) || whole < least || whole > most) {
    error_set(error, ERROR_INPUT, section->entries[key]->origin,
              "'%s' in %s is %.13g; it must be a %s number", key_rule(key)->name, section->title, number,
              fabs(number) > INT_MAX ? "smaller whole" : "whole");
    if (most < INT_MAX)
      error_append(error, " from %d to %d", least, most);
    else if (least > INT_MIN)
      error_append(error, " from %d up", least);
    return false;
  }
  *integer = (int)whole;
  return true;
}

bool value_list(Problem *problem, const Section *section, Key key, List *list, Error *error) {
  const char *text = section->entries[key]->text;
  size_t length = strlen(text);
  bool enclosed = *text == '(' && split_closing_bracket(text) == text + length - 1;
  if (!split_list(&problem->pool, text + enclosed, enclosed ? length - 2 : length, list))
    return FAIL_MEMORY(error);
  return split_check_commas(list, section->entries[key]->origin, error);
}

bool value_check_count(const Section *section, Key key, const List *list, int count, const char *form,
                       Error *error) {
  if (list->count == count)
    return true;
  error_set(error, ERROR_INPUT, section->entries[key]->origin, "'%s' in %s has %d %s, but takes %s",
            key_rule(key)->name, section->title, list->count, list->count == 1 ? "entry" : "entries", form);
  if (list->count > count || count > 2)
    split_explain_commas(list, error);
  return false;
}

static bool check_single(Problem *problem, const Section *section, Key key, Error *error) {
  List list;
  TRY(value_list(problem, section, key, &list, error));
  return value_check_count(section, key, &list, 1, "one value", error);
}

bool value_datum(Problem *problem, const Section *section, Key key, Datum *datum, Error *error) {
  const Entry *entry = section_entry(section, key);
  return !entry ||
         (check_single(problem, section, key, error) &&
          item_datum(problem, section, key, entry->text, datum, error) && check_range(key, datum, error));
}

bool value_datum_or(Problem *problem, const Section *section, Key key, double otherwise, Datum *datum,
                    Error *error) {
  return section->entries[key] ? value_datum(problem, section, key, datum, error)
                               : datum_default(problem, section, key, otherwise, datum, error);
}

bool value_number(Problem *problem, const Section *section, Key key, double *number, Error *error) {
  Datum datum = {0};
  TRY(value_datum(problem, section, key, &datum, error));
  if (datum.formula)
    *number = formula_value(datum.formula, NULL);
  return true;
}

bool value_size(Problem *problem, const Section *section, Key key, double *number, Datum *varying,
                Error *error) {
  Datum datum = {0};
  TRY(value_datum(problem, section, key, &datum, error));
  if (datum_uses(&datum, USES_POSITION))
    *varying = datum;
  else if (datum.formula)
    *number = formula_value(datum.formula, NULL);
  return true;
}

bool value_integer(Problem *problem, const Section *section, Key key, int least, int most, int *integer,
                   Error *error) {
  const Entry *entry = section_entry(section, key);
  return !entry || (check_single(problem, section, key, error) &&
                    item_integer(problem, section, key, entry->text, least, most, integer, error));
}

bool value_choice(const Section *section, Key key, const char *const *words, int *choice, Error *error) {
  const Entry *entry = section_entry(section, key);
  if (!entry)
    return true;
  char word[64] = {0}; /* longer than any choice */
  strncpy(word, entry->text, sizeof word - 1);
  text_make_plain(word);
  for (char *gap = word; (gap = strpbrk(gap, "_ "));)
    *gap = '-';
  int count = 0;
  for (; words[count]; count++)
    if (text_same(word, words[count])) {
      *choice = count;
      return true;
    }
  error_set(error, ERROR_INPUT, entry->origin, "'%s' in %s cannot be '%.*s'", key_rule(key)->name,
            section->title, split_excerpt(entry->text), entry->text);
  names_suggest(error, word, words, count);
  return false;
}

bool value_yes_no(const Section *section, Key key, bool *yes, Error *error) {
  static const char *const WORDS[] = {"yes", "no", "true", "false", "on", "off", "1", "0", NULL};
  const Entry *entry = section_entry(section, key);
  int choice = !*yes;
  if (entry && !value_choice(section, key, WORDS, &choice, error))
    return FAIL_INPUT(error, entry->origin, "'%s' in %s cannot be '%.*s'; write yes or no",
                      key_rule(key)->name, section->title, split_excerpt(entry->text), entry->text);
  *yes = choice % 2 == 0;
  return true;
}
