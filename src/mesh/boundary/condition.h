/* What the conditions of `where` make of one outer face. A face has one section, so the part of it that the
 * conditions give to another is misplaced. */
#ifndef WGHEAT_MESH_BOUNDARY_CONDITION_H
#define WGHEAT_MESH_BOUNDARY_CONDITION_H

#include "formula/enclose.h"
#include "mesh/boundaries.h"
#include "mesh/refine/bisection.h"

typedef struct {
  const Formula *formula;
  Encloser *encloser;
} Condition;

/* A point of the face belongs to the first claim whose condition holds there. */
typedef struct {
  const Mesh *mesh;
  int face;
  const Condition *conditions; /* by section */
  const Claim *claims;
  int claim_count;
  int otherwise; /* a section, or MESH_NONE */
} Contest;

typedef struct {
  int face;
  int section, other; /* at the face's centre, and in the misplaced part */
  int unusable;       /* a section whose condition is not a number somewhere, or MESH_NONE */
  Point centre;
  double measure, misplaced;
  double left; /* what would still be misplaced after the cuts */
  int cut_count;
  EdgeSplit cuts[2];
  bool cuts_exactly; /* the one cut lies on a straight edge of a condition, of which there may be more */
} FaceFinding;

/* Measures are without the radial weight. */
FaceFinding condition_examine(const Contest *contest);

#endif
