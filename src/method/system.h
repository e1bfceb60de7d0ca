/* A problem discretised in space by a weak Galerkin element:  M u' + A u = F(t).
 *
 * This is all that integrators see. The traces have no mass, so their rows are constraints. Prescribed
 * values and jumps are not unknowns: they are part of F. When the data depend on t, u or damage, the system
 * `varies`: M, A and F are then those of the latest state given, and A includes the data's slopes in u,
 * with F making up the difference. */
#ifndef WGHEAT_METHOD_SYSTEM_H
#define WGHEAT_METHOD_SYSTEM_H

#include "base/archive.h"
#include "linalg/cell_matrices.h"
#include "linalg/sparse/sparse.h"
#include "method/data/survey.h"
#include "method/melting/phases.h"
#include "method/solution.h"
#include "scenario/problem.h"

typedef struct System System;
typedef struct Joule Joule;

/* Assembles the system, and borrows the problem and the mesh: the one that completed the problem, or one made
 * from it. */
bool system_create(const Problem *problem, const Mesh *mesh, int threads, System **system, Error *error);
void system_free(System *system);

const Problem *system_problem(const System *system);
const CellMatrices *system_matrices(const System *system);
const Space *system_space(const System *system);
Survey *system_survey(const System *system);
/* NULL without electrodes; see joule/joule.h. */
const Joule *system_joule(const System *system);
Orders system_orders(const System *system);
bool system_varies(const System *system);
/* Which of t, u and damage the capacity depends on. */
unsigned system_capacity_uses(const System *system);

/* Which traces other ranks hold too; no team for a whole mesh. The arrays go into `pool`. Of a part, A and F
 * are this rank's terms, while heat contents, heat rates and norms are those of the whole body. Loads, masses
 * and storage that fail on one rank fail on all, and may be tried again. */
bool system_share_traces(const System *system, Pool *pool, SparseSharing *sharing, Error *error);

/* A Coarsen for the traces, whose context is the System. Uses A as it is now. */
bool system_coarse_space(const void *context, Pool *pool, CoarseSpace *coarse);

/* Sets the cells to Q_0 of the initial value, and each trace to a neighbouring cell's mean. */
bool system_initial_state(const System *system, double *u, Error *error);

/* Turns that state into a second guess of a nonlinear steady state, for laws such as 1 / u that fail at zero:
 * regions that had no guess get the level of their surroundings. Returns whether it differs. */
bool system_guess_steady_state(const System *system, double *u);

/* Copies the cell unknowns of the regions that do not start from the steady state. */
void system_keep_given_initial(const System *system, const double *initial, double *u);

/* Moves the system to time t and writes F. `u` is read only if the system varies, and A is then updated. */
bool system_load(System *system, double t, const double *u, double *load, Error *error);

/* The same, several times faster where data follow u: A keeps the cells' blocks of the latest system_load,
 * and F makes up the difference at u. So F - A u and the heat rates are right, but A is none to factor. */
bool system_load_lagging(System *system, double t, const double *u, double *load, Error *error);

/* Numbers the present M and A; and whether they are still those, and will be under lagging loads. */
long system_build(const System *system);
bool system_is_as_built(const System *system, long build);

/* From now on, loads take the survey's averaged terms as their means over these times. At first, and for an
 * empty window, they take them at the load's own time. */
void system_set_window(System *system, Interval window);

/* Has the next system_load read all data afresh, as it must when a dial has been turned. */
void system_forget_load(System *system);

/* Updates M for a capacity that varies. */
bool system_update_mass(System *system, double t, const double *u, Error *error);

/* The heat that a change of the cell unknowns takes up: out = (c change, phi), where c is the capacity at
 * time t averaged over the values between `from` and `to`. With change = to - from this is the change in
 * enthalpy; with from = to it is M(t, u) change. */
bool system_storage(System *system, double t, const double *from, const double *to, const double *change,
                    double *out, Error *error);

/* NULL unless some region melts. */
const Phases *system_phases(const System *system);

/* Before the first state: see phases_choose_start. */
bool system_choose_phases(System *system, Interval bounds, Error *error);

/* Whether system_storage includes latent heat, which M does not. The next three are for that case. */
bool system_has_latent_heat(const System *system);

/* As relax_cells, at the latest system_load. */
void system_relax(const System *system, double sigma, const double *u, double *residual, double *shift);

/* Between these two, M includes the slope of the latent heat at u. The first tells whether there is any. */
bool system_add_latent_mass(System *system, const double *u);
void system_remove_latent_mass(System *system);

/* Tells the system that a step has ended, so that damage can follow. Also called once at t = 0. */
void system_accept(System *system, double t, const double *u);

/* The integral of capacity * u, for a capacity that does not vary. */
double system_heat_content(const System *system, const double *u);

/* Tests a vector of cell moments with the function 1. */
double system_total(const System *system, const double *moments);

/* These three use the data of the latest system_load. */
void system_heat_rates(const System *system, const double *u, double *rates);
void system_cell_gradient(const System *system, const double *u, int cell, double *gradient);
void system_gradient(const System *system, const double *u, double *gradient);
int system_heat_rate_count(const System *system);

/* The sum of the sources and the fluxes in the latest system_load; and the same without their signs. */
double system_given_heat(const System *system, double *magnitude);

/* For a periodic body that nothing holds: ties the mean of one trace to a level, at first its value in u,
 * which is returned. Until the pin is removed, F includes the borrowed `cell_load`. Follows a system_load. */
double system_place_pin(System *system, const double *u, const double *cell_load);
void system_move_pin(System *system, double level);
void system_remove_pin(System *system);

/* The energy norm and the weighted norms of Q_h u - u_h, at the time t of the latest system_load. */
bool system_energy_error(const System *system, double t, const double *u, Norms *norms, Error *error);

/* The region of the cell that unknown `index` belongs to, or lies beside. */
int system_region_of_unknown(const System *system, size_t index);

/* Adds function(x, t, context) to a region's supply. It is called from one thread. */
typedef double SourceFunction(const double point[3], double t, void *context);
void system_set_source(System *system, int region, SourceFunction *function, void *context);

/* Whether F may have changed between two steps without time passing. */
bool system_has_outside_source(const System *system);

void system_archive(System *system, Archive *archive);

#endif
