/* Lets A lag behind data that follow u. A keeps the conductivity and the sink of the latest system_load, and
 * F takes what the present ones would add to A u. That costs a few products with vectors, where a new block
 * would cost products of matrices. */
#ifndef WGHEAT_METHOD_VARYING_LAG_H
#define WGHEAT_METHOD_VARYING_LAG_H

#include "method/system.h"
#include "space/batch.h"

typedef struct {
  bool is_possible; /* A has been built */
  bool is_partial;  /* something else in M or A changes, and does not lag */
  long builds;      /* loads that did not lag */
  bool is_active;   /* the latest load lagged */
  /* By batch, the data in A at its points; NULL where they never lag. */
  double **conductivities, **sinks;
  double *excesses; /* for each cell's local unknowns: what its diffusion lacks of A u */
} Lag;

/* Sets is_partial. Ranks call it together. */
void lag_find_limits(System *system);

/* False when memory runs out. */
bool lag_create(System *system);

/* Finds the excesses of a batch's cells from its present conductivity, which it overwrites. */
void lag_find_excesses(const System *system, int index, const double *u, const double *weights,
                       double *conductivity, int thread);

void lag_add_load(const System *system, double *load);

/* Rows `row` to `row + count` of a cell's A u, with the present data, given its local_state. */
void cell_block_rows(const System *system, int cell, const double *local, int row, int count,
                     double *product);

#endif
