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

static void rank_groups(Assignment *task) {
  const MshFile *file = task->file;
  for (int group = 0; group < file->group_count; group++)
    task->group_to_rank[group] = group;
  for (int section = 0; section < task->section_count; section++) {
    const char *name = task->problem->regions[section].name;
    task->has_group[section] = groups_match(task->list, task->draft->dimension, name, task->matches);
    for (int group = 0; group < file->group_count; group++)
      if (task->matches[group])
        task->group_to_rank[group] = file->group_count + section;
  }
  for (int set = 0; set < file->set_count; set++) {
    task->set_to_rank[set] = MESH_NONE;
    for (int i = 0; i < file->sets[set].count; i++)
      task->set_to_rank[set] = greater_int(task->set_to_rank[set],
                                           task->group_to_rank[file->set_groups[file->sets[set].first + i]]);
  }
}

/* Leaves each cell's rank in cell_to_region, and marks the ranks that won a cell. */
static void rank_cells(Assignment *task, const int *element_to_cell) {
  const MshFile *file = task->file;
  int *ranks = task->draft->cell_to_region;
  for (int cell = 0; cell < task->draft->cell_count; cell++)
    ranks[cell] = MESH_NONE;
  for (int element = 0; element < file->element_count; element++) {
    int cell = element_to_cell[element];
    if (cell != MESH_NONE)
      ranks[cell] = greater_int(ranks[cell], task->set_to_rank[file->elements[element].set]);
  }
  for (int rank = MESH_NONE; rank < file->group_count + task->section_count; rank++)
    task->rank_to_region[rank] = MESH_NONE;
  for (int cell = 0; cell < task->draft->cell_count; cell++)
    task->rank_to_region[ranks[cell]] = 0;
}

static bool has_cell_groups(const Assignment *task) {
  for (int rank = 0; rank < task->list.count + task->section_count; rank++)
    if (task->rank_to_region[rank] != MESH_NONE)
      return true;
  return false;
}

static const char *ungrouped_name(Assignment *task) {
  return groups_match(task->list, task->draft->dimension, "domain", task->matches) ? "ungrouped" : "domain";
}

/* Whether a section names one of several groups whose cells the file no longer tells apart. */
static bool names_lost_part(const Assignment *task, int section) {
  int count = 0;
  for (int group = 0; group < task->list.count; group++)
    count += task->list.groups[group].dimension == task->draft->dimension;
  return count > 1 && task->has_group[section] && msh_lost_groups(task->file);
}

static int find_ungrouped_section(Assignment *task) {
  if (task->rank_to_region[MESH_NONE] == MESH_NONE)
    return MESH_NONE;
  if (task->section_count == 1 && !has_cell_groups(task) && !names_lost_part(task, 0))
    return 0;
  const char *name = ungrouped_name(task);
  for (int section = 0; section < task->section_count; section++)
    if (!task->has_group[section] && text_same(task->problem->regions[section].name, name))
      return section;
  return MESH_NONE;
}

static bool refuse_section(Assignment *task, int section) {
  const Region *region = task->problem->regions + section;
  int dimension = task->draft->dimension;
  if (task->has_group[section] && msh_lost_groups(task->file))
    return FAIL_INPUT(task->error, region->origin,
                      "[region %s] gets no cells: the mesh file names its group, but has no element in "
                      "any. " GROUPS_SAVE_ALL,
                      region->name);
  if (task->has_group[section])
    return FAIL_INPUT(task->error, region->origin,
                      "[region %s] gets no cells: its group is empty, or later sections take all of it. A "
                      "later section wins, so put the larger group first",
                      region->name);
  if (!has_cell_groups(task))
    return FAIL_INPUT(task->error, region->origin,
                      "[region %s] matches nothing: the mesh file has no physical %ss, so it is one region. "
                      "Keep one [region] section, or define the groups in Gmsh%s",
                      region->name, group_kind(dimension), task->file->version_2 ? ". " GROUPS_SAVE_ALL : "");
  int other = groups_other_dimension(task->list, dimension, region->name, task->matches);
  error_set(task->error, ERROR_INPUT, region->origin, "[region %s] matches no physical %s of the mesh file",
            region->name, group_kind(dimension));
  if (other >= 0)
    error_append(task->error, ": that group is a %s", group_kind(other));
  groups_suggest(task->list, dimension, region->name, NULL, 0, task->error);
  return false;
}

static bool give_regions(Assignment *task) {
  int group_count = task->list.count, *regions = task->rank_to_region;
  task->ungrouped = find_ungrouped_section(task);
  for (int section = 0; section < task->section_count; section++) {
    if (section != task->ungrouped && regions[group_count + section] == MESH_NONE)
      return refuse_section(task, section);
  }
  for (int section = 0; section < task->section_count; section++)
    regions[group_count + section] = section;
  for (int group = 0; group < group_count; group++) {
    if (regions[group] == MESH_NONE)
      continue;
    const char *label = group_label(&task->scratch, task->list.groups + group);
    if (!label)
      return FAIL_MEMORY(task->error);
    TRY(problem_add_region(task->problem, label, regions + group, task->error));
  }
  if (task->ungrouped != MESH_NONE || regions[MESH_NONE] == MESH_NONE) {
    regions[MESH_NONE] = task->ungrouped;
    return true;
  }
  return problem_add_region(task->problem, ungrouped_name(task), regions + MESH_NONE, task->error);
}

static bool assign(Assignment *task, const int *element_to_cell) {
  task->group_to_rank = POOL_NEW(&task->scratch, int, task->list.count);
  task->set_to_rank = POOL_NEW(&task->scratch, int, task->file->set_count);
  task->rank_to_region = POOL_NEW(&task->scratch, int, 1 + task->list.count + task->section_count);
  task->matches = POOL_NEW(&task->scratch, bool, task->list.count);
  task->has_group = POOL_NEW(&task->scratch, bool, task->section_count);
  if (task->scratch.failed)
    return FAIL_MEMORY(task->error);
  task->rank_to_region++;
  rank_groups(task);
  rank_cells(task, element_to_cell);
  TRY(give_regions(task));
  for (int cell = 0; cell < task->draft->cell_count; cell++)
    task->draft->cell_to_region[cell] = task->rank_to_region[task->draft->cell_to_region[cell]];
  return true;
}

bool import_regions(Problem *problem, const MshFile *file, const int *element_to_cell, MeshDraft *draft,
                    Error *error) {
  Assignment task = {.problem = problem,
                     .file = file,
                     .draft = draft,
                     .error = error,
                     .list = {file->group_count, file->groups},
                     .section_count = problem->region_count};
  bool ok = assign(&task, element_to_cell);
  pool_free(&task.scratch);
  return ok;
}
