#include "mesh/line.h"

#include <math.h>

#include "geometry/gap.h"
#include "geometry/sets.h"
#include "mesh/budget.h"
#include "mesh/point.h"

/* Without a size: the cells across the domain, and the fewest in a layer. */
enum { DEFAULT_CELLS = 32, DEFAULT_LAYER_CELLS = 4, MOST_GAP_NOTES = 5 };

/* Shares of the domain's width. */
static const double SAME_POINT = 1e-9, THINNEST = 1e-8;
static const double FOIL = 1e-3; /* a thinner layer is one cell, since more would add rounding alone */
static const double SLIT = 1e-4; /* rounded numbers are the likeliest cause of a gap this narrow */

/* A stretch of one region, or of REGION_NONE between two parts of the body. */
typedef struct {
  double from, to;
  int region;
} Layer;

typedef struct {
  Pool pool;
  const Problem *problem;
  Sets sets;
  double reach; /* ends that are no further apart are one point */
  LIST(double) ends;
  LIST(Layer) layers;
  Error *error;
} Line;

static int compare_numbers(const void *a, const void *b) {
  return order_of(*(const double *)a, *(const double *)b);
}

static bool list_ends(Line *line) {
  const Sets *sets = &line->sets;
  double same = SAME_POINT * bounds_extent(&sets->bounds, 1) +
                COORDINATE_ROUND_OFF * bounds_magnitude(&sets->bounds, 1);
  line->reach = fmax(same, line->problem->mesh.snap);
  for (int i = 0; i < sets->nodes.count; i++) {
    const SetNode *node = &sets->nodes.items[i];
    if (node->operands)
      continue;
    const double *ends = node->shape->numbers;
    TRY(sets_check_snap(sets, i, ends[1] - ends[0], line->error));
    if (ends[1] - ends[0] <= THINNEST / SAME_POINT * same)
      return FAIL_SHAPE(
          line->error, &line->problem->regions[node->region],
          "has a part only %.2g wide, which is too thin beside the whole domain; check its numbers, or "
          "model a film as an interface with a conductance",
          ends[1] - ends[0]);
    if (!LIST_ADD(&line->pool, line->ends, ends[0]) || !LIST_ADD(&line->pool, line->ends, ends[1]))
      return FAIL_MEMORY(line->error);
  }
  LIST_SORT(line->ends, compare_numbers);
  return true;
}

static int region_at(Sets *sets, double x) {
  for (SetNode *node = sets->nodes.items; node < sets->nodes.items + sets->nodes.count; node++)
    node->inside = !node->operands && node->shape->numbers[0] < x && x < node->shape->numbers[1];
  return sets_classify(sets);
}

/* Of the ends that are one point, the first stands for all. */
static bool find_layers(Line *line) {
  const double *ends = line->ends.items;
  double from = ends[0];
  for (int i = 1; i < line->ends.count; i++) {
    if (ends[i] - from <= line->reach)
      continue;
    int region = region_at(&line->sets, (ends[i - 1] + ends[i]) / 2), count = line->layers.count;
    if (count && line->layers.items[count - 1].region == region)
      line->layers.items[count - 1].to = ends[i];
    else if (count || region != REGION_NONE)
      TRY(LIST_ADD(&line->pool, line->layers, (Layer){from, ends[i], region}) || FAIL_MEMORY(line->error));
    from = ends[i];
  }
  if (line->layers.count && line->layers.items[line->layers.count - 1].region == REGION_NONE)
    line->layers.count--;
  return sets_check_regions(&line->sets, line->error);
}

static double line_width(const Line *line) {
  return line->layers.items[line->layers.count - 1].to - line->layers.items[0].from;
}

static bool check_radius(const Line *line) {
  const Layer *first = line->layers.items;
  return !line->problem->radial_power || first->from >= -line->reach ||
         FAIL_SHAPE(line->error, &line->problem->regions[first->region],
                    "reaches x = %g, but x is the radius in %s coordinates; start it at 0 or beyond",
                    first->from, coordinates_name(line->problem->radial_power));
}

/* Whether a layer is a sliver of a region that later ones cover on both sides. */
static bool shows_through(const Line *line, const Layer *layer) {
  return layer->to - layer->from < SLIT * line_width(line) && layer[-1].region > layer->region &&
         layer[1].region > layer->region;
}

/* In one dimension nothing leads round a gap, so it cuts the body in two. */
static bool check_gaps(const Line *line, DraftSequel *sequel) {
  const Region *regions = line->problem->regions;
  for (const Layer *layer = line->layers.items + 1; layer + 1 < line->layers.items + line->layers.count;
       layer++) {
    double width = layer->to - layer->from;
    if (layer->region == REGION_NONE && width < SLIT * line_width(line))
      return FAIL_SHAPE(
          line->error, &regions[layer[1].region],
          "leaves a slit only %.2g wide at x = %g, which no heat would cross. Use the same numbers on "
          "both sides, through parameters, or close it with snap = %g in [mesh]",
          width, layer->from, snap_round_up(1.5 * width));
    if (sequel->notes.count == MOST_GAP_NOTES)
      continue;
    if (layer->region == REGION_NONE)
      SEQUEL_NOTE(sequel, "the shapes leave a gap from x = %g to %g, which no heat crosses", layer->from,
                  layer->to);
    else if (shows_through(line, layer))
      SEQUEL_NOTE(sequel,
                  "region '%s' fills a gap only %.2g wide at x = %g; if rounded numbers made it, close it "
                  "with snap = %g in [mesh]",
                  regions[layer->region].name, width, layer->from, snap_round_up(1.5 * width));
  }
  return !sequel->pool.failed || FAIL_MEMORY(line->error);
}

static double cells_of(const Line *line, const Layer *layer) {
  if (layer->region == REGION_NONE)
    return 0;
  double own = line->problem->regions[layer->region].size, given = own > 0 ? own : line->problem->mesh.size;
  double size = given > 0 ? given : line_width(line) / DEFAULT_CELLS;
  double width = layer->to - layer->from;
  return fmax(ceil(width / size * (1 - TYPING_ERROR)),
              given > 0 || width < FOIL * line_width(line) ? 1 : DEFAULT_LAYER_CELLS);
}

static bool check_budget(const Line *line) {
  const Layer *fullest = line->layers.items;
  double cells = 0;
  for (const Layer *layer = fullest; layer < line->layers.items + line->layers.count; layer++) {
    cells += cells_of(line, layer);
    fullest = cells_of(line, layer) > cells_of(line, fullest) ? layer : fullest;
  }
  return budget_check(line->problem, cells, fullest->region, line->error);
}

static bool write_draft(const Line *line, MeshDraft *draft) {
  draft->trusted = true;
  draft_add_vertex(draft, &line->layers.items[0].from);
  for (const Layer *layer = line->layers.items; layer < line->layers.items + line->layers.count; layer++) {
    int count = (int)cells_of(line, layer);
    for (int i = 1; i < count; i++)
      draft_add_vertex(draft, &(double){layer->from + (layer->to - layer->from) * i / count});
    draft_add_vertex(draft, &layer->to);
    for (int last = draft->vertex_count - count; last < draft->vertex_count; last++)
      draft_add_cell(draft, 2, (int[2]){last - 1, last}, layer->region);
  }
  return !draft->pool.failed || FAIL_MEMORY(line->error);
}

bool generate_line(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error) {
  Line line = {.problem = problem, .error = error};
  sequel->refinements = problem->mesh.refine;
  bool ok = sets_create(&line.pool, problem, &line.sets, error) && sets_bound(&line.sets, error) &&
            list_ends(&line) && find_layers(&line) && check_radius(&line) && check_gaps(&line, sequel) &&
            check_budget(&line) && write_draft(&line, draft);
  pool_free(&line.pool);
  return ok;
}
