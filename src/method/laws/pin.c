/* A pin is a link that ties the mean of one trace to a level. A periodic system has one, idle unless it is
 * set. */
#include "method/wg/parts.h"

void pin_create(System *system) {
  CellMatrices *m = &system->matrices;
  system->faces.pin = (Pin){.link = system->operators.mesh->wall_count ? m->link_count++ : -1};
  if (system->faces.pin.link >= 0)
    m->link_traces[2 * system->faces.pin.link + 1] = NO_TRACE;
}

/* A large cell of a good conductor, which holds the whole body most firmly. */
static int firmest_cell(const System *system) {
  const Space *space = system->operators.space;
  double firmest = 0;
  int chosen = 0;
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    double firmness = typical_conductivity(system->problem->regions, space, cell, system->survey->level) *
                      trace_scale(&system->matrices, cell) * cbrt(space->cells[cell].measure);
    if (firmness > firmest)
      firmest = firmness, chosen = cell;
  }
  return chosen;
}

double system_place_pin(System *system, const double *u, const double *cell_load) {
  CellMatrices *m = &system->matrices;
  Pin *pin = &system->faces.pin;
  int cell = firmest_cell(system), slot = m->slot_start[cell], row = m->cell_size;
  for (; m->slot_trace[slot] == NO_TRACE; slot++)
    row += m->trace_size;
  m->link_traces[2 * pin->link] = m->slot_trace[slot];
  *link_block(m, pin->link) =
      trace_scale(m, cell) * stiffness_block(m, cell)[row * (local_size(m, cell) + 1)];
  pin->cell_load = cell_load;
  return pin->level = u[trace_offset(m, m->slot_trace[slot])];
}

void system_move_pin(System *system, double level) {
  system->faces.pin.level = level;
}

void system_remove_pin(System *system) {
  system->faces.pin.cell_load = NULL;
  *link_block(&system->matrices, system->faces.pin.link) = 0;
}

void pin_add_load(const System *system, double *load) {
  const CellMatrices *m = &system->matrices;
  const Pin *pin = &system->faces.pin;
  if (!pin->cell_load)
    return;
  dense_axpy(cell_unknown_count(m), 1, pin->cell_load, load);
  load[trace_offset(m, m->link_traces[2 * pin->link])] += *link_block(m, pin->link) * pin->level;
}
