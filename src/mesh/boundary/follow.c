/* Cutting a face again and again would leave slivers. So the faces that a curved edge crosses are first
 * refined until their chords will do, and then cut once. */
#include "mesh/boundary/follow.h"

#include "mesh/boundary/selection.h"
#include "mesh/corner_index.h"
#include "mesh/curves.h"

static const double SHARE_OF_TOLERANCE = 0.2; /* of a section's measure, that may stay misplaced */
static const double SHRINKING = 1.5;          /* of a face in one round */
static const double SLIVER = 0.05;            /* of an edge: a nearer cut is made only if it matters */
enum { MOST_ROUNDS = 100, SPARE_LEAVES = 12000 };

typedef struct {
  Pool pool;
  double goal;
  int most_leaves;
  Selection selection;
  Bisection *bisection;
  Mesh *mesh; /* of the leaves */
  int *cell_to_leaf, *face_to_root;
} Follower;

static bool examine_leaves(Follower *follower, Error *error) {
  mesh_free(follower->mesh);
  follower->mesh = NULL;
  pool_release(&follower->pool, follower->cell_to_leaf);
  pool_release(&follower->pool, follower->face_to_root);
  follower->cell_to_leaf = POOL_NEW(&follower->pool, int, follower->bisection->leaves.count);
  follower->face_to_root = POOL_NEW(&follower->pool, int, 4 * (size_t)follower->bisection->leaves.count);
  if (follower->pool.failed)
    return FAIL_MEMORY(error);
  TRY(bisection_mesh(follower->bisection, &follower->mesh, follower->cell_to_leaf, error));
  for (int face = 0; face < follower->mesh->face_count; face++)
    follower->face_to_root[face] =
        bisection_root_face(follower->bisection, follower->mesh, follower->cell_to_leaf, face);
  return selection_examine(&follower->selection, follower->mesh, follower->face_to_root, NULL, error);
}

/* What a face may misplace, now or after the cuts. Without limit while its sections are within the goal. */
static double allowance_of(const Follower *follower, const FaceFinding *finding, bool after_cuts) {
  double allowance = INFINITY;
  for (int side = 0; side < 2; side++) {
    int section = side ? finding->other : finding->section;
    const SectionTally *tally = section >= 0 ? &follower->selection.tallies[section] : NULL;
    if (tally && (after_cuts ? tally->left : tally->misplaced) > follower->goal * tally->measure)
      allowance = lesser(allowance, follower->goal * tally->measure / tally->mixed_count);
  }
  return allowance;
}

static bool cut_matters(const Follower *follower, const FaceFinding *finding, EdgeSplit cut) {
  double fraction = lesser(cut.fraction, 1 - cut.fraction);
  return fraction > LEAST_SPLIT_FRACTION &&
         (fraction > SLIVER || fraction * finding->measure > allowance_of(follower, finding, false));
}

static bool cut_faces(Follower *follower, bool exact_only) {
  const Selection *selection = &follower->selection;
  for (int i = 0; i < selection->mixed.count; i++) {
    const FaceFinding *it = &selection->mixed.items[i];
    for (const EdgeSplit *cut = it->cuts; cut < it->cuts + it->cut_count; cut++)
      if (it->cuts_exactly || (!exact_only && cut_matters(follower, it, *cut)))
        TRY(bisection_split(follower->bisection, *cut));
  }
  return true;
}

static bool refine_faces(Follower *follower) {
  Bisection *bisection = follower->bisection;
  for (int i = 0; i < bisection->leaves.count; i++)
    leaf_want_length(bisection, &bisection->leaves.items[i], INFINITY);
  for (int i = 0; i < follower->selection.mixed.count; i++) {
    const FaceFinding *it = &follower->selection.mixed.items[i];
    if (it->left <= allowance_of(follower, it, true))
      continue;
    Patch patch;
    mesh_face_patch(follower->mesh, it->face, &patch);
    int leaf = follower->cell_to_leaf[mesh_face_cell(follower->mesh, it->face, 0)];
    leaf_want_length(bisection, &bisection->leaves.items[leaf], patch_width(&patch) / SHRINKING);
  }
  return bisection_refine(bisection, follower->most_leaves);
}

static bool follow(Follower *follower, Error *error) {
  const Bisection *bisection = follower->bisection;
  TRY(examine_leaves(follower, error));
  for (int round = 0; round < MOST_ROUNDS && bisection->leaves.count < follower->most_leaves; round++) {
    int before = bisection->splits.count;
    if (!cut_faces(follower, true) || (bisection->splits.count == before && !refine_faces(follower)))
      return FAIL_MEMORY(error);
    if (bisection->splits.count == before)
      break;
    TRY(examine_leaves(follower, error));
  }
  return cut_faces(follower, false) || FAIL_MEMORY(error);
}

static bool add_leaf_marks(const Follower *follower, const CornerIndex *marked, const int *last_mark,
                           const int *earlier_mark, const DraftMark *marks, MeshDraft *draft) {
  const Bisection *bisection = follower->bisection;
  int corner_count = draft->dimension + 1;
  for (int i = 0; i < corner_count * bisection->leaves.count; i++) {
    const Leaf *leaf = &bisection->leaves.items[i / corner_count];
    int root = leaf->root_face[i % corner_count], corners[3];
    int entry =
        root == MESH_NONE ? MESH_NONE : corner_index_find(marked, mesh_face_corners(bisection->first, root));
    for (int j = 0; j < draft->dimension; j++)
      corners[j] = leaf->corners[(i + 1 + j) % corner_count];
    for (int mark = entry == MESH_NONE ? 0 : last_mark[entry]; mark; mark = earlier_mark[mark - 1])
      TRY(draft_add_mark(draft, corners, marks[mark - 1].group));
  }
  return true;
}

/* A leaf's face has the marks of its root's. The marks of one face form a list, counted from 1. */
static bool replace_draft(Follower *follower, MeshDraft *draft) {
  MeshDraft old = *draft;
  CornerIndex marked;
  int *last_mark = POOL_NEW(&follower->pool, int, old.mark_count);
  int *earlier_mark = POOL_NEW(&follower->pool, int, old.mark_count);
  TRY(corner_index_init(&marked, &follower->pool, old.dimension, old.vertex_count, (size_t)old.mark_count) &&
      !follower->pool.failed);
  for (int mark = 0; mark < old.mark_count; mark++) {
    int *last = &last_mark[corner_index_add(&marked, old.marks[mark].corners)];
    earlier_mark[mark] = *last;
    *last = mark + 1;
  }
  *draft = draft_empty_like(&old);
  bool ok = bisection_draft(follower->bisection, draft) &&
            add_leaf_marks(follower, &marked, last_mark, earlier_mark, old.marks, draft);
  draft_free(&old);
  return ok;
}

bool draft_follow_conditions(const Mesh *mesh, const Naming *naming, BoundaryList list, MeshDraft *draft,
                             Error *error) {
  Follower follower = {.goal = SHARE_OF_TOLERANCE * naming->problem->accuracy.tolerance,
                       .most_leaves = 3 * mesh->cell_count + SPARE_LEAVES};
  bool ok = selection_create(&follower.pool, mesh, naming, list, &follower.selection, error) &&
            selection_examine(&follower.selection, mesh, NULL, NULL, error);
  if (ok && follower.selection.mixed.count)
    ok = ((follower.bisection = bisection_create(mesh)) || FAIL_MEMORY(error)) && follow(&follower, error) &&
         (!follower.bisection->splits.count || replace_draft(&follower, draft) || FAIL_MEMORY(error));
  mesh_free(follower.mesh);
  bisection_free(follower.bisection);
  pool_free(&follower.pool);
  return ok;
}
