/* A corner of an interface cuts a notch into a cell. Cells are drawn as cones from one point, which would
 * paint over the notch, so such a cell is split in two. */
#ifndef WGHEAT_METHOD_MIB_NOTCH_H
#define WGHEAT_METHOD_MIB_NOTCH_H

#include "method/mib/crossings.h"

/* Adds an anticlockwise polygon as one cell or more, and overwrites `vertices`. Like draft_add_cell, it
 * leaves a lack of memory for mesh_build to report. */
void notch_split_cell(MeshDraft *draft, int count, int *vertices, int region);

#endif
