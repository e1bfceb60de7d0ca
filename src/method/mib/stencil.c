#include "method/mib/stencil.h"

static const double SAME_REMOTENESS = 1e-9; /* nodes this alike keep their order, whatever the round-off */

/* In steps: how far sheets are followed; how far a wedge may stay thinner than a triangle; and the least
 * distances between the two matches of a passage, and between any two like ones. */
static const double REACH = 4.5, LONGEST_WEDGE = 40, MATCH_SPAN = 0.5, MATCH_GAP = 0.2;

/* About as many nodes as a strip one step wide has within the reach. */
enum { RESOLVING_NODES = 9 };

/* A wedge of angle a is thinner than a triangle for about 1.5 / a steps. */
typedef struct {
  Vector steps;
  double radius;
} Junction;

struct StencilFinder {
  CutGrid *cut;
  LIST(Junction) junctions;
  int *vertex_to_ends, *next_end; /* lists of 2 passage + end, linked as in crossings.h */
  /* A bit for each sheet that has reached it. */
  unsigned char *cell_marks, *vertex_marks;
  int *reached, reached_count; /* the marked cells */
  Stencil *stencil;
  Vector centre; /* of its triangle, in steps */
};

/* The direction in steps in which an arc leaves one of its ends, given as 2 arc + end. */
static Vector leaving_direction(const CutGrid *cut, int arc_end) {
  const Curve *curve = &cut->geometry->arcs[arc_end / 2].curve;
  Vector tangent = curve_direction(curve, arc_end % 2 ? curve->end : curve->start);
  double sign = arc_end % 2 ? -1 : 1;
  return (Vector){sign * tangent.x / cut->grid.step.x, sign * tangent.y / cut->grid.step.y};
}

static bool find_junctions(Pool *pool, StencilFinder *finder) {
  const CutGrid *cut = finder->cut;
  const Geometry *geometry = cut->geometry;
  int *heads = POOL_NEW(pool, int, geometry->vertex_count),
      *next = POOL_NEW(pool, int, 2 * geometry->arc_count);
  TRY(!pool->failed);
  for (int end = 0; end < 2 * geometry->arc_count; end++) {
    int *head = &heads[geometry->arcs[end / 2].vertices[end % 2]];
    next[end] = *head;
    *head = end + 1;
  }
  for (int vertex = 0; vertex < geometry->vertex_count; vertex++) {
    int degree = 0;
    double angle = M_PI;
    for (int a = heads[vertex]; a; a = next[a - 1], degree++)
      for (int b = next[a - 1]; b; b = next[b - 1])
        angle = fmin(angle, fabs(vector_turn(leaving_direction(cut, a - 1), leaving_direction(cut, b - 1))));
    Junction junction = {grid_to_steps(&cut->grid, geometry->vertices[vertex]),
                         1.5 + 2 / fmax(angle, 2 / LONGEST_WEDGE)};
    TRY((degree < 3 && angle > 1.2) || LIST_ADD(pool, finder->junctions, junction));
  }
  return true;
}

StencilFinder *stencil_finder_create(Pool *pool, CutGrid *cut) {
  StencilFinder *finder = POOL_NEW(pool, StencilFinder, 1);
  if (!finder)
    return NULL;
  int end_count = 2 * cut->crossings.passages.count;
  finder->cut = cut;
  finder->vertex_to_ends = POOL_NEW(pool, int, cut->mesh->vertex_count);
  finder->next_end = POOL_NEW(pool, int, end_count);
  finder->cell_marks = POOL_NEW(pool, unsigned char, cut->mesh->cell_count);
  finder->vertex_marks = POOL_NEW(pool, unsigned char, cut->mesh->vertex_count);
  finder->reached = POOL_NEW(pool, int, cut->mesh->cell_count);
  if (!find_junctions(pool, finder))
    return NULL;
  for (int end = 0; end < end_count; end++) {
    int *head = &finder->vertex_to_ends[cut->crossings.passages.items[end / 2].vertices[end % 2]];
    finder->next_end[end] = *head;
    *head = end + 1;
  }
  return finder;
}

bool stencil_is_needed(const CutGrid *cut, int triangle) {
  int count = cut_grid_cell_count(cut, triangle);
  for (int corner = 0; corner < 3 && count == 1; corner++)
    if (cut_grid_node_region(cut, grid_corner(&cut->grid, triangle, corner)) !=
        cut->mesh->cell_to_region[*cut_grid_cells(cut, triangle)])
      return true;
  return count > 1;
}

/* The greatest radius among the junctions that cover the triangle, or 0. */
static double junction_radius(const StencilFinder *finder) {
  double radius = 0;
  for (int i = 0; i < finder->junctions.count; i++)
    if (vector_distance(finder->junctions.items[i].steps, finder->centre) <=
        finder->junctions.items[i].radius)
      radius = fmax(radius, finder->junctions.items[i].radius);
  return radius;
}

/* The paper's priority: the sum of the distances to the triangle's corners. */
static double node_remoteness(const StencilFinder *finder, int node) {
  const Grid *grid = &finder->cut->grid;
  double sum = 0;
  for (int corner = 0; corner < 3; corner++)
    sum += vector_distance(grid_node_steps(grid, node),
                           grid_node_steps(grid, grid_corner(grid, finder->stencil->triangle, corner)));
  return sum;
}

/* Inserts in order, letting the farthest drop out. */
static void offer_node(const StencilFinder *finder, Sheet *sheet, int node) {
  double remoteness = node_remoteness(finder, node);
  int place = sheet->node_count;
  for (; place > 0 && node_remoteness(finder, sheet->nodes[place - 1]) > remoteness + SAME_REMOTENESS;
       place--)
    if (place < SHEET_MOST_NODES)
      sheet->nodes[place] = sheet->nodes[place - 1];
  if (place < SHEET_MOST_NODES)
    sheet->nodes[place] = node;
  sheet->node_count += sheet->node_count < SHEET_MOST_NODES;
}

static void reach_cell(StencilFinder *finder, int sheet, int cell) {
  const CutGrid *cut = finder->cut;
  Sheet *own = &finder->stencil->sheets[sheet];
  unsigned char bit = (unsigned char)(1U << sheet);
  finder->cell_marks[cell] = bit;
  finder->reached[finder->reached_count++] = cell;
  for (int i = 0; i < mesh_cell_face_count(cut->mesh, cell); i++) {
    int vertex = cut_grid_cell_vertex(cut, cell, i);
    if (!(finder->vertex_marks[vertex] & bit) && vertex < grid_node_count(&cut->grid) &&
        cut_grid_node_region(cut, vertex) == own->region)
      offer_node(finder, own, vertex);
    finder->vertex_marks[vertex] |= bit;
  }
}

/* Spreads the newest sheet, whose cells start at reached[first], through its region. */
static void spread_sheet(StencilFinder *finder, int first, double reach) {
  const CutGrid *cut = finder->cut;
  const Mesh *mesh = cut->mesh;
  for (int next = first; next < finder->reached_count; next++)
    for (int i = 0, cell = finder->reached[next]; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      int other = mesh->face_to_cell[2 * (size_t)face + (size_t)!mesh_side(mesh, face, cell)];
      if (other != MESH_NONE && !finder->cell_marks[other] &&
          mesh->cell_to_region[other] == mesh->cell_to_region[cell] &&
          vector_distance(grid_centroid(&cut->grid, cut->cell_to_triangle[other]), finder->centre) <= reach)
        reach_cell(finder, finder->stencil->sheet_count - 1, other);
    }
}

/* Finds the sheet that holds a cell, and starts one if none does. */
static bool sheet_of_cell(StencilFinder *finder, int cell, int *index) {
  Stencil *stencil = finder->stencil;
  int region = finder->cut->mesh->cell_to_region[cell], first = finder->reached_count;
  *index = finder->cell_marks[cell] ? __builtin_ctz(finder->cell_marks[cell]) : stencil->sheet_count;
  if (*index < stencil->sheet_count)
    return true;
  if (*index == MOST_SHEETS)
    return cut_grid_refuse(finder->cut, stencil->triangle, region, "is one of too many in one triangle");
  Sheet *sheet = &stencil->sheets[stencil->sheet_count++];
  *sheet = (Sheet){.region = region, .cell = cell};
  reach_cell(finder, *index, cell);
  spread_sheet(finder, first, REACH);
  if (sheet->node_count < SHEET_MOST_NODES && stencil->at_junction)
    spread_sheet(finder, first, REACH + 2 * junction_radius(finder));
  return sheet->node_count >= (stencil->at_junction ? SHEET_LEAST_NODES : RESOLVING_NODES) ||
         cut_grid_refuse(finder->cut, stencil->triangle, region, "holds too few of the grid's nodes");
}

/* The sheet of a region that borders on the passage, or -1. */
static int sheet_beside(const StencilFinder *finder, const Passage *passage, int region) {
  unsigned marks = finder->vertex_marks[passage->vertices[0]] & finder->vertex_marks[passage->vertices[1]];
  for (int sheet = 0; sheet < finder->stencil->sheet_count; sheet++)
    if (marks >> sheet & 1 && finder->stencil->sheets[sheet].region == region)
      return sheet;
  return -1;
}

static Vector arc_steps(const CutGrid *cut, int arc, double s) {
  return grid_to_steps(&cut->grid, curve_point(&cut->geometry->arcs[arc].curve, s));
}

static bool matches_are_alike(const CutGrid *cut, const Match *a, const Match *b) {
  const Arc *arcs = cut->geometry->arcs;
  return (1U << a->sheets[0] | 1U << a->sheets[1]) == (1U << b->sheets[0] | 1U << b->sheets[1]) &&
         vector_distance(arc_steps(cut, a->arc, a->s), arc_steps(cut, b->arc, b->s)) < MATCH_GAP &&
         fabs(vector_cross(curve_direction(&arcs[a->arc].curve, a->s),
                           curve_direction(&arcs[b->arc].curve, b->s))) < MATCH_GAP;
}

static void add_match(StencilFinder *finder, Match match) {
  Stencil *stencil = finder->stencil;
  for (int i = 0; i < stencil->match_count; i++)
    if (matches_are_alike(finder->cut, &stencil->matches[i], &match))
      return;
  if (stencil->match_count < MOST_MATCHES)
    stencil->matches[stencil->match_count++] = match;
}

/* Matches at the passage's ends. Those of a short passage move apart, to say more than one point would; and
 * both stay clear of corners, where the data may be singular. */
static void match_passage(StencilFinder *finder, const Passage *passage) {
  const Arc *arc = &finder->cut->geometry->arcs[passage->arc];
  int left = sheet_beside(finder, passage, arc->regions[0]),
      right = sheet_beside(finder, passage, arc->regions[1]);
  if (left < 0 || right < 0)
    return;
  double start = passage->start, end = passage->end, first = arc->curve.start, last = arc->curve.end;
  for (int i = 0; i < 200 && vector_distance(arc_steps(finder->cut, passage->arc, start),
                                             arc_steps(finder->cut, passage->arc, end)) < MATCH_SPAN;
       i++) {
    double growth = 0.1 * (end - start);
    start = fmax(first, start - growth);
    end = fmin(last, end + growth);
  }
  double margin = 0.2 * (end - start);
  add_match(finder, (Match){passage->arc, {left, right}, fmax(start, first + margin), 0.05 * margin});
  add_match(finder, (Match){passage->arc, {left, right}, fmin(end, last - margin), 0.05 * margin});
}

static bool triangle_has_vertex(const CutGrid *cut, int triangle, int vertex) {
  const int *cells = cut_grid_cells(cut, triangle);
  for (int c = 0; c < cut_grid_cell_count(cut, triangle); c++)
    for (int i = 0; i < mesh_cell_face_count(cut->mesh, cells[c]); i++)
      if (cut_grid_cell_vertex(cut, cells[c], i) == vertex)
        return true;
  return false;
}

/* Uses the passages within the triangle, and those that end at its nodes. */
static void match_at_vertex(StencilFinder *finder, int vertex) {
  const CutGrid *cut = finder->cut;
  for (int link = finder->vertex_to_ends[vertex]; link; link = finder->next_end[link - 1]) {
    const Passage *passage = &cut->crossings.passages.items[(link - 1) / 2];
    if (vertex < grid_node_count(&cut->grid) ||
        (vertex == passage->vertices[0] &&
         triangle_has_vertex(cut, finder->stencil->triangle, passage->vertices[1])))
      match_passage(finder, passage);
  }
}

/* Away from junctions, three sheets in one triangle mean that the one with the most matches is a thin layer
 * between the others. */
static bool check_thickness(const StencilFinder *finder) {
  const Stencil *stencil = finder->stencil;
  int counts[MOST_SHEETS] = {0}, middle = 0;
  if (stencil->sheet_count <= 2 || stencil->at_junction)
    return true;
  for (int i = 0; i < 2 * stencil->match_count; i++) {
    int sheet = stencil->matches[i / 2].sheets[i % 2];
    middle = ++counts[sheet] > counts[middle] ? sheet : middle;
  }
  return cut_grid_refuse(finder->cut, stencil->triangle, stencil->sheets[middle].region,
                         "is thinner than a triangle");
}

static void clear_marks(StencilFinder *finder) {
  while (finder->reached_count) {
    int cell = finder->reached[--finder->reached_count];
    finder->cell_marks[cell] = 0;
    for (int i = 0; i < mesh_cell_face_count(finder->cut->mesh, cell); i++)
      finder->vertex_marks[cut_grid_cell_vertex(finder->cut, cell, i)] = 0;
  }
}

bool stencil_find(StencilFinder *finder, int triangle, Stencil *stencil, unsigned char *cell_to_sheet) {
  const CutGrid *cut = finder->cut;
  const int *cells = cut_grid_cells(cut, triangle);
  clear_marks(finder);
  finder->stencil = stencil;
  finder->centre = grid_centroid(&cut->grid, triangle);
  *stencil = (Stencil){.triangle = triangle, .at_junction = junction_radius(finder) > 0};
  for (int c = 0, sheet; c < cut_grid_cell_count(cut, triangle); c++) {
    TRY(sheet_of_cell(finder, cells[c], &sheet));
    cell_to_sheet[cells[c]] = (unsigned char)sheet;
  }
  for (int corner = 0; corner < 3; corner++)
    TRY(sheet_of_cell(finder, cut->node_to_cell[grid_corner(&cut->grid, triangle, corner)],
                      &stencil->corner_to_sheet[corner]));
  for (int c = 0; c < cut_grid_cell_count(cut, triangle); c++)
    for (int i = 0; i < mesh_cell_face_count(cut->mesh, cells[c]); i++)
      match_at_vertex(finder, cut_grid_cell_vertex(cut, cells[c], i));
  return check_thickness(finder);
}
