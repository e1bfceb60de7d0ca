#include "study/simulation/interface_results.h"

#include "method/wg/interface_flux.h"
#include "output/files/csv.h"
#include "output/files/summary.h"

bool interface_results_exist(const Simulation *simulation) {
  return simulation->system && simulation->problem->interface_count > 0;
}

static const char *side_name(const Problem *problem, const InterfaceFace *at, int side) {
  return problem->regions[problem->interfaces[at->interface].regions[side]].name;
}

/* The key is "A B". Where blanks in the names give two interfaces one key, the later has its names quoted. */
static bool add_total(Pool *pool, const Problem *problem, const InterfaceFace *total, json_t *parent) {
  const char *from = side_name(problem, total, 0), *to = side_name(problem, total, 1);
  const char *key = pool_format(pool, "%s %s", from, to);
  if (key && json_object_get(parent, key))
    key = pool_format(pool, "\"%s\" \"%s\"", from, to);
  json_t *entry = json_pack("{sssssososo}", "from", from, "to", to, "measure", summary_number(total->measure),
                            "heat_flow", summary_number(total->leaving), "released",
                            summary_number(total->entering - total->leaving));
  return json_object_set_new(parent, key, entry) == 0;
}

static bool add_totals(Pool *pool, const Problem *problem, const InterfaceFlux *flux, json_t *results) {
  json_t *parent = json_object();
  TRY(json_object_set_new(results, "interfaces", parent) == 0);
  for (int i = 0; i < flux->count;) {
    InterfaceFace total = {.interface = flux->faces[i].interface};
    for (; i < flux->count && flux->faces[i].interface == total.interface; i++) {
      total.measure += flux->faces[i].measure;
      total.leaving += flux->faces[i].leaving;
      total.entering += flux->faces[i].entering;
    }
    TRY(add_total(pool, problem, &total, parent));
  }
  return true;
}

bool interface_results_add(const Simulation *simulation, json_t *results, Error *error) {
  Pool pool = {0};
  InterfaceFlux flux;
  bool ok = !interface_results_exist(simulation) ||
            (interface_flux_find(&pool, simulation->system, simulation->solution.values, &flux, error) &&
             (add_totals(&pool, simulation->problem, &flux, results) || FAIL_MEMORY(error)));
  pool_free(&pool);
  return ok;
}

/* Twelve digits take a fraction of the time of digits that read back exactly. */
static void add_row(Buffer *text, const Problem *problem, const InterfaceFace *at) {
  for (int side = 0; side < 2; side++) {
    csv_add_name(text, side_name(problem, at, side));
    buffer_text(text, ",");
  }
  const double *x = at->midpoint, *n = at->normal;
  buffer_format(text, "%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g\n", x[0], x[1], x[2], n[0] + 0.0,
                n[1] + 0.0, n[2] + 0.0, at->measure, at->leaving / at->measure, at->entering / at->measure);
}

bool interface_results_write(const Simulation *simulation, Folder *folder, Error *error) {
  if (!interface_results_exist(simulation))
    return true;
  Buffer text = {0};
  InterfaceFlux flux;
  buffer_text(&text, "from,to,x,y,z,nx,ny,nz,measure,flux_leaving,flux_entering\n");
  bool ok = interface_flux_find(&text.pool, simulation->system, simulation->solution.values, &flux, error);
  for (int i = 0; ok && i < flux.count; i++)
    add_row(&text, simulation->problem, &flux.faces[i]);
  ok = ok && (!team_leads(simulation->team) || buffer_write(&text, folder, INTERFACE_FLUX_FILE, error));
  buffer_free(&text);
  return ok;
}
