/* A gap is a joint that rounded numbers have left open: two primitives run side by side where they were meant
 * to share a face. */
#ifndef WGHEAT_GEOMETRY_GAP_H
#define WGHEAT_GEOMETRY_GAP_H

#include <math.h>

#include "geometry/sets.h"

/* No wider than this share of the domain's width, which three decimals stay below. */
#define GAP_WIDEST 3e-3

typedef struct {
  const Shape *primitives[2];
  int regions[2]; /* on its two sides; either may be REGION_NONE if it has a filler */
  int filler;     /* the region inside it, or REGION_NONE */
  double narrowest, widest, length;
  double misfit;   /* the greatest distance between its faces, also where they overlap */
  double place[3]; /* where it is widest */
  bool curved;     /* in three dimensions, its sides are */
  bool square;     /* its sides are flat and square to an axis, so they could have been typed exactly */
} Gap;

typedef struct {
  LIST(Gap) list;
  double thinnest_meant; /* the least width in a slit or layer that was drawn on purpose */
} Gaps;

#define NO_GAPS ((Gaps){.thinnest_meant = INFINITY})

/* Whether a narrow place is a gap, and not a slit or a layer that was drawn on purpose. `extent` is the
 * domain's width, and `filler_thickness` the mean thickness of the filler, if there is one. */
bool gap_is_accident(const Gap *gap, double extent, double filler_thickness);

/* Records a narrow place that is no accident, if it is a slit or a layer. */
void gaps_note_meant(Gaps *gaps, const Gap *place, double extent);

/* The gap between the same regions, or NULL. */
Gap *gaps_find(const Gaps *gaps, const Gap *like);

/* Appends a gap, or keeps the wider of two between the same regions. False when memory runs out. */
bool gaps_add(Pool *pool, Gaps *gaps, const Gap *gap);

/* To one digit. */
double snap_round_up(double length);

/* A round value of the snap that closes them all. `present` is the snap that left them. */
double gaps_closing_snap(const Gaps *gaps, double present);

/* "a gap up to ... wide between regions ... near ...". NULL when memory runs out. */
const char *gap_describe(Pool *pool, const Problem *problem, const Gap *gap);

#endif
