/* A factorization of sigma M + A for each step length in use. */
#ifndef WGHEAT_TIME_FACTORS_H
#define WGHEAT_TIME_FACTORS_H

#include "linalg/condense/condense.h"

enum { FACTORS_MAX = 8 };

typedef struct {
  Condensed *condensed; /* NULL for a free entry */
  long uses, last_use;
  /* For nonlinear iterations: those that the first solve took, and those beyond it since. */
  int fresh_iterations, extra_iterations;
  long build; /* the system_build that they factored */
} Factor;

typedef struct {
  Condenser *condenser;
  Team *team; /* whose ranks all keep the same factorizations */
  Factor entries[FACTORS_MAX];
  long clock;
  int count;      /* factorizations made */
  double traffic; /* the bytes that a solve with the latest reads */
  double seconds; /* spent making them */
} Factors;

bool factors_create(const CellMatrices *matrices, const SparseOptions *options, Factors *factors,
                    Error *error);
void factors_free(Factors *factors);

/* The entry for sigma, or NULL. */
Factor *factors_find(Factors *factors, double sigma);

/* Factors the matrices as they are now, replacing the entry for sigma or one that has had little use. */
Factor *factors_make(Factors *factors, double sigma, Error *error);

/* factors_find, or else factors_make. */
Factor *factors_get(Factors *factors, double sigma, Error *error);

/* Frees the entry for sigma, if there is one. */
void factors_drop(Factors *factors, double sigma);

#endif
