/* Groups compete for a cell by rank: a group with a section has group_count plus its section's index, one
 * without has its own index, and a cell in no group keeps MESH_NONE. */
#include "mesh/read/import_regions.h"

#include "base/text.h"
#include "mesh/groups.h"

typedef struct {
  Pool scratch;
  Problem *problem;
  const MshFile *file;
  MeshDraft *draft;
  Error *error;
  GroupList list;
  int section_count;
  int *group_to_rank, *set_to_rank;
  int *rank_to_region; /* from rank MESH_NONE on; MESH_NONE for a rank that won no cell */
  bool *matches;       /* a group */
  bool *has_group;     /* a section */
  int ungrouped;       /* the section for cells in no group, or MESH_NONE */
} Assignment;

static int higher(int a, int b) {
  return a > b ? a : b;
}

static void rank_groups(Assignment *job) {
  const MshFile *file = job->file;
  for (int group = 0; group < file->group_count; group++)
    job->group_to_rank[group] = group;
  for (int section = 0; section < job->section_count; section++) {
    const char *name = job->problem->regions[section].name;
    job->has_group[section] = groups_match(job->list, job->draft->dimension, name, job->matches);
    for (int group = 0; group < file->group_count; group++)
      if (job->matches[group])
        job->group_to_rank[group] = file->group_count + section;
  }
  for (int set = 0; set < file->set_count; set++) {
    job->set_to_rank[set] = MESH_NONE;
    for (int i = 0; i < file->sets[set].count; i++)
      job->set_to_rank[set] =
          higher(job->set_to_rank[set], job->group_to_rank[file->set_groups[file->sets[set].first + i]]);
  }
}

/* Leaves each cell's rank in cell_to_region, and marks the ranks that won a cell. */
static void rank_cells(Assignment *job, const int *element_to_cell) {
  const MshFile *file = job->file;
  int *ranks = job->draft->cell_to_region;
  for (int cell = 0; cell < job->draft->cell_count; cell++)
    ranks[cell] = MESH_NONE;
  for (int element = 0; element < file->element_count; element++) {
    int cell = element_to_cell[element];
    if (cell != MESH_NONE)
      ranks[cell] = higher(ranks[cell], job->set_to_rank[file->elements[element].set]);
  }
  for (int rank = MESH_NONE; rank < file->group_count + job->section_count; rank++)
    job->rank_to_region[rank] = MESH_NONE;
  for (int cell = 0; cell < job->draft->cell_count; cell++)
    job->rank_to_region[ranks[cell]] = 0;
}

static bool has_cell_groups(const Assignment *job) {
  for (int rank = 0; rank < job->list.count + job->section_count; rank++)
    if (job->rank_to_region[rank] != MESH_NONE)
      return true;
  return false;
}

static const char *ungrouped_name(Assignment *job) {
  return groups_match(job->list, job->draft->dimension, "domain", job->matches) ? "ungrouped" : "domain";
}

static int find_ungrouped_section(Assignment *job) {
  if (job->rank_to_region[MESH_NONE] == MESH_NONE)
    return MESH_NONE;
  if (job->section_count == 1 && !has_cell_groups(job))
    return 0;
  const char *name = ungrouped_name(job);
  for (int section = 0; section < job->section_count; section++)
    if (!job->has_group[section] && text_same(job->problem->regions[section].name, name))
      return section;
  return MESH_NONE;
}

static bool refuse_section(Assignment *job, int section) {
  const Region *region = job->problem->regions + section;
  int dimension = job->draft->dimension;
  if (job->has_group[section])
    return FAIL_INPUT(job->error, region->origin,
                      "[region %s] gets no cells: its group is empty, or later sections take all of it. A "
                      "later section wins, so put the larger group first",
                      region->name);
  if (!has_cell_groups(job))
    return FAIL_INPUT(job->error, region->origin,
                      "[region %s] matches nothing: the mesh file has no physical %ss, so it is one region. "
                      "Keep one [region] section, or define the groups in Gmsh",
                      region->name, group_kind(dimension));
  int other = groups_other_dimension(job->list, dimension, region->name, job->matches);
  error_set(job->error, ERROR_INPUT, region->origin, "[region %s] matches no physical %s of the mesh file",
            region->name, group_kind(dimension));
  if (other >= 0)
    error_append(job->error, ": that group is a %s", group_kind(other));
  groups_suggest(job->list, dimension, region->name, NULL, 0, job->error);
  return false;
}

static bool give_regions(Assignment *job) {
  int group_count = job->list.count, *regions = job->rank_to_region;
  job->ungrouped = find_ungrouped_section(job);
  for (int section = 0; section < job->section_count; section++) {
    if (section != job->ungrouped && regions[group_count + section] == MESH_NONE)
      return refuse_section(job, section);
  }
  for (int section = 0; section < job->section_count; section++)
    regions[group_count + section] = section;
  for (int group = 0; group < group_count; group++) {
    if (regions[group] == MESH_NONE)
      continue;
    const char *label = group_label(&job->scratch, job->list.groups + group);
    if (!label)
      return FAIL_MEMORY(job->error);
    TRY(problem_add_region(job->problem, label, regions + group, job->error));
  }
  if (job->ungrouped != MESH_NONE || regions[MESH_NONE] == MESH_NONE) {
    regions[MESH_NONE] = job->ungrouped;
    return true;
  }
  return problem_add_region(job->problem, ungrouped_name(job), regions + MESH_NONE, job->error);
}

static bool assign(Assignment *job, const int *element_to_cell) {
  job->group_to_rank = POOL_NEW(&job->scratch, int, job->list.count);
  job->set_to_rank = POOL_NEW(&job->scratch, int, job->file->set_count);
  job->rank_to_region = POOL_NEW(&job->scratch, int, 1 + job->list.count + job->section_count);
  job->matches = POOL_NEW(&job->scratch, bool, job->list.count);
  job->has_group = POOL_NEW(&job->scratch, bool, job->section_count);
  if (job->scratch.failed)
    return FAIL_MEMORY(job->error);
  job->rank_to_region++;
  rank_groups(job);
  rank_cells(job, element_to_cell);
  TRY(give_regions(job));
  for (int cell = 0; cell < job->draft->cell_count; cell++)
    job->draft->cell_to_region[cell] = job->rank_to_region[job->draft->cell_to_region[cell]];
  return true;
}

bool import_regions(Problem *problem, const MshFile *file, const int *element_to_cell, MeshDraft *draft,
                    Error *error) {
  Assignment job = {.problem = problem,
                    .file = file,
                    .draft = draft,
                    .error = error,
                    .list = {file->group_count, file->groups},
                    .section_count = problem->region_count};
  bool ok = assign(&job, element_to_cell);
  pool_free(&job.scratch);
  return ok;
}
