#include "scenario/parameters.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

/* s is free, since only the curves of shapes use it. */
static bool is_reserved(const char *name) {
  return formula_is_reserved(name) && strcmp(name, "s") != 0;
}

static bool is_identifier(const char *name) {
  for (const char *at = name; *at;) {
    uint32_t character = text_plain_character(text_next_character(&at));
    if (character < 0x80 && character != '_' && !isalnum((int)character))
      return false;
  }
  return *name && !isdigit((unsigned char)*name);
}

bool parameters_check_name(const char *name, const char *kind, Origin origin, Error *error) {
  if (is_reserved(name))
    return FAIL_INPUT(error, origin, "'%s' already has a meaning in formulas; name the %s '%s_0', say", name,
                      kind, name);
  if (!is_identifier(name))
    return FAIL_INPUT(error, origin,
                      "formulas cannot use the name '%.200s'; use letters, digits and _, with no digit first",
                      name);
  return true;
}

static bool check_name(const ProblemSections *sections, const char *name, Origin origin, Error *error) {
  TRY(parameters_check_name(name, "parameter", origin, error));
  int earlier = names_find_exact(&sections->parameter_names, name);
  if (earlier >= 0)
    return FAIL_INPUT(error, origin, "the parameter '%s' is repeated, first on line %d; keep one", name,
                      sections->parameters[earlier].entry.origin.line);
  return true;
}

bool parameters_add(ProblemSections *sections, const char *name, Entry entry, Error *error) {
  TRY(check_name(sections, name, entry.origin, error));
  size_t count = (size_t)sections->parameter_names.count;
  Parameter *grown = pool_reserve(sections->pool, sections->parameters, &sections->parameter_capacity,
                                  count + 1, sizeof *grown);
  const char *copy = pool_copy_text(sections->pool, name);
  if (!grown || !copy)
    return FAIL_MEMORY(error);
  sections->parameters = grown;
  grown[count] = (Parameter){.entry = entry, .added = origin_is_override(entry.origin)};
  return names_add(&sections->parameter_names, sections->pool, copy) || FAIL_MEMORY(error);
}

/* Another letter case never turns a built-in name into a parameter: t stays the time beside T. */
static int find_variable(const Names *names, const Names *rivals, const char *name) {
  int number = names_find(names, name);
  bool hidden = number >= 0 && strcmp(name, names->names[number]) != 0 &&
                (formula_is_builtin(name) || names_find_exact(rivals, name) >= 0);
  return hidden ? -1 : number;
}

static int find_parameter(const ProblemSections *sections, const char *name) {
  return find_variable(&sections->parameter_names, &sections->lists[SECTION_CONTROL].names, name);
}

static const Formula *find_control(const ProblemSections *sections, const char *name) {
  int number = find_variable(&sections->lists[SECTION_CONTROL].names, &sections->parameter_names, name);
  return number < 0 ? NULL : sections->controls[number].dial->node;
}

static bool find_probe(const FormulaScope *scope, const char *name, Origin origin, const Formula **found,
                       Error *error) {
  const ProblemSections *sections = scope->probes;
  const Names *names = &sections->lists[SECTION_PROBE].names;
  int number = names_find(names, name);
  if (number < 0) {
    error_set(error, ERROR_INPUT, origin, "the formula reads a probe, but the scenario has no [probe %.250s]",
              name);
    names_suggest(error, name, names->names, names->count);
    return false;
  }
  const Dial *dial = dial_of_owner(sections->store, DIAL_PROBE, number);
  *found = dial ? dial->node : NULL;
  return true;
}

static bool refuse_unknown(const ProblemSections *sections, const char *name, Origin origin, Error *error) {
  int in_file = 0;
  while (in_file < sections->parameter_names.count && !sections->parameters[in_file].added)
    in_file++;
  error_set(error, ERROR_INPUT, origin, "the scenario has no parameter '%.200s', and no formula uses it",
            name);
  names_suggest(error, name, sections->parameter_names.names, in_file);
  return false;
}

bool parameters_override(ProblemSections *sections, const char *name, Entry entry, Error *error) {
  int number = find_parameter(sections, name);
  if (number >= 0) {
    sections->parameters[number].entry = entry;
    return true;
  }
  return entry.text ? parameters_add(sections, name, entry, error)
                    : refuse_unknown(sections, name, entry.origin, error);
}

bool parameters_check_used(const ProblemSections *sections, Error *error) {
  for (int i = 0; i < sections->parameter_names.count; i++) {
    const Parameter *parameter = &sections->parameters[i];
    if (parameter->added && parameter->entry.text && !parameter->used)
      return refuse_unknown(sections, sections->parameter_names.names[i], parameter->entry.origin, error);
  }
  return true;
}

/* Marks a parameter as used. NULL for a name that is none, or no longer one. */
static Parameter *use_parameter(ProblemSections *sections, const char *name) {
  int number = find_parameter(sections, name);
  if (number < 0 || !sections->parameters[number].entry.text)
    return NULL;
  sections->parameters[number].used = true;
  return &sections->parameters[number];
}

static bool look_up(const FormulaScope *scope, const char *name, const Formula **found, Error *error) {
  (void)error;
  const Parameter *parameter = use_parameter(scope->context, name);
  *found = parameter ? parameter->formula : find_control(scope->context, name);
  return true;
}

/* A depth-first walk with a stack of its own. A parameter is parsed once to learn which unresolved ones it
 * needs, with a stand-in for each, and again when those are done. */
typedef struct {
  int parameter;
  int first_need; /* its needs are the walk's from here on */
} Visit;

typedef struct {
  ProblemSections *sections;
  FormulaStore *store;
  Pool pool;
  Visit *chain; /* each needs the next */
  int depth;
  bool *in_chain;
  int *needs, need_count;
  size_t need_capacity;
} Walk;

static bool look_up_or_note(const FormulaScope *scope, const char *name, const Formula **found,
                            Error *error) {
  Walk *walk = scope->context;
  const Parameter *parameter = use_parameter(walk->sections, name);
  *found = parameter ? parameter->formula : find_control(walk->sections, name);
  if (!parameter || *found)
    return true;
  int *needs =
      pool_reserve(&walk->pool, walk->needs, &walk->need_capacity, (size_t)walk->need_count + 1, sizeof(int));
  *found = formula_variable(walk->store, VARIABLE_X);
  if (!needs || !*found)
    return FAIL_MEMORY(error);
  walk->needs = needs;
  needs[walk->need_count++] = (int)(parameter - walk->sections->parameters);
  return true;
}

static bool refuse_cycle(const Walk *walk, int repeated, Error *error) {
  enum { MOST_SHOWN = 12 };
  const char *const *names = walk->sections->parameter_names.names;
  int start = 0;
  while (walk->chain[start].parameter != repeated)
    start++;
  error_set(error, ERROR_INPUT, walk->sections->parameters[repeated].entry.origin,
            "the parameters form a cycle: ");
  for (int i = start; i < walk->depth && i <= start + MOST_SHOWN; i++)
    error_append(error, "%.60s -> ", i < start + MOST_SHOWN ? names[walk->chain[i].parameter] : "...");
  error_append(error, "%.60s; give one of them a value of its own", names[repeated]);
  return false;
}

static bool enter(Walk *walk, int number, Error *error) {
  const Parameter *parameter = &walk->sections->parameters[number];
  if (parameter->formula || !parameter->entry.text)
    return true;
  if (walk->in_chain[number])
    return refuse_cycle(walk, number, error);
  walk->in_chain[number] = true;
  walk->chain[walk->depth++] = (Visit){number, walk->need_count};
  return true;
}

/* Finishes the last parameter of the chain, unless it turns out to have needs. */
static bool try_last(Walk *walk, Error *error) {
  Visit visit = walk->chain[walk->depth - 1];
  Parameter *parameter = &walk->sections->parameters[visit.parameter];
  FormulaScope scope = walk->sections->scope;
  scope.lookup = look_up_or_note;
  scope.context = walk;
  const Formula *formula;
  bool parsed =
      formula_parse(walk->store, parameter->entry.text, &scope, parameter->entry.origin, &formula, error);
  if (walk->need_count > visit.first_need)
    return true;
  TRY(parsed);
  if (!formula_uses(formula) && !isfinite(formula_value(formula, NULL)))
    return FAIL_INPUT(error, parameter->entry.origin,
                      "the parameter '%s' is not finite; look for a division by zero or an overflow",
                      scope.names[visit.parameter]);
  parameter->formula = formula;
  walk->depth--;
  return true;
}

static bool walk_all(Walk *walk, Error *error) {
  int count = walk->sections->parameter_names.count;
  walk->chain = POOL_NEW(&walk->pool, Visit, count);
  walk->in_chain = POOL_NEW(&walk->pool, bool, count);
  if (walk->pool.failed)
    return FAIL_MEMORY(error);
  for (int number = 0; number < count; number++) {
    TRY(enter(walk, number, error));
    while (walk->depth > 0) {
      bool has_needs = walk->need_count > walk->chain[walk->depth - 1].first_need;
      TRY(has_needs ? enter(walk, walk->needs[--walk->need_count], error) : try_last(walk, error));
    }
  }
  return true;
}

bool parameters_resolve(ProblemSections *sections, FormulaStore *store, const char *directory, Error *error) {
  sections->store = store;
  sections->scope = (FormulaScope){.lookup = look_up,
                                   .find_probe = find_probe,
                                   .probes = sections,
                                   .names = sections->parameter_names.names,
                                   .name_count = sections->parameter_names.count,
                                   .directory = directory,
                                   .context = sections};
  Walk walk = {.sections = sections, .store = store};
  Error attempt = {0}; /* a parse with stand-ins may fail harmlessly */
  bool resolved = walk_all(&walk, &attempt);
  pool_free(&walk.pool);
  if (!resolved)
    *error = attempt;
  return resolved;
}
