/* Rounded numbers leave features far smaller than any cell, on which meshing can fail. Such a drawing is
 * meshed again with a growing snap, until those features are gone. */
#include "mesh/generate.h"

#include "geometry/outline.h"
#include "mesh/curves.h"
#include "mesh/line.h"
#include "mesh/plane/generate.h"
#include "mesh/solid/gaps.h"
#include "mesh/solid/generate.h"
#include "mesh/solid/snap.h"

enum { RESCUE_COUNT = 7, PLANE_RESCUE_COUNT = 5, MOST_GAP_NOTES = 5 };

/* Shares of the domain's width: the snaps to try, and the largest that needs no mention. Solids may have
 * larger ones, which move only faces that nearly coincide. */
static const double RESCUE_SNAPS[RESCUE_COUNT] = {3e-7, 2e-6, 1e-5, 5e-5, 2e-4, 1e-3, GAP_WIDEST};
static const double SILENT_SNAP = 1e-5;
static const double NEEDLE_AREA = 1e-9; /* over the length squared: below it round-off spoils the solution */
static const double HAIRLINES[2] = {2e-7, 5e-6}; /* of the domain's width; OpenCASCADE closes narrower gaps */
static const double SLIT_WIDTH = 2e-5;           /* of the domain's width: no wider gap makes meshing fail */

typedef struct {
  const Problem *problem;
  MeshDraft *draft;
  DraftSequel *sequel;
  double extent; /* of the domain; 0 if the shapes have none */
} Generation;

static bool generate_plane(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Gaps *gaps,
                           Error *error) {
  sequel->refinements = problem->mesh.refine;
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  bool made = (geometry_find_gaps(problem, geometry, &sequel->pool, gaps) || FAIL_MEMORY(error)) &&
              (problem->mesh.grid[0] ? generate_grid(problem, geometry, draft, error)
                                     : generate_fitted(problem, geometry, draft, sequel, error));
  geometry_free(geometry);
  return made;
}

/* Whether meshing with `snap` may differ from meshing with a smaller one. A grid has no small features. */
static bool snap_matters(const Problem *problem, double smaller, double snap) {
  if (snap <= smaller || problem->mesh.grid[0])
    return false;
  return problem->dimension == 2 ||
         solids_count_snapped(problem, snap) > (smaller > 0 ? solids_count_snapped(problem, smaller) : 0);
}

/* A straight needle that reaches into the neck between two curves. The slivers in a cusp are curved. */
static bool cell_is_needle(const Mesh *mesh, int cell) {
  double length = 0;
  bool straight = true;
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i];
    double own = point_distance(point_load(mesh_face_vertex(mesh, face, 0)),
                                point_load(mesh_face_vertex(mesh, face, 1)));
    straight = own > length ? !mesh_face_is_curved(mesh, face) : straight;
    length = greater(length, own);
  }
  return straight && mesh_cell_measure(mesh, cell) < NEEDLE_AREA * length * length;
}

static bool check_needles(const Mesh *mesh, Origin origin, Error *error) {
  for (int cell = 0; cell < mesh->cell_count && mesh->dimension == 2; cell++)
    if (cell_is_needle(mesh, cell))
      return FAIL_INPUT(
          error, origin,
          "a cell with a corner at %s is too thin to compute with; let the curves there touch, or move them "
          "apart",
          point_format(point_load(mesh_face_vertex(mesh, mesh_cell_faces(mesh, cell)[0], 0)), 2).text);
  return true;
}

/* Spares the build that follows its search for overlaps. */
static bool check_draft(MeshDraft *draft, Error *error) {
  Mesh *mesh;
  TRY(mesh_build(draft, &mesh, NULL, error));
  draft->disjoint = check_needles(mesh, draft->origin, error);
  mesh_free(mesh);
  return draft->disjoint;
}

static bool refuse_gap(const Generation *generation, const Gaps *gaps, const Gap *gap, const char *fault,
                       Error *error) {
  const Problem *problem = generation->problem;
  const char *description = gap_describe(&generation->sequel->pool, problem, gap);
  if (!description)
    return FAIL_MEMORY(error);
  return FAIL_SHAPE(
      error, &problem->regions[gap->regions[0] == REGION_NONE ? gap->filler : gap->regions[0]],
      "%s: %s. Use the same numbers on both sides, through parameters, or close it with snap = %g in [mesh]",
      fault, description, gaps_closing_snap(gaps, problem->mesh.snap));
}

/* OpenCASCADE cuts curved surfaces wrongly where they cross at a hair's breadth, and does not say so. */
static bool check_hairlines(const Generation *generation, const Gaps *gaps, Error *error) {
  for (int i = 0; i < gaps->list.count; i++) {
    const Gap *gap = &gaps->list.items[i];
    double width = gap->misfit / generation->extent;
    if (gap->curved && width > HAIRLINES[0] && width < HAIRLINES[1])
      return refuse_gap(generation, gaps, gap, "cannot be meshed", error);
  }
  return true;
}

/* Lists the gaps that the snap leaves, also after a failure. */
static bool attempt(const Generation *generation, double snap, Gaps *gaps, Error *error) {
  Problem problem = *generation->problem;
  MeshDraft *draft = generation->draft;
  DraftSequel *sequel = generation->sequel;
  problem.mesh.snap = snap;
  draft_free(draft);
  draft->disjoint = false;
  *sequel = (DraftSequel){.pool = sequel->pool, .snap = snap};
  *gaps = NO_GAPS;
  TRY(problem.dimension == 2
          ? generate_plane(&problem, draft, sequel, gaps, error)
          : solids_find_gaps(&problem, &sequel->pool, gaps, error) &&
                check_hairlines(generation, gaps, error) && generate_solid(&problem, draft, sequel, error));
  return !snap_matters(&problem, 0, RESCUE_SNAPS[RESCUE_COUNT - 1] * generation->extent) ||
         check_draft(draft, error);
}

static void note_gaps(const Generation *generation, const Gaps *gaps) {
  DraftSequel *sequel = generation->sequel;
  for (int i = 0; i < gaps->list.count && i < MOST_GAP_NOTES; i++) {
    const char *gap = gap_describe(&sequel->pool, generation->problem, &gaps->list.items[i]);
    if (gap)
      SEQUEL_NOTE(sequel,
                  "the shapes leave %s%s; if rounded numbers made it, close it with snap = %g in [mesh]", gap,
                  gaps->list.items[i].filler == REGION_NONE ? ", which no heat crosses" : "",
                  gaps_closing_snap(gaps, sequel->snap));
  }
  if (gaps->list.count > MOST_GAP_NOTES)
    SEQUEL_NOTE(sequel, "the same snap closes the gaps between %d more pairs of regions",
                gaps->list.count - MOST_GAP_NOTES);
}

/* `typed` are the gaps before the rescue. */
static void note_rescue(const Generation *generation, const Gaps *typed, const Gaps *left) {
  DraftSequel *sequel = generation->sequel;
  const Gap *closed = NULL;
  for (int i = 0; i < typed->list.count; i++)
    closed = gaps_find(left, &typed->list.items[i]) ? closed : &typed->list.items[i];
  const char *gap = closed ? gap_describe(&sequel->pool, generation->problem, closed) : NULL;
  if (gap || sequel->snap > SILENT_SNAP * generation->extent)
    SEQUEL_NOTE(sequel,
                "the shapes could not be meshed as typed, and were joined as by snap = %g in [mesh]%s%s",
                sequel->snap, gap ? "; that closed " : "", gap ? gap : "");
}

/* An empty gap that is square to an axis is taken at its word: its sides could have had the same number. */
static const Gap *find_square_slit(const Gaps *gaps, double extent) {
  for (int i = 0; i < gaps->list.count; i++)
    if (gaps->list.items[i].square && gaps->list.items[i].filler == REGION_NONE &&
        gaps->list.items[i].widest < SLIT_WIDTH * extent)
      return &gaps->list.items[i];
  return NULL;
}

/* A snap can fail on a feature of just its own size, so the first tries only enlarge a given one a little. */
static bool rescue(const Generation *generation, const Gaps *typed, Gaps *left) {
  double tried = generation->problem->mesh.snap;
  for (int i = 0; i < (generation->problem->dimension == 2 ? PLANE_RESCUE_COUNT : RESCUE_COUNT); i++) {
    double snap = snap_round_up(fmax(RESCUE_SNAPS[i] * generation->extent, i < 2 ? 1.3 * tried : 0));
    if (2 * snap > typed->thinnest_meant)
      return false;
    if (!snap_matters(generation->problem, tried, snap))
      continue;
    if (attempt(generation, snap, left, &(Error){0})) {
      note_rescue(generation, typed, left);
      return true;
    }
    tried = snap;
  }
  return false;
}

bool mesh_generate(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error) {
  draft->dimension = problem->dimension;
  *sequel = (DraftSequel){0};
  if (problem->dimension == 1)
    return generate_line(problem, draft, sequel, error);
  Generation generation = {problem, draft, sequel, shapes_extent(problem)};
  Gaps gaps;
  if (!attempt(&generation, problem->mesh.snap, &gaps, error)) {
    Gaps typed = gaps;
    const Gap *slit = find_square_slit(&typed, generation.extent);
    if (slit)
      return refuse_gap(&generation, &typed, slit, "leaves a slit that no heat would cross", error);
    TRY(generation.extent > 0 && rescue(&generation, &typed, &gaps));
  }
  note_gaps(&generation, &gaps);
  return !sequel->pool.failed || FAIL_MEMORY(error);
}
