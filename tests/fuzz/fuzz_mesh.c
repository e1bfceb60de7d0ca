/* Reads a mesh file, builds its mesh, and locates a vertex. Small inputs of odd length are refined too. */
#include <stdlib.h>
#include <string.h>

#include "mesh/create.h"
#include "mesh/locate.h"

#define SECTIONS "[region *]\nconductivity = 1\n[boundary all]\nvalue = 0\n"

static void check_mesh(Mesh *mesh) {
  const MeshLocator *locator = mesh_locator_create(&mesh->pool, mesh);
  int cell;
  if (!locator || !mesh_locate(locator, mesh_face_vertex(mesh, 0, 0), MESH_NONE, 1, &cell))
    abort();
  for (int face = 0; face < mesh->face_count; face++)
    if ((mesh->face_to_cell[2 * face + 1] == MESH_NONE) != (mesh->face_to_boundary[face] == 0))
      abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const char *text = size % 2 && size < 4096 ? "[mesh]\nfile = fuzz.msh\nrefine = 1\n" SECTIONS
                                             : "[mesh]\nfile = fuzz.msh\n" SECTIONS;
  ScenarioSource source = {.file = "fuzz.ini", .bytes = text, .size = strlen(text)};
  char *bytes = calloc(size + 1, 1);
  Problem *problem;
  Mesh *mesh;
  Error error = {0};
  if (!bytes || !problem_read(&source, &problem, &error))
    abort();
  if (mesh_create_from_bytes(problem, memcpy(bytes, data, size), size, &mesh, &error))
    check_mesh(mesh);
  else if (error.kind != ERROR_INPUT)
    abort();
  mesh_free(mesh);
  problem_free(problem);
  free(bytes);
  return 0;
}
