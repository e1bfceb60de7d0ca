/* The data on a set of like boundary or interface faces. */
#ifndef WGHEAT_METHOD_WG_FACE_TERMS_H
#define WGHEAT_METHOD_WG_FACE_TERMS_H

#include "method/wg/parts.h"

typedef enum {
  TERM_VALUE,    /* rows: value. The cell sees Q_b value */
  TERM_JUMP,     /* rows: jump. The trace is side A's, and B's cell sees u_b - Q_b jump */
  TERM_RELEASE,  /* rows: flux_jump. Adds <flux_jump, v_b> */
  TERM_BOUNDARY, /* rows: supply, transfer, outflow, and a slope if needed. Adds <supply - transfer u_b, v_b>
                  */
  TERM_CONTACT,  /* rows: flux_jump, conductance, jump. Couples two traces */
} TermKind;

/* The normal leaves `side`: the body, or side A. */
typedef struct {
  int face, side;
} OrientedFace;

struct FaceTerm {
  TermKind kind;
  Frequency frequency;
  Evaluator evaluator;
  Evaluator emissivity; /* only to check its range; none unless it is a formula */
  int face_count, face_points;
  OrientedFace *faces;
  const double *basis;        /* face_size rows of face_points */
  Points points;              /* face after face */
  double *moments;            /* the basis times the weights, for each face */
  double *inverse_grams;      /* for each face */
  double *u;                  /* at the points */
  double *loads;              /* for each face, its traces' parts of F: side A, then side B */
  int first_lift, first_link; /* -1 when it has none */
};

static inline int trace_of(const System *system, OrientedFace at, int other_side) {
  return system->face_trace[2 * (size_t)at.face + (size_t)(at.side ^ other_side)];
}

#endif
