#include "mesh/boundary/selection.h"

#include "formula/loosen.h"
#include "mesh/curves.h"

static const double ROUNDING = 1e-12; /* of a coordinate that a mesher has moved, scaled and refined */

static int compare_claims(const void *first, const void *second) {
  const Claim *a = first, *b = second;
  return a->face != b->face ? a->face - b->face : b->section - a->section;
}

/* Drops the claims that a later section without a condition overrides. */
static void index_claims(Selection *selection, int face_count) {
  Claims *claims = &selection->claims;
  int kept = 0;
  LIST_SORT(claims->conditional, compare_claims);
  for (int i = 0; i < claims->conditional.count; i++) {
    Claim claim = claims->conditional.items[i];
    if (claim.section < claims->face_to_section[claim.face])
      continue;
    claims->conditional.items[kept++] = claim;
    selection->claim_start[claim.face + 1]++;
  }
  claims->conditional.count = kept;
  for (int face = 0; face < face_count; face++)
    selection->claim_start[face + 1] += selection->claim_start[face];
}

static bool compile_conditions(Selection *selection, const Mesh *mesh, FormulaStore *store) {
  FormulaDomain body = {.corner_count = 1};
  for (int a = 0; a < 3; a++) {
    body.variables[VARIABLE_X + a] = (Interval){mesh->lower[a], mesh->upper[a]};
    body.variables[VARIABLE_NX + a] = (Interval){-1, 1};
  }
  for (int i = 0; i < selection->list.count; i++) {
    const Formula *where = selection->list.items[i].where.formula;
    Condition *condition = &selection->conditions[i];
    TRY(!where || ((condition->formula = formula_loosen(store, where, &body, ROUNDING)) &&
                   (condition->encloser = encloser_create(selection->pool, condition->formula))));
  }
  return true;
}

bool selection_create(Pool *pool, const Mesh *first, const Naming *naming, BoundaryList list,
                      Selection *selection, Error *error) {
  *selection = (Selection){.pool = pool,
                           .list = list,
                           .radial_power = naming->problem->radial_power,
                           .claim_start = POOL_NEW(pool, int, first->face_count + 1),
                           .conditions = POOL_NEW(pool, Condition, list.count),
                           .tallies = POOL_NEW(pool, SectionTally, list.count)};
  if (pool->failed || !compile_conditions(selection, first, naming->problem->formulas))
    return FAIL_MEMORY(error);
  TRY(mesh_match_places(pool, first, naming, list, &selection->claims, error));
  index_claims(selection, first->face_count);
  return true;
}

static void tally_side(Selection *selection, int section, const FaceFinding *finding, double measure) {
  if (section < 0)
    return;
  SectionTally *tally = &selection->tallies[section];
  tally->measure += measure;
  tally->misplaced += finding->misplaced;
  tally->left += finding->left;
  tally->face_count += section == finding->section;
  tally->mixed_count += finding->misplaced > 0;
}

static bool tally_face(Selection *selection, FaceFinding finding) {
  double weight = pow(finding.centre.at[0], selection->radial_power);
  finding.measure *= weight, finding.misplaced *= weight, finding.left *= weight;
  tally_side(selection, finding.section, &finding, finding.measure - finding.misplaced);
  if (!(finding.misplaced > 0))
    return true;
  tally_side(selection, finding.other, &finding, finding.misplaced);
  return LIST_ADD(selection->pool, selection->mixed, finding);
}

static bool refuse_unusable(const Selection *selection, const FaceFinding *finding, int dimension,
                            Error *error) {
  const Datum *where = &selection->list.items[finding->unusable].where;
  return FAIL_INPUT(error, where->origin,
                    "%s is not a number near %s; look for a root or logarithm of a negative number",
                    where->label, point_format(finding->centre, dimension).text);
}

bool selection_examine(Selection *selection, const Mesh *mesh, const int *face_to_root, int *face_to_section,
                       Error *error) {
  memset(selection->tallies, 0, (size_t)selection->list.count * sizeof *selection->tallies);
  selection->mixed.count = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    if (!mesh_face_is_outer(mesh, face))
      continue;
    int root = face_to_root ? face_to_root[face] : face, first = selection->claim_start[root];
    int count = selection->claim_start[root + 1] - first;
    FaceFinding finding = condition_examine(&(Contest){
        mesh, face, selection->conditions, count ? selection->claims.conditional.items + first : NULL, count,
        selection->claims.face_to_section[root]});
    TRY(finding.unusable == MESH_NONE || refuse_unusable(selection, &finding, mesh->dimension, error));
    TRY(tally_face(selection, finding) || FAIL_MEMORY(error));
    if (face_to_section)
      face_to_section[face] = finding.section;
  }
  return true;
}

static void share_tallies(Selection *selection, Team *team) {
  for (int i = 0; team && i < selection->list.count; i++) {
    SectionTally *it = &selection->tallies[i];
    double sums[5] = {it->measure, it->misplaced, it->left, it->face_count, it->mixed_count};
    team_sum(team, 5, sums);
    *it = (SectionTally){sums[0], sums[1], sums[2], (int)sums[3], (int)sums[4]};
  }
}

static bool check_sections(const Selection *selection, Error *error) {
  for (int i = 0; i < selection->list.count; i++) {
    const Datum *where = &selection->list.items[i].where;
    if (where->formula && !selection->tallies[i].face_count)
      return FAIL_INPUT(
          error, where->origin,
          "%s selects nothing: it holds on no part of the section's places%s. Check its numbers "
          "and their units; the normal points out of the body",
          where->label, i + 1 < selection->list.count ? " that later sections leave to it" : "");
  }
  return true;
}

/* A section that keeps no face counts as one that a later section has covered. */
static double misplaced_share(const Selection *selection, int section) {
  const SectionTally *tally = section >= 0 ? &selection->tallies[section] : NULL;
  return tally && tally->face_count ? lesser(1, tally->misplaced / tally->measure) : 0;
}

/* Of two sections that meet, the later has a condition. */
static void note_misfit(const Selection *selection, Mesh *mesh) {
  double largest = 0, worst[5] = {mesh->misfit.share, MESH_NONE}; /* the share, the section, and the place */
  for (int i = 0; i < selection->mixed.count; i++) {
    const FaceFinding *it = &selection->mixed.items[i];
    double share = greater(misplaced_share(selection, it->section), misplaced_share(selection, it->other));
    if (share < worst[0] || (share == worst[0] && it->misplaced <= largest))
      continue;
    largest = it->misplaced;
    worst[0] = share;
    worst[1] = greater_int(it->section, it->other);
    memcpy(worst + 2, it->centre.at, sizeof it->centre.at);
  }
  bool is_worst = worst[0] == team_greatest(mesh->team, worst[0]);
  team_take(mesh->team, team_wins(mesh->team, is_worst ? largest : -1), 5, worst);
  if (worst[1] >= 0)
    mesh->misfit = (MeshMisfit){
        worst[0], {worst[2], worst[3], worst[4]}, selection->list.items[(int)worst[1]].where.label};
}

bool mesh_select_faces(Mesh *mesh, const Naming *naming, BoundaryList list, int *face_to_section,
                       Error *error) {
  Pool pool = {0};
  Selection selection;
  bool ok = selection_create(&pool, mesh, naming, list, &selection, error);
  if (ok)
    memcpy(face_to_section, selection.claims.face_to_section, (size_t)mesh->face_count * sizeof(int));
  ok = ok && (!boundary_list_has_condition(list) ||
              selection_examine(&selection, mesh, NULL, face_to_section, error));
  if (ok)
    share_tallies(&selection, mesh->team);
  ok = ok && check_sections(&selection, error);
  if (ok)
    note_misfit(&selection, mesh);
  pool_free(&pool);
  return ok;
}
