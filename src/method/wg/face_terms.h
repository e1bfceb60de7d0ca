/* The terms of a System on boundaries and interfaces. */
#ifndef WGHEAT_METHOD_WG_FACE_TERMS_H
#define WGHEAT_METHOD_WG_FACE_TERMS_H

#include "method/coefficients.h"
#include "method/system.h"

typedef enum {
  TERM_VALUE,    /* the cell sees Q_b value; on a periodic wall, u_b + Q_b jump */
  TERM_JUMP,     /* the trace is side A's, and B's cell sees (u_b - Q_b jump) / K */
  TERM_RELEASE,  /* adds <flux_jump, v_b> */
  TERM_BOUNDARY, /* adds <supply - transfer u_b, v_b> */
  TERM_CONTACT,  /* couples two traces */
} TermKind;

/* The rows of the data of the last three kinds; the others have one row. A boundary or a release has the
 * slope of its loss only if it depends on u. */
enum { BOUNDARY_SUPPLY, BOUNDARY_TRANSFER, BOUNDARY_OUTFLOW, BOUNDARY_SLOPE, BOUNDARY_ROWS };
enum { RELEASE_HEAT, RELEASE_SLOPE, RELEASE_ROWS };
enum { CONTACT_RELEASE, CONTACT_CONDUCTANCE, CONTACT_JUMP, CONTACT_ROWS };

/* The normal leaves `side`: the body, or side A. */
typedef struct {
  int face, side;
} OrientedFace;

/* The data on a set of like faces. */
typedef struct {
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
  double solubilities[2];     /* of side A and side B; on a boundary both are the body's */
  double *u, *across;         /* at the points: the mean of the two sides, and u_a - u_b */
  double *loads;              /* for each face, its traces' parts of F: side A, then side B */
  int first_lift, first_link; /* -1 when it has none */
} FaceTerm;

/* A known value that one cell adds to a face's trace: a boundary value, or minus a jump. */
typedef struct {
  int face, side;
} Lift;

/* See system_place_pin. */
typedef struct {
  int link; /* -1 without periodic walls */
  double level;
  const double *cell_load; /* NULL while it is idle */
} Pin;

typedef struct {
  int *face_trace; /* two a face, one for each side */
  int *face_lift;  /* an index into lifts, or -1 */
  int lift_count, term_count, boundary_face_count;
  Lift *lifts;
  FaceTerm *terms;
  int *boundary_faces;
  Pin pin;
} FaceTerms;

static inline int trace_of(const FaceTerms *faces, OrientedFace at, int other_side) {
  return faces->face_trace[2 * (size_t)at.face + (size_t)(at.side ^ other_side)];
}

static inline bool face_term_has_slope(const FaceTerm *term) {
  return (term->kind == TERM_BOUNDARY && term->evaluator.count > BOUNDARY_SLOPE) ||
         (term->kind == TERM_RELEASE && term->evaluator.count > RELEASE_SLOPE);
}

/* unknowns.c */
bool unknowns_number(System *system, Error *error);

/* laws/pin.c */
void pin_create(System *system);
void pin_add_load(const System *system, double *load);

/* face_terms.c and face_update.c */
bool face_terms_create(System *system, Error *error);
bool face_terms_update(System *system, Frequency frequency, const double *u, Error *error);
void face_terms_add_load(System *system, double *load);
/* The part of the heat released on interfaces that A holds, as a loss. */
double face_terms_absorbed(const System *system, const double *u);

#endif
