/* The problem's data, term by term, searched for what is narrow in space or brief in time. Where a term of
 * the load falls between the quadrature points or between the steps, the survey supplies what was lost. Of
 * the others, which enter the matrix or depend on u, it can only tell. */
#ifndef WGHEAT_METHOD_DATA_SURVEY_H
#define WGHEAT_METHOD_DATA_SURVEY_H

#include "base/archive.h"
#include "formula/separate.h"
#include "method/data/profile.h"
#include "space/subdivision.h"

typedef enum {
  ROLE_SOURCE,       /* heat for each volume */
  ROLE_FLUX,         /* heat for each area */
  ROLE_VALUE,        /* u on a boundary, or its jump */
  ROLE_INITIAL,      /* u at the start */
  ROLE_CONDUCTIVITY, /* or its inverse */
  ROLE_COEFFICIENT,  /* any other, and a source or flux that depends on u */
} DataRole;

typedef struct {
  DataRole role;
  const Datum *datum; /* the term is part of it */
  const Formula *time;
  Datum shape;
  Support support;

  LIST(Feature) features; /* of the shape; if that moves, at a few times */
  int trials;
  double floor;       /* what is negligible beside this value of the shape need not be integrated */
  Interval values;    /* of the shape */
  double size;        /* the integral of the shape's magnitude */
  Subdivision *chase; /* for a moving shape that needs correcting at every load; otherwise NULL */

  Profile course;   /* of `time`; no knots if that is constant, or reads dials */
  double strongest; /* in that last case, its largest magnitude so far */
  Profile envelope; /* of the bound on a moving shape */
  bool averaged;    /* the steps are too long for `time`, so each load takes its mean over a window */
  double *plain;    /* then, of a shape that does not move: each item's moments under its own rule */

  /* For a `power`, whose total is `time`. `plain` then has the moments of a total of 1 at `spread_time`. */
  bool is_power;
  Subdivision *spread;
  double spread_time;
} DataTerm;

typedef struct {
  Pool pool;
  const Problem *problem;
  const Space *space;
  double level; /* the u at which laws are read */
  LIST(DataTerm) terms;
  bool corrects; /* some load differs from the plain one */
  /* What the faces' moments lack at the time of survey_correct: face_size a face, of ROLE_FLUX and
   * ROLE_VALUE. */
  double *face_corrections[2];
} Survey;

/* Borrows both. */
bool survey_create(const Problem *problem, const Space *space, Survey **survey, Error *error);
void survey_free(Survey *survey);

/* terms.c: lists the terms that depend on position or time. */
bool survey_list_terms(Survey *survey, Error *error);

/* The largest magnitude of a term's factor in time. */
double data_term_strength(const DataTerm *term);

/* No search can foresee what dials do, so that is noted as the run goes. */
void survey_note_strengths(Survey *survey, double t);
void survey_archive(Survey *survey, Archive *archive);

/* corrections.c */

/* Makes the term's loads means over their windows. False when memory runs out. */
bool survey_average(Survey *survey, DataTerm *term);
bool survey_prepare_corrections(Survey *survey);

/* For a load at time t that stands for the times of `window`, which may be empty: adds to the cells' moments,
 * unless they are NULL, and sets the faces' corrections. */
bool survey_correct(Survey *survey, double t, Interval window, double *cell_load, Error *error);

/* Adds this share of a face's correction, in one of the two roles, to its moments. */
void survey_correct_face(const Survey *survey, DataRole role, int face, double share, double *moments);

/* Adds to the coefficients of the projected initial value. */
void survey_correct_initial(const Survey *survey, double *u, double *scratch);

/* power.c. Before the term is searched, the first scales its shape to an integral of about 1, so that its
 * findings are of the true size. The second follows the search. Ranks call all three together. */
bool power_scale_shape(Survey *survey, DataTerm *term, Pool *scratch, Error *error);
bool power_create(Survey *survey, DataTerm *term, Error *error);
bool power_add_load(const Survey *survey, DataTerm *term, double t, double total, double *moments,
                    Error *error);

enum { MOST_CHASE_DIVISIONS = 2000 }; /* for one load */

/* What subdivisions aim at, for the term's shape at time t. */
SubdivisionGoal survey_goal(const Survey *survey, const DataTerm *term, double t, int most_divisions);

#endif
