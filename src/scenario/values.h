/* The text of a key as a number, a choice or a formula, checked against the key's rule.
 * Each function leaves its result alone when the key is not given, and accepts NULL for the section. */
#ifndef WGHEAT_SCENARIO_VALUES_H
#define WGHEAT_SCENARIO_VALUES_H

#include "scenario/sections.h"
#include "scenario/split.h"

bool value_number(Problem *problem, const Section *section, Key key, double *number, Error *error);
bool value_integer(Problem *problem, const Section *section, Key key, int least, int most, int *integer,
                   Error *error);

/* A cell size: into `number` if it is constant, and otherwise into `varying`. */
bool value_size(Problem *problem, const Section *section, Key key, double *number, Datum *varying,
                Error *error);

/* `words` ends in NULL; the choice is an index into it. */
bool value_choice(const Section *section, Key key, const char *const *words, int *choice, Error *error);
bool value_yes_no(const Section *section, Key key, bool *yes, Error *error);

/* A formula with its label. In a steady problem, t is 0. */
bool value_datum(Problem *problem, const Section *section, Key key, Datum *datum, Error *error);

/* The same, but a key that is not given yields a constant. */
bool value_datum_or(Problem *problem, const Section *section, Key key, double otherwise, Datum *datum,
                    Error *error);

/* The rest serve keys that are given and hold lists. Brackets around the whole list are dropped. */
bool value_list(Problem *problem, const Section *section, Key key, List *list, Error *error);

/* Fails unless the list has `count` items. `form` shows them, as in "x, y". */
bool value_check_count(const Section *section, Key key, const List *list, int count, const char *form,
                       Error *error);

/* One item, whose range is the caller's to check. */
bool item_datum(Problem *problem, const Section *section, Key key, const char *text, Datum *datum,
                Error *error);
bool item_number(Problem *problem, const Section *section, Key key, const char *text, double *number,
                 Error *error);
bool item_integer(Problem *problem, const Section *section, Key key, const char *text, int least, int most,
                  int *integer, Error *error);

/* A constant that stands for a key which is not given, labelled like that key. */
bool datum_default(Problem *problem, const Section *section, Key key, double value, Datum *datum,
                   Error *error);

/* Gives a datum the result of some algebra, which may have failed, or be a constant that is not finite. */
bool datum_set(Datum *datum, const Formula *formula, Error *error);

/* Whether a datum is present and uses one of the variables. */
bool datum_uses(const Datum *datum, unsigned variables);

#endif
