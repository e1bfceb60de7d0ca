/* The stills of the report's field viewer, gathered during a run in bounded memory. A 3D field is sliced, a
 * large grid is resampled to pixels, and of many stills an evenly spaced choice is kept, with the last. */
#ifndef WGHEAT_OUTPUT_REPORT_VIEWER_H
#define WGHEAT_OUTPUT_REPORT_VIEWER_H

#include "base/archive.h"
#include "output/files/buffer.h"
#include "output/report/slice.h"

typedef struct Viewer Viewer;

enum { VIEWER_MAX_FINALS = 4 };

Viewer *viewer_create(const ViewerLayout *layout, Error *error);
void viewer_free(Viewer *viewer);

/* A snapshot of u: one value for each point of the grid. */
void viewer_add_still(Viewer *viewer, double time, const double *values);

/* A scalar field of the whole run, such as the peak; the name is copied. Add these at the end: they are not
 * archived. Those beyond VIEWER_MAX_FINALS, and vector fields, are left out. */
void viewer_add_final(Viewer *viewer, const SampleField *field);

/* Adds the element that viewer.js brings to life: at most 4.2 MB. */
void viewer_draw(const Viewer *viewer, Buffer *html);

void viewer_archive(Viewer *viewer, Archive *archive);

#endif
