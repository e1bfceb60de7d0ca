#include "mesh/create.h"

#include "base/limits.h"
#include "base/text.h"
#include "geometry/geometry.h"
#include "mesh/boundary/electrodes.h"
#include "mesh/boundary/follow.h"
#include "mesh/boundary/selection.h"
#include "mesh/boundary/twins.h"
#include "mesh/corner_index.h"
#include "mesh/curves.h"
#include "mesh/fingerprint.h"
#include "mesh/generate.h"
#include "mesh/part/grow.h"
#include "mesh/part/rules.h"
#include "mesh/partition.h"
#include "mesh/plane/polygons.h"
#include "mesh/plane/slivers.h"
#include "mesh/read/import.h"
#include "mesh/refine/sizes.h"
#include "mesh/refine/uniform.h"

/* Peak memory of refining and building, rounded up, but for the patches of curved tetrahedra, whose
 * children are curved too. The solver makes its own, larger estimate. */
static const double BYTES_PER_CELL = 300;

typedef struct {
  Pool scratch;
  Problem *problem;
  MeshDraft draft;
  DraftSequel sequel;
  MeshImport import;
  Mesh *mesh;
  Team *team;
  int *cell_to_rank; /* once the mesh is divided */
  bool is_cut;       /* along the edge of a `where` */
  Error *error;
} Creation;

static bool name_regions(Creation *creation) {
  const Problem *problem = creation->problem;
  const char **names = POOL_NEW(&creation->scratch, const char *, problem->region_count);
  if (!names)
    return FAIL_MEMORY(creation->error);
  for (int region = 0; region < problem->region_count; region++)
    names[region] = problem->regions[region].name;
  creation->draft.region_names = names;
  return true;
}

static bool check_half_plane(const Creation *creation) {
  const Mesh *mesh = creation->mesh;
  if (!creation->problem->radial_power || mesh->lower[0] >= -1e-9 * mesh->upper[0])
    return true;
  const Problem *problem = creation->problem;
  Origin origin = problem->mesh.origin;
  for (int face = 0; face < mesh->face_count && !problem->mesh.file; face++)
    if (mesh_face_vertex(mesh, face, 0)[0] < 0)
      origin = problem->regions[mesh_face_region(mesh, face, 0)].shape_origin;
  return FAIL_INPUT(
      creation->error, origin,
      "the domain reaches x = %g, but in an axisymmetric problem x is the radius. Keep the half "
      "with x >= 0%s",
      mesh->lower[0], problem->mesh.file ? "" : ", as in circle(0, 0, 1) & rectangle(0, -1, 1, 1)");
}

static bool check_refinement(const Creation *creation, int levels) {
  const MeshDraft *draft = &creation->draft;
  double factor = 1 << draft->dimension, cells = draft->cell_count * pow(factor, levels);
  double patch_bytes = 2.0 * sizeof(double) * (double)draft->patch_value_count / draft->cell_count;
  double most = lesser(LIMIT_CELLS, limits_memory_bytes() * rules_mesh_shares(creation->problem) /
                                        (BYTES_PER_CELL + (draft->dimension == 3 ? patch_bytes : 0)));
  if (cells <= most)
    return true;
  const MeshSettings *settings = &creation->problem->mesh;
  double unrefined = cells / pow(factor, settings->refine);
  return FAIL_INPUT(
      creation->error, settings->refine_origin,
      "refine = %d would make %.3g cells of the mesh's %.0f, but %s %.3g; use refine = %d or less",
      settings->refine, cells, unrefined, most < LIMIT_CELLS ? "memory holds only" : "the limit is", most,
      (int)greater(0, log(most / unrefined) / log(factor)));
}

static bool rebuild(Creation *creation) {
  mesh_free(creation->mesh);
  return mesh_build(&creation->draft, &creation->mesh, NULL, creation->error);
}

static bool finish_cells(const DraftSequel *sequel, MeshDraft *draft) {
  return (!sequel->quadrilaterals || draft_split_into_quadrilaterals(draft)) &&
         (!sequel->halves_slivers || draft_halve_sliver_edges(draft));
}

static Naming naming_of(const Creation *creation) {
  return (Naming){creation->problem,
                  {creation->import.group_count, creation->import.groups},
                  creation->draft.mark_count,
                  creation->draft.marks,
                  creation->sequel.snap};
}

static bool select_faces(Creation *creation, BoundaryList list, int *face_to_section) {
  Naming naming = naming_of(creation);
  return mesh_select_faces(creation->mesh, &naming, list, face_to_section, creation->error);
}

/* So that local refinement keeps periodic walls alike. What is wrong with them shows on the finished mesh. */
static void try_twins(Creation *creation) {
  const Problem *problem = creation->problem;
  Naming naming = naming_of(creation);
  Error ignored;
  if (!problem_first_periodic(problem))
    return;
  mesh_select_faces(creation->mesh, &naming, problem_boundaries(problem), creation->mesh->face_to_boundary,
                    &ignored);
  mesh_find_twins(creation->mesh, problem, &ignored);
}

static bool rebuild_if_changed(Creation *creation) {
  if (creation->draft.vertex_count == creation->mesh->vertex_count)
    return true;
  TRY(rebuild(creation));
  try_twins(creation);
  return true;
}

/* Before the uniform refinements, so that the levels of a study descend from one mesh. */
static bool follow_conditions(Creation *creation, BoundaryList list) {
  if (!boundary_list_has_condition(list))
    return true;
  Naming naming = naming_of(creation);
  TRY(rebuild_if_changed(creation) &&
      draft_follow_conditions(creation->mesh, &naming, list, &creation->draft, creation->error));
  creation->is_cut |= creation->draft.vertex_count != creation->mesh->vertex_count;
  return true;
}

/* Like refinement, cuts leave thin cells by design. */
static void note_cuts(Creation *creation) {
  creation->mesh->is_adapted |= creation->is_cut;
  creation->mesh->has_needles |= creation->is_cut && creation->mesh->dimension == 2;
  if (creation->is_cut && (creation->problem->mesh.file || creation->problem->mesh.grid[0]))
    SEQUEL_NOTE(&creation->sequel, "cells of the given mesh were cut to follow the edge of a `where`");
}

static bool select_electrodes(Creation *creation) {
  Mesh *mesh = creation->mesh;
  if (!creation->problem->electrode_count)
    return true;
  return ((mesh->face_to_electrode = POOL_NEW(&mesh->pool, int, mesh->face_count)) ||
          FAIL_MEMORY(creation->error)) &&
         select_faces(creation, problem_electrodes(creation->problem), mesh->face_to_electrode);
}

/* The coarse mesh is built first, so that a fault in it is reported as the user would see it there. */
static bool build_coarse(Creation *creation) {
  MeshDraft *draft = &creation->draft;
  int levels = creation->sequel.refinements;
  TRY(!levels || check_refinement(creation, levels));
  TRY(rebuild(creation) && check_half_plane(creation));
  draft->disjoint = true;
  try_twins(creation);
  TRY(draft_follow_sizes(creation->problem, creation->mesh, draft, &creation->sequel, creation->error));
  return follow_conditions(creation, problem_boundaries(creation->problem)) &&
         follow_conditions(creation, problem_electrodes(creation->problem));
}

static bool make_polygons(Creation *creation) {
  draft_free(&creation->draft);
  if (!mesh_to_polygons(creation->mesh, &creation->draft, NULL))
    return FAIL_MEMORY(creation->error);
  return rebuild(creation);
}

/* Ranks that differ would go on to different exchanges, so this is their first. */
static bool check_ranks_agree(const Creation *creation) {
  uint64_t own = problem_fingerprint(creation->problem);
  uint64_t first = own = creation->mesh ? mesh_fingerprint(creation->mesh, own) : own;
  TRY(team_broadcast(creation->team, &first, sizeof first, creation->error));
  return first == own ||
         FAIL_INPUT(creation->error, ((Origin){creation->problem->file, 0}),
                    "rank %d has another problem or mesh than rank 0; give every machine the same files and "
                    "options, and a mesh file if their versions of Gmsh differ",
                    creation->team->rank);
}

static bool grow_part(Creation *creation) {
  mesh_free(creation->mesh);
  return part_grow(creation->problem, creation->team, &creation->sequel, &creation->draft, &creation->mesh,
                   &creation->cell_to_rank, creation->error);
}

/* Ranks refine the whole only until it has enough cells to divide. */
static bool build_fine(Creation *creation) {
  DraftSequel *sequel = &creation->sequel;
  MeshDraft *draft = &creation->draft;
  for (; sequel->refinements && !rules_divide(creation->problem, draft->cell_count); sequel->refinements--)
    TRY(draft_refine(draft) || FAIL_MEMORY(creation->error));
  if (sequel->refinements || sequel->solid)
    return grow_part(creation);
  TRY((finish_cells(sequel, draft) || FAIL_MEMORY(creation->error)) && rebuild_if_changed(creation));
  return creation->problem->mesh.cells != CELLS_POLYGONS || make_polygons(creation);
}

static void note_sharing(Creation *creation) {
  int most = creation->problem->most_shared_cells;
  if (creation->sequel.differs)
    SEQUEL_NOTE(
        &creation->sequel,
        "across ranks, a mesh of over %d cells is made coarser and then refined on each rank; its cells "
        "have the sizes asked for, but are not those of a run without mpirun",
        most);
  if (most && creation->draft.cell_count > 2 * most &&
      rules_coarsen(creation->problem, creation->draft.cell_count))
    SEQUEL_NOTE(&creation->sequel,
                "every rank had to hold the whole mesh of %d cells before it was divided; a coarser %s with "
                "`refine` would spare that memory",
                creation->draft.cell_count, creation->problem->mesh.file ? "file" : "mesh");
}

static bool build_mesh(Creation *creation) {
  if (rules_divide_grid(creation->problem))
    return check_ranks_agree(creation) && grow_part(creation) && check_half_plane(creation);
  if (creation->problem->radial_power)
    draft_snap_to_axis(&creation->draft,
                       box_around(creation->draft.vertex_count, creation->draft.coordinates).upper.at[0]);
  TRY(build_coarse(creation) && (!creation->team || check_ranks_agree(creation)));
  note_sharing(creation);
  return build_fine(creation);
}

static bool keep_own_part(Creation *creation) {
  Mesh *wider = creation->mesh;
  Team *team = creation->team;
  TRY(creation->cell_to_rank ||
      mesh_divide(wider, team, creation->problem->mesh.origin, &creation->cell_to_rank, creation->error));
  bool ok = mesh_extract(wider, creation->cell_to_rank, team->rank, &creation->mesh, creation->error);
  if (ok)
    creation->mesh->team = team;
  if (ok && !wider->part)
    creation->mesh->part->released_fingerprint =
        mesh_released_fingerprint(wider, problem_fingerprint(creation->problem));
  mesh_free(wider);
  return ok;
}

/* Region pairs serve as the corners of an index, which keeps this linear with many interfaces. */
static bool check_interfaces(Pool *scratch, const Problem *problem, const Mesh *mesh, Error *error) {
  CornerIndex pairs;
  double *touches = POOL_NEW(scratch, double, problem->interface_count);
  if (!touches ||
      !corner_index_init(&pairs, scratch, 2, problem->region_count, (size_t)problem->interface_count))
    return FAIL_MEMORY(error);
  for (int i = 0; i < problem->interface_count; i++)
    corner_index_add(&pairs, problem->interfaces[i].regions);
  for (int face = 0; face < mesh->face_count; face++) {
    const int *regions = mesh->face_to_region + 2 * (size_t)face;
    int pair = regions[1] > regions[0] ? corner_index_find(&pairs, regions) : MESH_NONE;
    if (pair != MESH_NONE)
      touches[pair] = 1;
  }
  team_largest(mesh->team, problem->interface_count, touches);
  for (int i = 0; i < problem->interface_count; i++) {
    const Interface *it = problem->interfaces + i;
    if (it->listed && touches[corner_index_find(&pairs, it->regions)] == 0)
      return FAIL_INPUT(error, it->origin,
                        "regions '%s' and '%s' share no face, so this interface would do nothing; remove the "
                        "section, or make them touch",
                        problem->regions[it->regions[0]].name, problem->regions[it->regions[1]].name);
  }
  return true;
}

bool mesh_check_interfaces(const Problem *problem, const Mesh *mesh, Error *error) {
  Pool scratch = {0};
  bool ok = check_interfaces(&scratch, problem, mesh, error);
  pool_free(&scratch);
  return ok;
}

static bool add_interfaces_of_faces(Problem *problem, const Mesh *mesh, Error *error) {
  if (mesh->team)
    return part_add_interfaces(problem, mesh, error);
  for (int face = 0; face < mesh->face_count; face++) {
    int region = mesh_face_region(mesh, face, 0), other = mesh_face_region(mesh, face, 1);
    TRY(other == MESH_NONE || other == region || problem_add_interface(problem, region, other, error));
  }
  return true;
}

static bool add_interfaces_of_arcs(Problem *problem, Error *error) {
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  bool ok = true;
  for (const Arc *arc = geometry->arcs; ok && arc < geometry->arcs + geometry->arc_count; arc++)
    ok = arc_is_outer(arc) || problem_add_interface(problem, arc->regions[0], arc->regions[1], error);
  geometry_free(geometry);
  return ok;
}

static bool keep_groups_and_notes(Creation *creation) {
  const MeshImport *import = &creation->import;
  Mesh *mesh = creation->mesh;
  mesh->groups = POOL_NEW(&mesh->pool, MeshGroup, import->group_count);
  mesh->notes = POOL_NEW(&mesh->pool, const char *, import->note_count + creation->sequel.notes.count);
  for (int i = 0; i < import->group_count && mesh->groups; i++) {
    MeshGroup *group = mesh->groups + mesh->group_count++;
    *group = import->groups[i];
    group->name = group->name ? pool_copy_text(&mesh->pool, group->name) : NULL;
  }
  for (int i = 0; i < import->note_count && mesh->notes; i++)
    mesh->notes[mesh->note_count++] = pool_copy_text(&mesh->pool, import->notes[i]);
  for (int i = 0; i < creation->sequel.notes.count && mesh->notes; i++)
    mesh->notes[mesh->note_count++] = pool_copy_text(&mesh->pool, creation->sequel.notes.items[i]);
  return !mesh->pool.failed || FAIL_MEMORY(creation->error);
}

static bool complete_draft(Creation *creation) {
  Problem *problem = creation->problem;
  MeshDraft *draft = &creation->draft;
  TRY(name_regions(creation) && problem_complete(problem, draft->dimension, creation->error));
  problem->accuracy.shape_error = creation->sequel.shape_error;
  TRY(electrodes_take_regions(problem, naming_of(creation).groups, &creation->sequel, creation->error) &&
      build_mesh(creation));
  note_cuts(creation);
  TRY(keep_groups_and_notes(creation) &&
      select_faces(creation, problem_boundaries(problem), creation->mesh->face_to_boundary) &&
      select_electrodes(creation) && mesh_find_twins(creation->mesh, problem, creation->error));
  /* The faces of an unfitted grid do not show which regions touch; mib checks its cut mesh. */
  if (problem->method.name == METHOD_MIB)
    return add_interfaces_of_arcs(problem, creation->error);
  return mesh_check_interfaces(problem, creation->mesh, creation->error) &&
         add_interfaces_of_faces(problem, creation->mesh, creation->error) &&
         problem_find_solubilities(problem, creation->error) &&
         mesh_check_seams(creation->mesh, problem, creation->error);
}

/* Goes on from the draft if it was made, and frees everything but the mesh. */
static bool finish(Creation *creation, bool drafted, Mesh **mesh) {
  bool ok = drafted && complete_draft(creation);
  draft_free(&creation->draft);
  ok = ok && (!creation->team || keep_own_part(creation));
  pool_free(&creation->import.pool);
  pool_free(&creation->sequel.pool);
  pool_free(&creation->scratch);
  if (!ok)
    mesh_free(creation->mesh);
  *mesh = ok ? creation->mesh : NULL;
  return ok;
}

static bool read_file(Creation *creation) {
  const MeshSettings *settings = &creation->problem->mesh;
  Pool pool = {0};
  char *bytes;
  size_t size;
  bool ok = text_read_bytes(settings->file, "mesh file", LIMIT_MESH_BYTES, settings->origin, &pool, &bytes,
                            &size, creation->error) &&
            mesh_import(creation->problem, bytes, size, &creation->draft, &creation->import, creation->error);
  pool_free(&pool);
  return ok;
}

bool mesh_create(Problem *problem, Mesh **mesh, Error *error) {
  return mesh_create_part(problem, NULL, mesh, error);
}

bool mesh_create_part(Problem *problem, Team *team, Mesh **mesh, Error *error) {
  problem->rank_count = team_size(team);
  Creation creation = {.problem = problem,
                       .team = team,
                       .sequel.refinements = problem->mesh.refine,
                       .draft = {.dimension = problem->dimension, .origin = problem->mesh.origin},
                       .error = error};
  return finish(&creation,
                problem->mesh.file ? read_file(&creation)
                                   : mesh_generate(problem, &creation.draft, &creation.sequel, error),
                mesh);
}

bool mesh_create_from_bytes(Problem *problem, const char *bytes, size_t size, Mesh **mesh, Error *error) {
  Creation creation = {.problem = problem, .sequel.refinements = problem->mesh.refine, .error = error};
  return finish(&creation, mesh_import(problem, bytes, size, &creation.draft, &creation.import, error), mesh);
}
