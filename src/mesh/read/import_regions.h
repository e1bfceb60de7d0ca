/* The regions of a mesh file's cells. */
#ifndef WGHEAT_MESH_READ_IMPORT_REGIONS_H
#define WGHEAT_MESH_READ_IMPORT_REGIONS_H

#include "mesh/draft.h"
#include "mesh/read/msh.h"
#include "scenario/problem.h"

/* A cell belongs to the last [region] section that names one of its groups, and failing that to a region
 * that is added for its group of the highest number. element_to_cell has the draft's cell of each element,
 * or MESH_NONE; a cell has several elements when the file repeats it for each of its groups. */
bool import_regions(Problem *problem, const MshFile *file, const int *element_to_cell, MeshDraft *draft,
                    Error *error);

#endif
