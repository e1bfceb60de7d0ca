/* VTK's XML files for an unstructured grid, with raw appended data in zlib blocks. */
#ifndef WGHEAT_OUTPUT_VTK_VTU_H
#define WGHEAT_OUTPUT_VTK_VTU_H

#include "output/vtk/series.h"

typedef struct Vtu Vtu;

/* Encodes the geometry, which every file then reuses. NULL on failure. */
Vtu *vtu_create(const SeriesLayout *layout, Error *error);
void vtu_free(Vtu *vtu);

/* Allocates only when there is more to write than at any earlier call. */
bool vtu_write(Vtu *vtu, const SampleField *fields, int field_count, Folder *folder, const char *name,
               Error *error);

/* STEM.pvtu, which joins STEM_RANK.vtu of all ranks. */
bool vtu_write_index(Vtu *vtu, const SampleField *fields, int field_count, Folder *folder, const char *stem,
                     Error *error);

#endif
