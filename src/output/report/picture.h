/* A PNG picture of one scalar field with its colour bar, axes and interfaces; in one dimension, its graph.
 * Cairo is loaded by this call, so that runs without a picture neither need it nor wait for it. */
#ifndef WGHEAT_OUTPUT_REPORT_PICTURE_H
#define WGHEAT_OUTPUT_REPORT_PICTURE_H

#include "output/files/folder.h"
#include "output/report/slice.h"

bool picture_write(const ViewerLayout *layout, const SampleField *field, const char *title, Folder *folder,
                   const char *name, Error *error);

#endif
