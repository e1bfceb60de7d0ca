/* `power`, of a region or a boundary. method/data/power.c spreads it. */
#include "scenario/readers.h"
#include "scenario/values.h"

bool power_read(Problem *problem, const Section *section, Key key, Key shape_key, Datum *density,
                Power *power, Error *error) {
  TRY(value_datum(problem, section, key, &power->total, error));
  if (!power->total.formula)
    return true;
  TRY(value_datum_or(problem, section, shape_key, 1, &power->shape, error));
  if (datum_uses(&power->shape, ~(unsigned)(USES_POSITION | USES_NORMAL | USES_T)))
    return FAIL_INPUT(error, power->shape.origin,
                      "%s gives the shape of a 'power', so it may depend on position and time only",
                      power->shape.label);
  if (formula_is_zero(power->shape.formula))
    return FAIL_INPUT(error, power->shape.origin,
                      "%s is 0, which gives its 'power' no shape; write 1 to spread that evenly",
                      power->shape.label);
  return datum_set(density, formula_number(problem->formulas, 0), error);
}
