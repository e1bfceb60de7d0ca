#include "mesh/curves.h"
#include "mesh/part/grow.h"
#include "mesh/partition.h"

/* A face between two regions. Side 0 has the lower. */
typedef struct {
  int regions[2];
  uint64_t place;
} Contact;

static int compare_places(const void *first, const void *second) {
  const Contact *a = first, *b = second;
  return a->regions[0] != b->regions[0] ? a->regions[0] - b->regions[0]
                                        : (a->place > b->place) - (a->place < b->place);
}

static int compare_regions(const void *first, const void *second) {
  const Contact *a = first, *b = second;
  return a->regions[1] != b->regions[1] ? a->regions[1] - b->regions[1] : compare_places(a, b);
}

static bool add_interfaces(Pool *pool, Problem *problem, const Mesh *mesh, Error *error) {
  LIST(Contact) own = {0};
  for (int face = 0; face < mesh->face_count; face++) {
    Contact contact = {{mesh_face_region(mesh, face, 0), mesh_face_region(mesh, face, 1)},
                       mesh->part->face_to_place[face]};
    TRY(contact.regions[1] <= contact.regions[0] || LIST_ADD(pool, own, contact) || FAIL_MEMORY(error));
  }
  LIST_SORT(own, compare_regions);
  size_t count = 0;
  for (int i = 0; i < own.count; i++) /* keeps the first face of each pair */
    if (!count || memcmp(own.items[i].regions, own.items[count - 1].regions, sizeof own.items->regions) != 0)
      own.items[count++] = own.items[i];
  Contact *all = team_pool_items(mesh->team, pool, own.items, sizeof *all, &count, error);
  TRY(all);
  qsort(all, count, sizeof *all, compare_places);
  for (size_t i = 0; i < count; i++)
    TRY(problem_add_interface(problem, all[i].regions[0], all[i].regions[1], error));
  return true;
}

bool part_add_interfaces(Problem *problem, const Mesh *mesh, Error *error) {
  Pool pool = {0};
  bool ok = add_interfaces(&pool, problem, mesh, error);
  pool_free(&pool);
  return ok;
}
