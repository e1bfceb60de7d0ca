#include "mesh/boundary/electrodes.h"

typedef struct {
  Problem *problem;
  GroupList groups;
  bool *matches; /* scratch, by group */
  DraftSequel *sequel;
} Sorter;

/* The region that a part stands for, or MESH_NONE. */
static int region_of_part(const Sorter *sorter, const Boundary *electrode, const BoundaryPart *part) {
  const Problem *problem = sorter->problem;
  int region = part->word ? problem_find_region(problem, part->word) : MESH_NONE;
  if (region < 0 || groups_match(sorter->groups, problem->dimension - 1, part->word, sorter->matches))
    return MESH_NONE;
  if (!boundary_side(part->word, problem->dimension))
    return region;
  SEQUEL_NOTE(sorter->sequel,
              "electrode '%s' is on the side '%s' of the domain; to hold the region of that name, rename it",
              electrode->name, part->word);
  return MESH_NONE;
}

static bool take_regions(const Sorter *sorter, int index, Error *error) {
  Problem *problem = sorter->problem;
  Boundary *electrode = &problem->electrodes[index];
  BoundaryPart *places = POOL_NEW(&problem->pool, BoundaryPart, electrode->part_count);
  int count = 0;
  if (!places)
    return FAIL_MEMORY(error);
  for (const BoundaryPart *part = electrode->parts; part < electrode->parts + electrode->part_count; part++) {
    int r = region_of_part(sorter, electrode, part);
    if (r == MESH_NONE) {
      places[count++] = *part;
      continue;
    }
    const Boundary *holder = problem->regions[r].electrode;
    if (holder && holder != electrode)
      return FAIL_INPUT(error, electrode->origin,
                        "region '%s' is electrode '%s' already, and can have only one potential",
                        problem->regions[r].name, holder->name);
    if (electrode->where.formula)
      return FAIL_INPUT(
          error, electrode->where.origin,
          "%s cannot narrow region '%s', which is held whole; draw the live part as a region of its own",
          electrode->where.label, problem->regions[r].name);
    problem->regions[r].electrode = electrode;
  }
  electrode->parts = places;
  electrode->part_count = count;
  return true;
}

bool electrodes_take_regions(Problem *problem, GroupList groups, DraftSequel *sequel, Error *error) {
  Sorter sorter = {problem, groups, POOL_NEW(&sequel->pool, bool, groups.count), sequel};
  for (int i = 0; sorter.matches && i < problem->electrode_count; i++)
    TRY(take_regions(&sorter, i, error));
  return !sequel->pool.failed || FAIL_MEMORY(error);
}
