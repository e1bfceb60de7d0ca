/* One validated problem: what a scenario says, with defaults filled in and missing data derived.
 *
 *   capacity u_t - div(conductivity grad u - velocity u) + sink u = supply
 *
 * A Problem is built in two phases, because a mesh file brings its dimension and its groups:
 * problem_read, then problem_complete, which mesh_create calls. From then on it is frozen; only its store of
 * formulas still grows, as the methods derive new ones, and a run turns its dials. */
#ifndef WGHEAT_SCENARIO_PROBLEM_H
#define WGHEAT_SCENARIO_PROBLEM_H

#include "base/pool.h"
#include "formula/dial.h"
#include "scenario/shape.h"

/* A formula, and what to tell the user when its value is unusable. */
typedef struct {
  const Formula *formula; /* NULL only where a member says it may be absent */
  const char *label;      /* such as "the source of [region tumour]" */
  Origin origin;
} Datum;

/* A heat of known total, which is added to the supply: total * shape / (the integral of shape). */
typedef struct {
  Datum total, shape; /* both absent unless the total is given */
} Power;

typedef struct Boundary Boundary;

/* The molten share rises evenly with u from `from` to `to`, which are equal at a sharp melting point. */
typedef struct {
  bool given;
  double latent_heat; /* for each volume */
  double from, to;
  double molten; /* the share where u starts at a sharp melting point; NAN if not given */
  Origin origin;
} Melting;

typedef struct {
  const char *name;
  Origin origin;
  const Shape *shape; /* NULL with a mesh file */
  Origin shape_origin;
  double size;        /* 0 when not given as a number */
  Datum varying_size; /* absent unless given as a formula of position */
  Origin size_origin;

  bool isotropic;           /* the conductivity is conductivity[0][0] times the identity */
  Datum conductivity[3][3]; /* symmetric and always whole; zero beyond the dimension */
  Datum capacity;
  Datum perfusion; /* as written, or zero; sink and supply include it */
  Datum sink;      /* reaction + blood's capacity * perfusion */
  Datum supply;    /* source + blood's capacity * perfusion * blood's temperature */
  Power power;
  double solubility; /* up to 1, by the partitions: u / solubility is continuous in perfect contact */
  Melting melting;
  bool has_velocity;
  Datum velocity[3]; /* zero when not given */
  Datum initial;     /* zero where starts_steady */
  bool starts_steady;
  Datum exact, exact_gradient[3]; /* absent unless the problem has_exact */

  Datum electrical_conductivity; /* absent in an insulator */
  const Boundary *electrode; /* that holds the whole region at its voltage, or NULL; the mesh settles it */
} Region;

/* The normal leaves regions[0], side A. */
typedef struct {
  int regions[2];
  const char *names[2];
  Origin origin;
  bool listed;       /* has a section of its own */
  Datum jump;        /* u_A - K u_B. With a conductance h, the flux from A to B is h (u_A - K u_B - jump) */
  Datum flux_jump;   /* heat released; with a conductance, half goes to each side */
  Datum conductance; /* absent in perfect contact */
  Datum partition;   /* K, a constant; absent when it is 1 */
} Interface;

/* One entry of a boundary's `on` list. */
typedef struct {
  const char *word;  /* a side, "all" or a physical group, as typed; NULL for a segment */
  double segment[4]; /* x0, y0, x1, y1 */
} BoundaryPart;

/* Of a periodic pair: the section that names the other, and that other. */
typedef enum { PERIODIC_NO, PERIODIC_HERE, PERIODIC_THERE } Periodic;

enum { MOST_PERIODIC_PAIRS = 16 };

/* Unless it is periodic, either u = value, or the heat conducted into the body is supply - transfer u. */
struct Boundary {
  const char *name;
  Origin origin; /* of `on`, or else of the section */
  int part_count;
  const BoundaryPart *parts;
  Datum where;      /* absent, or a condition that narrows the parts */
  Datum value;      /* absent unless the value is prescribed */
  Datum transfer;   /* zero when not given */
  Datum supply;     /* flux + transfer * ambient + radiation, which depends on u */
  Datum emissivity; /* may be absent; supply includes it */
  Datum ambient;    /* may be absent; supply includes it */
  Power power;
  bool is_total; /* the law gives the heat that a flow carries in as well */

  Periodic periodic; /* known in the first phase, like the partner and the origin */
  int partner;
  Origin periodic_origin; /* these two for PERIODIC_HERE */
  Datum jump;             /* u here - u there */
};

/* Sections that share out the outer faces among them. */
typedef struct {
  int count;
  const Boundary *items;
} BoundaryList;

bool boundary_list_has_condition(BoundaryList list);

/* The usual spelling of a word that names a side of the domain, or "all"; NULL for any other. */
const char *boundary_side(const char *word, int dimension);

typedef struct {
  const char *name;
  Origin origin; /* of `at` */
  double at[3];
  int region; /* the side asked for, or -1 */
} Probe;

/* A PI controller, whose dial has its range; or a thermostat, whose dial is a latch. */
typedef struct {
  const char *name;
  Dial *dial;
  Datum measure;
  Datum target; /* absent in a thermostat */
  double proportional, integral;
  Datum on_below, off_above; /* absent in a PI controller */
} Control;

typedef enum { CELLS_TRIANGLES, CELLS_QUADRILATERALS, CELLS_POLYGONS } CellKind;

typedef struct {
  double size;        /* 0: from the geometry */
  Datum varying_size; /* absent unless given as a formula of position */
  const char *file;   /* a path that can be opened, or NULL */
  double scale;
  double snap; /* shapes nearer than this are joined; 0 if not given */
  int refine;
  CellKind cells;
  int grid[2];   /* 0 without a grid */
  Origin origin; /* of size, file or grid; or else of the section or the scenario */
  Origin refine_origin, cells_origin;
} MeshSettings;

typedef enum {
  SCHEME_CRANK_NICOLSON,
  SCHEME_BACKWARD_EULER,
  SCHEME_SDIRK4,
  SCHEME_CVODE,
  SCHEME_IDA,
  SCHEME_BDF2
} Scheme;

typedef struct {
  bool transient;
  double end;
  double step; /* need not divide end; for cvode or ida, the time between records */
  Scheme scheme;
  double tolerance;
  bool damped;
  Origin origin, scheme_origin;
} TimeSettings;

typedef enum { METHOD_WG, METHOD_WG_RT, METHOD_WG_SUPER, METHOD_PDWG, METHOD_MIB } MethodName;
typedef enum {
  SOLVER_AUTO,
  SOLVER_KLU,
  SOLVER_CHOLMOD,
  SOLVER_PETSC,
  SOLVER_ITERATIVE,
  SOLVER_UMFPACK
} SolverName;

typedef struct {
  MethodName name;
  int degree;
  double stabilization;
  bool weight_by_conductivity;
  bool stabilizer_is_idle; /* the scenario sets one that this method does not have */
  SolverName solver;
  bool solves_to_round_off; /* set by a study of convergence: no iteration may stop sooner */
  Origin origin, degree_origin, solver_origin; /* origin is that of the name */
} MethodSettings;

typedef struct {
  const char *directory;
  double every; /* 0: about 50 snapshots in a run */
  bool snapshots;
  bool errors_every_step;
  bool report, picture;
  double checkpoint; /* seconds of wall time between checkpoints; 0 for none but the one at a stop */
  Origin origin;     /* of `every`, or else of the section or the scenario */
} OutputSettings;

typedef struct {
  bool enabled;
  bool arrhenius; /* the two constants are given; without them there is CEM43 alone */
  double frequency_factor, activation_energy;
  Origin origin;
} DamageSettings;

typedef enum { ADAPT_AUTO, ADAPT_YES, ADAPT_NO } Adapt;
typedef enum { CHECK_WARN, CHECK_FAIL, CHECK_NO } Check;

#define DEFAULT_TOLERANCE 0.01

typedef struct {
  double tolerance;
  Adapt adapt;
  Check check;
  double limit; /* 0 when not given */
  /* What is chosen for the tolerance: nothing, until problem_open_choices. */
  bool chooses_mesh, chooses_degree, chooses_steps;
  bool starts_coarse;    /* the first mesh is coarser than the default, since it will be refined */
  bool raises_degree;    /* in a solid, where the passes start from a low one */
  bool iterates_loosely; /* see problem_iteration_share */
  bool size_is_given, step_is_given;
  double shape_error; /* the relative error that the faces of meshed solids leave in a volume */
  Origin origin;
} AccuracySettings;

typedef struct ProblemSections ProblemSections;

typedef struct {
  Pool pool;
  FormulaStore *formulas;
  ProblemSections *sections; /* what was read, kept for the second phase */

  const char *file;  /* as named in messages */
  const char *name;  /* the file's name without folder or ending */
  const char *title; /* the name when not given */
  const char *text;  /* the scenario in UTF-8 */
  const char *const *overrides;
  int override_count;
  int rank_count;        /* the processes whose memory will share the cells: 1, unless set before meshing */
  int most_shared_cells; /* see mesh/part/rules.h; 0 has each of them make the whole mesh */

  int dimension;    /* with a mesh file, 0 until problem_complete */
  int radial_power; /* integrals carry the weight x to this power: 0 planar, 1 axisymmetric, 2 spherical */
  double kelvin_offset;             /* u + kelvin_offset is the absolute temperature */
  const Formula *blood_temperature; /* NULL without [blood] */
  bool has_exact;
  bool melts;       /* some region has a melting point */
  double orders[2]; /* the highest in h, in L2 and H1, that a singular solution allows; else INFINITY */

  MeshSettings mesh;
  TimeSettings time;
  MethodSettings method;
  OutputSettings output;
  DamageSettings damage;
  AccuracySettings accuracy;

  /* In the order of the file. Regions and interfaces move when one is added. */
  int region_count, interface_count, boundary_count, probe_count;
  Region *regions;
  Interface *interfaces;
  Boundary *boundaries;
  Probe *probes;

  int control_count, electrode_count;
  Boundary *electrodes; /* with only their places, and their voltage as the value */
  Control *controls;
  LIST(Dial *) dials;         /* each after those that it reads; none without feedback */
  LIST(Datum) placeless_data; /* those of no region or face, such as the laws of dials */
} Problem;

static inline BoundaryList problem_electrodes(const Problem *problem) {
  return (BoundaryList){problem->electrode_count, problem->electrodes};
}

static inline BoundaryList problem_boundaries(const Problem *problem) {
  return (BoundaryList){problem->boundary_count, problem->boundaries};
}

typedef struct {
  const char *file;  /* names the scenario in messages, and its folder anchors relative paths */
  const char *bytes; /* the contents in any supported encoding */
  size_t size;
  const char *const *overrides; /* each "section.key=value" or "section.name.key=value" */
  int override_count;
} ScenarioSource;

/* First phase. Until the second, regions have only their name, shape, size and origins; boundaries their
 * name and parts; interfaces their names. With shapes the dimension is known. */
bool problem_read(const ScenarioSource *source, Problem **problem, Error *error);

/* Between the phases: leaves to the caller what the scenario does not fix; the mesh only if `mesh`. Without
 * this, what the scenario leaves out is the default mesh, degree 2 and 100 steps. */
void problem_open_choices(Problem *problem, bool mesh);

/* The error that a step's nonlinear iteration may leave, as a share of the step's change in u. 0 if it must
 * reach round-off. */
double problem_iteration_share(const Problem *problem);

/* Whether problem_open_choices would leave the mesh to the caller. */
bool problem_mesh_is_open(const Problem *problem);
bool problem_steps_are_open(const Problem *problem);

/* Whether some section has a `where`; known after the first phase. */
bool problem_has_conditions(const Problem *problem);

/* Between the phases: appends a region that has no section, such as a mesh file's group, with the data of
 * [region *]. If that cannot describe it, the error says which section to add. */
bool problem_add_region(Problem *problem, const char *name, int *region, Error *error);

/* Second phase: fills in and checks everything else. */
bool problem_complete(Problem *problem, int dimension, Error *error);

/* Ends the second phase, for each two regions that touch. Unless they have an interface, appends one whose
 * side A is `region`: perfect contact, with the jumps of the exact solution if there is one. */
bool problem_add_interface(Problem *problem, int region, int other, Error *error);

/* After the last of those: gives the regions their solubilities, or refuses partitions that have none. */
bool problem_find_solubilities(Problem *problem, Error *error);

/* The index of the region of this name, in any letter case if that is unique; or -1. */
int problem_find_region(const Problem *problem, const char *name);

/* The index of the interface between two regions, in either order; -1 if they do not touch. */
int problem_interface(const Problem *problem, int region, int other);

/* The first boundary that has `periodic`, or NULL. */
const Boundary *problem_first_periodic(const Problem *problem);

/* Changes when anything that decides the results changes, tables included; a mesh file's contents do not
 * count. Comments, layout and the output's directory, report and checkpoint keys do not change it. */
uint64_t problem_fingerprint(const Problem *problem);

/* A control, or a dial through which some datum reads a probe; NULL if there is none. */
const Dial *problem_first_feedback(const Problem *problem);

void problem_free(Problem *problem);

const char *scheme_name(Scheme scheme);
const char *method_name(MethodName method);
const char *coordinates_name(int radial_power);

#endif
