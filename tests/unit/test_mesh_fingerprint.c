#include <limits.h>

#include "mesh/curves.h"
#include "mesh/fingerprint.h"
#include "support/drafts.h"
#include "support/test.h"

static Mesh *curved_mesh(int dimension) {
  MeshDraft draft = dimension == 2 ? test_draft_discs(0.5, 1, 6, false) : test_draft_ball(0, 3);
  return test_mesh_build(&draft);
}

static void assert_each_counts(const Mesh *mesh, int count, int *values, int bound) {
  uint64_t before = mesh_fingerprint(mesh, 0);
  for (int i = 0; i < count; i++) {
    int kept = values[i];
    values[i] = kept + 1 < bound ? kept + 1 : kept - 1;
    ck_assert(mesh_fingerprint(mesh, 0) != before);
    values[i] = kept;
  }
}

START_TEST(every_number_of_a_mesh_counts) {
  Mesh *mesh = curved_mesh(_i), *twin = curved_mesh(_i);
  uint64_t before = mesh_fingerprint(mesh, 0), released = mesh_released_fingerprint(mesh, 0);
  ck_assert(mesh_fingerprint(twin, 0) == before && before != released);
  assert_each_counts(mesh, mesh->cell_count, mesh->cell_face_start, INT_MAX);
  assert_each_counts(mesh, mesh->cell_face_start[mesh->cell_count], mesh->cell_to_face, mesh->face_count);
  assert_each_counts(mesh, mesh->cell_count, mesh->cell_to_region, INT_MAX);
  assert_each_counts(mesh, mesh->dimension * mesh->face_count, mesh->face_to_vertex, mesh->vertex_count);
  assert_each_counts(mesh, 2 * mesh->face_count, mesh->face_to_region, INT_MAX);
  assert_each_counts(mesh, mesh->face_count, mesh->face_to_boundary, INT_MAX);
  for (int face = 0; face < mesh->face_count; face++) {
    int *cells = mesh->face_to_cell + 2 * face, first = cells[0];
    cells[0] = cells[1];
    ck_assert(mesh_fingerprint(mesh, 0) != before);
    cells[0] = first;
  }
  int bends = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    int count =
        mesh_face_is_curved(mesh, face) ? patch_value_count(_i, mesh->curves->face_to_order[face]) : 0;
    for (int i = 0; i < count; i++, bends++) {
      double *value = mesh->curves->values + mesh->curves->face_to_value[face] + i, kept = *value;
      *value += 1e-12;
      ck_assert(mesh_fingerprint(mesh, 0) != before && mesh_released_fingerprint(mesh, 0) == released);
      *value = kept;
    }
  }
  ck_assert_int_gt(bends, 0);
  mesh->coordinates[3 * mesh->vertex_count - 2] += 1e-12;
  ck_assert(mesh_fingerprint(mesh, 0) != before);
  mesh_free(mesh);
  mesh_free(twin);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_fingerprint", &tests);
  tcase_add_loop_test(tests, every_number_of_a_mesh_counts, 2, 4);
  return suite;
}
