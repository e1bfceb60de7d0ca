/* [boundary NAME]. */
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "formula/loosen.h"
#include "scenario/readers.h"
#include "scenario/values.h"

static const double STEFAN_BOLTZMANN = 5.670374419e-8;

enum { SOLID_WORDS = 7 };
/* A dimension d has the first 2 d + 1. */
static const char *const WORDS[SOLID_WORDS] = {"left", "right", "all", "bottom", "top", "front", "back"};

/* The bracket of "segment(...)", or NULL for any other text. */
static const char *segment_bracket(const char *text) {
  size_t length = strlen("segment");
  if (strncasecmp(text, "segment", length) != 0)
    return NULL;
  const char *open = text + length + strspn(text + length, " \t");
  return *open == '(' ? open : NULL;
}

static bool read_segment(Problem *problem, const Section *section, Key on, const char *open,
                         BoundaryPart *part, Error *error) {
  Origin origin = section_origin(problem, section, on);
  const char *close = split_closing_bracket(open);
  if (!close || close[1])
    return FAIL_INPUT(error, origin,
                      "write a segment as segment(x0, y0, x1, y1), with commas between entries");
  List list;
  if (!split_list(&problem->pool, open + 1, (size_t)(close - open - 1), &list))
    return FAIL_MEMORY(error);
  TRY(split_check_commas(&list, origin, error));
  if (list.count != 4) {
    error_set(error, ERROR_INPUT, origin, "segment(x0, y0, x1, y1) takes 4 numbers, not %d", list.count);
    split_explain_commas(&list, error);
    return false;
  }
  for (int i = 0; i < 4; i++)
    TRY(item_number(problem, section, on, list.items[i], &part->segment[i], error));
  if (part->segment[0] == part->segment[2] && part->segment[1] == part->segment[3])
    return FAIL_INPUT(error, origin, "the two ends of the segment are the same point; move one");
  return true;
}

const char *boundary_side(const char *word, int dimension) {
  for (int i = 0; i < 2 * dimension + 1; i++)
    if (text_same(word, WORDS[i]))
      return WORDS[i];
  return NULL;
}

/* Without a mesh file there are no groups, so a word must be a side, or for an electrode a region. */
static bool read_side(const Problem *problem, const Section *section, Key on, BoundaryPart *part,
                      Error *error) {
  int count = 2 * problem->dimension + 1;
  const char *side = boundary_side(part->word, problem->dimension);
  bool takes_regions = section->kind == SECTION_ELECTRODE;
  part->word = side ? side : part->word;
  if (side || (takes_regions && problem_find_region(problem, part->word) >= 0))
    return true;
  Origin origin = section_origin(problem, section, on);
  bool named_by_override = !section->entries[on] && origin_is_override(origin);
  if (named_by_override && text_nearest(part->word, WORDS, count) < 0) {
    error_set(error, ERROR_INPUT, origin, "the scenario has no %s (to add it, set its 'on' too)",
              section->title);
    sections_suggest(problem->sections, section->kind, section->name, error);
    return false;
  }
  error_set(error, ERROR_INPUT, origin, "'%.250s' is not a side of the %dD domain%s%s", part->word,
            problem->dimension, takes_regions ? ", nor a region" : "",
            section->entries[on] ? "" : ", and the section has no 'on' to say where it is");
  names_suggest(error, part->word, WORDS, count);
  return false;
}

static bool read_part(Problem *problem, const Section *section, Key on, char *text, BoundaryPart *part,
                      Error *error) {
  const char *open = segment_bracket(text);
  if (open)
    return read_segment(problem, section, on, open, part, error);
  part->word = split_unquote(text);
  if (!*part->word)
    return FAIL_INPUT(error, section_origin(problem, section, on),
                      "the list of %s has an empty entry; remove the spare comma", section->title);
  return problem->mesh.file || read_side(problem, section, on, part, error);
}

bool boundary_read_places(Problem *problem, const Section *section, Key on, Boundary *boundary,
                          Error *error) {
  const char *text = section->entries[on] ? section->entries[on]->text : section->name;
  List list;
  if (!split_list(&problem->pool, text, strlen(text), &list))
    return FAIL_MEMORY(error);
  BoundaryPart *parts = POOL_NEW(&problem->pool, BoundaryPart, list.count);
  if (!parts)
    return FAIL_MEMORY(error);
  *boundary = (Boundary){.name = section->name,
                         .origin = section_origin(problem, section, on),
                         .part_count = list.count,
                         .parts = parts};
  for (int i = 0; i < list.count; i++)
    TRY(read_part(problem, section, on, list.items[i], &parts[i], error));
  return true;
}

bool boundaries_read(Problem *problem, Error *error) {
  const SectionList *list = &problem->sections->lists[SECTION_BOUNDARY];
  TRY(periodic_add_sections(problem, error));
  problem->boundaries = POOL_NEW(&problem->pool, Boundary, list->names.count);
  if (!problem->boundaries)
    return FAIL_MEMORY(error);
  problem->boundary_count = list->names.count;
  for (int i = 0; i < problem->boundary_count; i++)
    TRY(boundary_read_places(problem, list->items[i], KEY_ON, &problem->boundaries[i], error));
  return periodic_link(problem, error);
}

static const Formula *absolute_fourth_power(const Problem *problem, const Formula *temperature) {
  FormulaStore *store = problem->formulas;
  const Formula *absolute = formula_add(store, temperature, formula_number(store, problem->kelvin_offset));
  return formula_power(store, absolute, formula_number(store, 4));
}

static bool add_radiation(Problem *problem, const Section *section, Boundary *boundary, Error *error) {
  FormulaStore *store = problem->formulas;
  const Datum *ambient = &boundary->ambient;
  if (!formula_uses(ambient->formula) && formula_value(ambient->formula, NULL) < -problem->kelvin_offset)
    return FAIL_INPUT(error, ambient->origin, "%s is below absolute zero; check it and 'temperature_unit'",
                      ambient->label);
  TRY(value_datum(problem, section, KEY_EMISSIVITY, &boundary->emissivity, error));
  const Formula *exchange =
      formula_subtract(store, absolute_fourth_power(problem, ambient->formula),
                       absolute_fourth_power(problem, formula_variable(store, VARIABLE_U)));
  const Formula *factor =
      formula_multiply(store, boundary->emissivity.formula, formula_number(store, STEFAN_BOLTZMANN));
  return datum_set(&boundary->supply,
                   formula_add(store, boundary->supply.formula, formula_multiply(store, factor, exchange)),
                   error);
}

/* Convection and radiation. */
static bool add_exchange(Problem *problem, const Section *section, Boundary *boundary, Error *error) {
  FormulaStore *store = problem->formulas;
  Datum *supply = &boundary->supply;
  TRY(section_require(section, KEY_AMBIENT, problem->kelvin_offset != 0 ? "20" : "293.15", error));
  TRY(value_datum(problem, section, KEY_AMBIENT, &boundary->ambient, error));
  supply->label = pool_format(&problem->pool, "the heat that enters through %s", section->title);
  if (!supply->label)
    return FAIL_MEMORY(error);
  const Formula *convected = formula_multiply(store, boundary->transfer.formula, boundary->ambient.formula);
  TRY(datum_set(supply, formula_add(store, supply->formula, convected), error));
  return !section->entries[KEY_EMISSIVITY] || add_radiation(problem, section, boundary, error);
}

bool boundary_complete_places(Problem *problem, const Section *section, Key where, Boundary *boundary,
                              Error *error) {
  for (int i = 0; i < boundary->part_count; i++)
    if (problem->dimension != 2 && !boundary->parts[i].word)
      return FAIL_INPUT(error, boundary->origin, "a segment cannot bound a %dD body; name a side%s",
                        problem->dimension, problem->dimension == 3 ? " or a physical group" : "");
  Datum *condition = &boundary->where;
  TRY(value_datum(problem, section, where, condition, error));
  if (!condition->formula)
    return true;
  if (!(condition->label = pool_format(&problem->pool, "the 'where' of %s", section->title)))
    return FAIL_MEMORY(error);
  return !formula_uses(condition->formula) || formula_compares(condition->formula) ||
         FAIL_INPUT(error, condition->origin,
                    "%s compares nothing; write a condition such as x > 0.5 and nx < 0", condition->label);
}

bool boundary_list_has_condition(BoundaryList list) {
  for (int i = 0; i < list.count; i++)
    if (list.items[i].where.formula)
      return true;
  return false;
}

bool problem_has_conditions(const Problem *problem) {
  const SectionList *list = &problem->sections->lists[SECTION_BOUNDARY];
  for (int i = 0; i < list->names.count; i++)
    if (section_entry(list->items[i], KEY_WHERE))
      return true;
  return false;
}

static bool read_flux(Problem *problem, const Section *section, Boundary *boundary, Error *error) {
  boundary->is_total = section->entries[KEY_TOTAL_FLUX];
  Key key = boundary->is_total ? KEY_TOTAL_FLUX : KEY_FLUX;
  if (boundary->is_total && section->entries[KEY_FLUX])
    return FAIL_INPUT(error, section->entries[KEY_FLUX]->origin,
                      "'flux' conflicts with 'total_flux' in %s, which includes it; keep one",
                      section->title);
  return value_datum_or(problem, section, key, 0, &boundary->supply, error) &&
         power_read(problem, section, KEY_BOUNDARY_POWER, key, &boundary->supply, &boundary->power, error);
}

static bool read_data(Problem *problem, const Section *section, Boundary *boundary, Error *error) {
  TRY(boundary_complete_places(problem, section, KEY_WHERE, boundary, error));
  TRY(value_datum(problem, section, KEY_VALUE, &boundary->value, error));
  TRY(periodic_complete(problem, section, boundary, error) && read_flux(problem, section, boundary, error));
  TRY(value_datum_or(problem, section, KEY_TRANSFER, 0, &boundary->transfer, error));
  if (section->entries[KEY_TRANSFER] || section->entries[KEY_EMISSIVITY])
    return add_exchange(problem, section, boundary, error);
  return section_forbid(section, KEY_AMBIENT, "without 'transfer' or 'emissivity'", error);
}

bool boundaries_complete(Problem *problem, Error *error) {
  for (int i = 0; i < problem->boundary_count; i++)
    TRY(read_data(problem, problem->sections->lists[SECTION_BOUNDARY].items[i], &problem->boundaries[i],
                  error));
  return true;
}
