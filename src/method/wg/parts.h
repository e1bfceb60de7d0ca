/* The parts of a System, shared by the files of this folder. */
#ifndef WGHEAT_METHOD_WG_PARTS_H
#define WGHEAT_METHOD_WG_PARTS_H

#include "formula/separate.h"
#include "method/kinetics.h"
#include "method/system.h"
#include "method/wg/element.h"

/* How often a term has to be rebuilt. */
typedef enum { ONCE, EACH_TIME, EACH_ITERATION } Frequency;

static inline Frequency frequency_of(unsigned uses) {
  return uses & USES_U ? EACH_ITERATION : uses & USES_STATE ? EACH_TIME : ONCE;
}

/* Which terms of a region's cells vary. */
typedef struct {
  bool diffusion, velocity;
  bool volume; /* sink and supply; a supply that depends on t alone is part of the Source instead */
  bool capacity;
  Frequency frequency; /* of the first three together */
} Variation;

/* The values of u at which a law jumps or bends, in increasing order. */
typedef struct {
  int count;
  double *at;
} Breaks;

typedef struct Source Source;
typedef struct FaceTerm FaceTerm;

/* A known value that one cell adds to a face's trace: a boundary value, or minus a jump. */
typedef struct {
  int face, side;
} Lift;

enum { SCRATCH_U, SCRATCH_DAMAGE, SCRATCH_WEIGHTS, SCRATCH_FREE, SCRATCH_ROWS = SCRATCH_FREE + 6 };

struct System {
  Pool pool;
  Problem *problem;
  const Mesh *mesh;
  Element element;
  Space *space;
  CellMatrices matrices;
  CellWork *cell_work; /* one a thread */
  BatchScratch scratch;

  /* Cells. */
  double *weak_gradients; /* see weak_gradient_of */
  CellData conductivity, capacity, volume, velocity;
  Breaks *capacity_breaks; /* by region */
  Variation *variations;   /* by region */
  double **kept;           /* by cell, where terms vary: the fixed part of its block, then its stabilizer */
  double *sink_moments;    /* (sink, phi) for each cell; NULL when no region has a sink */
  Source *source;

  /* Faces. */
  int *face_trace; /* two a face, one for each side */
  int *face_lift;  /* an index into lifts, or -1 */
  int lift_count, term_count, boundary_face_count;
  Lift *lifts;
  double *lift_values; /* face_size a lift */
  FaceTerm *terms;
  int *boundary_faces;

  /* The latest state. */
  bool varies, conductivity_uses_u;
  unsigned capacity_uses;
  double time;                      /* NAN when the timed terms have to be rebuilt in any case */
  double *timed_load;               /* for a system that varies: the cells' load without the terms in u */
  double least_mean, greatest_mean; /* of u over a cell or a prescribed face; for a conductivity in u */
  double supplied, supplied_magnitude, released;
  Kinetics damage; /* at the quadrature points; count is 0 unless some formula reads it */
  double damage_time;
};

static inline double *weak_gradient_of(const System *system, int cell) {
  const Space *space = system->space;
  size_t columns = times(cell, space->size) + times(system->mesh->cell_face_start[cell], space->face_size);
  return system->weak_gradients + columns * times(space->dimension, space->gradient_size);
}

/* Where a face's unknowns start in its cell's block. */
static inline int face_column(const System *system, int cell, int face) {
  int column = system->space->size;
  for (const int *own = mesh_cell_faces(system->mesh, cell); *own != face; own++)
    column += system->space->face_size;
  return column;
}

static inline double *scratch_row(const System *system, int thread, int row) {
  return batch_scratch_row(&system->scratch, thread, row);
}

/* cell_terms.c */
bool cell_terms_assemble(System *system, Error *error);
bool cell_terms_update(System *system, Frequency frequency, const double *u, double *load, Error *error);
/* The state at a batch's quadrature points; only what `uses` names is computed. */
PointState batch_state(const System *system, const Batch *batch, unsigned uses, double t, const double *u,
                       int thread);
Conductivity cell_conductivity(const System *system, const Batch *batch, int index, const double *values,
                               const CellWork *work);

/* cell_data.c */
bool cell_terms_compile(System *system, Error *error);
/* d/du of (coefficient u - supply): how fast the net loss grows with u. */
Datum loss_slope(FormulaStore *store, const Datum *coefficient, const Datum *supply);

/* conductivity.c */
void conductivity_find_range(System *system, const double *u);
/* As coefficient_run_positive. */
const double *conductivity_run(const System *system, int index, PointState state, int thread, Error *error);

/* capacity.c */
bool capacity_assemble(System *system, Error *error);

/* source.c */
bool source_create(System *system, Error *error);
/* Sets the cell entries of the load. */
bool source_load(const System *system, double t, double *load, Error *error);

/* unknowns.c */
bool unknowns_number(System *system, Error *error);

/* face_terms.c and face_update.c */
bool face_terms_create(System *system, Error *error);
bool face_terms_update(System *system, Frequency frequency, const double *u, Error *error);
void face_terms_add_load(System *system, double *load);

/* observe.c: a cell's local unknowns, lifts included. */
void local_state(const System *system, const double *u, int cell, double *local);

/* Newton's method would take any slope. One below both the coefficient and zero comes from heating that
 * grows with u and could make the matrix indefinite, so it is left to the iteration; so is one not finite. */
static inline double usable_slope(double slope, double coefficient) {
  double least = coefficient < 0 ? coefficient : 0;
  return slope - slope != 0 ? coefficient : slope > least ? slope : least;
}

#endif
