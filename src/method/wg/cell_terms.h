/* The terms of a System inside the cells, compiled from each region's data. */
#ifndef WGHEAT_METHOD_WG_CELL_TERMS_H
#define WGHEAT_METHOD_WG_CELL_TERMS_H

#include "method/coefficients.h"
#include "method/melting/blending.h"
#include "method/melting/phases.h"
#include "method/system.h"
#include "method/varying/lag.h"
#include "method/wg/instant.h"

/* The rows of the volume data. The supply is there if it or the sink varies, and the slope of loss_slope if
 * they depend on u. */
enum { VOLUME_SINK, VOLUME_SUPPLY, VOLUME_SLOPE, VOLUME_ROWS };

/* Which terms of a region's cells vary. */
typedef struct {
  bool diffusion, velocity;
  bool volume; /* sink and supply; a supply that depends on t alone is part of the Source instead */
  bool capacity;
  Frequency frequency; /* of the first three together */
} Variation;

typedef struct Source Source;

typedef struct {
  CellData conductivity, capacity, volume, velocity;
  Source *source;
  Breaks *capacity_breaks; /* by region */
  Variation *variations;   /* by region */
  double **kept;           /* by cell, where terms vary: the fixed part of its block, then its stabilizer */
  Lag lag;
  bool conductivity_uses_u;
  unsigned capacity_uses;

  /* Where some region melts. */
  Phases *phases;
  Blending blended_conductivity, blended_volume;
  double *spare_mass; /* keeps M while it holds the latent heat; NULL in a steady problem */
} CellTerms;

/* cell_terms.c */
bool cell_terms_assemble(System *system, Error *error);
bool cell_terms_update(System *system, Frequency frequency, const double *u, double *load, Error *error);
Conductivity cell_conductivity(const CellTerms *cells, const Batch *batch, int index, const double *values,
                               const CellWork *work);

/* cell_data.c */
bool cell_terms_compile(System *system, Error *error);

/* varying/conductivity.c */
void conductivity_find_range(System *system, const double *u);
/* As coefficient_run_positive, within reach of the range that the instant has. */
double *conductivity_run(const CellTerms *cells, const Operators *operators, const Instant *instant,
                         int index, PointState state, int thread, Error *error);

/* capacity.c */
bool capacity_assemble(System *system, Error *error);

/* latent_heat.c */
bool latent_heat_create(System *system, Error *error);
void latent_heat_find_reaches(System *system, const double *u);

/* source.c */
bool source_create(System *system, Error *error);
/* Sets the cell entries of the load. */
bool source_load(const System *system, double t, double *load, Error *error);

#endif
