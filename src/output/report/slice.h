/* What a picture shows: a 2D grid as it is, or the triangles in which a plane cuts a 3D one. */
#ifndef WGHEAT_OUTPUT_REPORT_SLICE_H
#define WGHEAT_OUTPUT_REPORT_SLICE_H

#include "base/pool.h"
#include "base/samples.h"

typedef struct {
  const SampleGrid *grid; /* its arrays must outlive the viewer */
  int region_count;
  const char *const *region_names; /* must outlive the viewer */
  bool radial;                     /* x is labelled as the radius */
  bool steady;                     /* no time is shown */
  const double *slice_point;       /* 3D: x, y, z of a point of the slice, or NULL for the centre */
  char slice_axis;                 /* 3D: the slice's normal, 'x', 'y' or 'z'; 0 for the shortest side */
} ViewerLayout;

/* A point of a slice, on the edge between two points of the 3D grid. */
typedef struct {
  int from, to;
  double fraction;
} Crossing;

typedef struct {
  SampleGrid grid;           /* 2D; its triangles have either orientation */
  Crossing *crossings;       /* one a point, or NULL for a 2D grid */
  double *values;            /* likewise: room for slice_values() */
  double lower[2], upper[2]; /* the bounding box, never empty */
  char axes[2];              /* the letters of the horizontal and the vertical axis */
  const char *remark;        /* follows the horizontal letter in its label */
  char normal;               /* a slice is the plane `normal` = `level`; 0 in 2D */
  double level;
} Slice;

/* A plane that misses the body moves to the nearest piece. Returns false if memory runs out. */
bool slice_build(Slice *slice, const ViewerLayout *layout, Pool *pool);

/* A scalar field at the slice's points, valid until the next call. */
const double *slice_values(const Slice *slice, const double *grid_values);

/* The least and greatest finite value of slice_values(); 0 if there is none. */
void slice_range(const Slice *slice, const double *values, double range[2]);

/* Width over height on the page: the true ratio, unless that is beyond 10 and would leave a line. */
double slice_aspect(const Slice *slice);

#endif
