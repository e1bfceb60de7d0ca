/* The frames of the report's field viewer, gathered during a run in bounded memory. A 3D field is sliced, a
 * large grid is resampled to pixels, and of many frames an evenly spaced choice is kept, with the last. */
#ifndef WGHEAT_OUTPUT_VIEWER_H
#define WGHEAT_OUTPUT_VIEWER_H

#include "base/archive.h"
#include "base/samples.h"
#include "output/folder.h"

typedef struct Viewer Viewer;

typedef struct {
  const SampleGrid *grid; /* its arrays must outlive the viewer */
  int region_count;
  const char *const *region_names; /* must outlive the viewer */
  bool axisymmetric;               /* names the axes r and z */
  bool steady;                     /* no time is shown */
  const double *slice_point;       /* 3D: x, y, z of a point of the slice, or NULL for the centre */
  char slice_axis;                 /* 3D: the slice's normal, 'x', 'y' or 'z'; 0 for the shortest side */
} ViewerLayout;

enum { VIEWER_MAX_FINALS = 4 };

Viewer *viewer_create(const ViewerLayout *layout, Error *error);
void viewer_free(Viewer *viewer);

/* A snapshot of u: one value for each point of the grid. */
void viewer_add_frame(Viewer *viewer, double time, const double *values);

/* A scalar field of the whole run, such as the peak; the name is copied. Add these at the end: they are not
 * archived. Those beyond VIEWER_MAX_FINALS, and vector fields, are left out. */
void viewer_add_final(Viewer *viewer, const SampleField *field);

void viewer_archive(Viewer *viewer, Archive *archive);

#endif
