/* From a .msh file to a draft. */
#ifndef WGHEAT_MESH_READ_IMPORT_H
#define WGHEAT_MESH_READ_IMPORT_H

#include "mesh/draft.h"
#include "scenario/problem.h"

/* What a file tells besides its cells. The draft's marks index these groups. */
typedef struct {
  Pool pool;
  int group_count, note_count;
  MeshGroup *groups;
  const char *notes[4];
} MeshImport;

/* Reads the contents of problem->mesh.file, which have a NUL after their `size` bytes, and adds the regions
 * that have no section to the problem. Fills a zeroed `import` and an empty draft, which the caller frees
 * also after a failure. */
bool mesh_import(Problem *problem, const char *bytes, size_t size, MeshDraft *draft, MeshImport *import,
                 Error *error);

#endif
