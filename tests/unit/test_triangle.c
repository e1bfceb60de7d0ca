/* The matrices of one triangle against the formulas of docs/method.md, worked out here in monomials with a
 * quadrature and a solver of the test's own. The program's bases serve only to pass functions to it. */
#include <math.h>
#include <stdio.h>

#include "method/system.h"
#include "support/drafts.h"
#include "support/problems.h"
#include "support/test.h"

enum { GAUSS = 6, MOST_TERMS = 10, MOST_POINTS = GAUSS * GAUSS };

static const double CORNERS[3][2] = {{0.2, 0.1}, {1.4, 0.4}, {0.5, 0.9}}; /* anticlockwise */
static const double VELOCITY[2] = {3, -2};

typedef struct {
  int degree;
  bool axisymmetric, flows, unweighted;
} Variant;

static const Variant VARIANTS[] = {{.degree = 1},
                                   {.degree = 2},
                                   {.degree = 3},
                                   {.degree = 2, .unweighted = true},
                                   {.degree = 1, .flows = true},
                                   {.degree = 2, .flows = true},
                                   {.degree = 1, .axisymmetric = true},
                                   {.degree = 2, .axisymmetric = true, .flows = true}};

#define DATA "conductivity = 2 + x, 0.5, 7\nreaction = 3\ncapacity = 5\n[method]\nstabilization = 4\n"
static const double K_XY = 0.5, K_YY = 7, REACTION = 3, CAPACITY = 5, RHO = 4;

static double k_xx(double x) {
  return 2 + x;
}

/* Coefficients of 1, x, y, x^2, xy, ... */
typedef struct {
  double of[MOST_TERMS];
} Polynomial;

typedef struct {
  Polynomial inside, edges[3]; /* edge e runs from corner e to the next */
} WeakFunction;

static int term_count(int degree) {
  return (degree + 1) * (degree + 2) / 2;
}

/* The value, or with an axis of 0 or 1 the derivative. */
static double derivative_at(const Polynomial *p, int axis, const double at[2]) {
  double sum = 0;
  for (int degree = 0, term = 0; degree <= 3; degree++)
    for (int j = 0; j <= degree; j++, term++) {
      int powers[2] = {degree - j, j}, factor = axis < 0 ? 1 : powers[axis]--;
      sum += factor ? p->of[term] * factor * pow(at[0], powers[0]) * pow(at[1], powers[1]) : 0;
    }
  return sum;
}

static double value_at(const Polynomial *p, const double at[2]) {
  return derivative_at(p, -1, at);
}

typedef struct {
  int count;
  double at[MOST_POINTS][2], weights[MOST_POINTS];
  double along[MOST_POINTS], normal[2]; /* on an edge */
} Rule;

/* Point i of Gauss's rule on [0, 1]. */
static double gauss_point(int i, double *weight) {
  static const double NODES[] = {0.2386191860831969, 0.6612093864662645, 0.9324695142031521};
  static const double WEIGHTS[] = {0.4679139345726910, 0.3607615730481386, 0.1713244923791704};
  *weight = WEIGHTS[i / 2] / 2;
  return (1 + (i % 2 ? NODES[i / 2] : -NODES[i / 2])) / 2;
}

static Rule cell_rule(Variant variant) {
  const double *a = CORNERS[0], *b = CORNERS[1], *c = CORNERS[2];
  double twice_area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  Rule rule = {.count = MOST_POINTS};
  for (int q = 0; q < rule.count; q++) {
    double ws, wt, s = gauss_point(q / GAUSS, &ws), t = (1 - s) * gauss_point(q % GAUSS, &wt);
    for (int axis = 0; axis < 2; axis++)
      rule.at[q][axis] = a[axis] + s * (b[axis] - a[axis]) + t * (c[axis] - a[axis]);
    rule.weights[q] = twice_area * ws * wt * (1 - s) * (variant.axisymmetric ? 2 * M_PI * rule.at[q][0] : 1);
  }
  return rule;
}

static Rule edge_rule(Variant variant, int edge) {
  const double *from = CORNERS[edge], *to = CORNERS[(edge + 1) % 3];
  double length = hypot(to[0] - from[0], to[1] - from[1]);
  Rule rule = {.count = GAUSS, .normal = {(to[1] - from[1]) / length, (from[0] - to[0]) / length}};
  for (int q = 0; q < rule.count; q++) {
    rule.along[q] = gauss_point(q, &rule.weights[q]);
    for (int axis = 0; axis < 2; axis++)
      rule.at[q][axis] = from[axis] + rule.along[q] * (to[axis] - from[axis]);
    rule.weights[q] *= length * (variant.axisymmetric ? 2 * M_PI * rule.at[q][0] : 1);
  }
  return rule;
}

/* Gauss-Jordan on a positive definite matrix; x comes in as the right-hand side. */
static void solve(int n, double gram[MOST_TERMS][MOST_TERMS], double *x) {
  for (int pivot = 0; pivot < n; pivot++)
    for (int i = 0; i < n; i++) {
      double factor = i == pivot ? 0 : gram[i][pivot] / gram[pivot][pivot];
      for (int j = 0; j < n; j++)
        gram[i][j] -= factor * gram[pivot][j];
      x[i] -= factor * x[pivot];
    }
  for (int i = 0; i < n; i++)
    x[i] /= gram[i][i];
}

static double monomial_at(int term, int axis, const double at[2]) {
  Polynomial p = {{0}};
  p.of[term] = 1;
  return derivative_at(&p, axis, at);
}

/* From the definition: (grad_w v, q) = -(v_0, div q) + <v_b, q.n>. About an axis, div q gains q_x / x. */
static Polynomial weak_derivative(Variant variant, const WeakFunction *v, int axis) {
  int n = term_count(variant.degree - 1);
  double gram[MOST_TERMS][MOST_TERMS] = {{0}};
  Polynomial result = {{0}};
  Rule cell = cell_rule(variant);
  for (int i = 0; i < n; i++) {
    for (int q = 0; q < cell.count; q++) {
      const double *at = cell.at[q];
      double test = monomial_at(i, -1, at);
      double divergence = monomial_at(i, axis, at) + (variant.axisymmetric && axis == 0 ? test / at[0] : 0);
      result.of[i] -= cell.weights[q] * value_at(&v->inside, at) * divergence;
      for (int j = 0; j < n; j++)
        gram[i][j] += cell.weights[q] * test * monomial_at(j, -1, at);
    }
    for (int e = 0; e < 3; e++) {
      Rule edge = edge_rule(variant, e);
      for (int q = 0; q < edge.count; q++)
        result.of[i] += edge.weights[q] * value_at(&v->edges[e], edge.at[q]) *
                        monomial_at(i, -1, edge.at[q]) * edge.normal[axis];
    }
  }
  solve(n, gram, result.of);
  return result;
}

static int face_degree(Variant variant) {
  return variant.flows ? variant.degree : variant.degree - 1;
}

/* Q_b v_0 - v_b at an edge's points. */
static void projected_gap(Variant variant, const WeakFunction *v, int e, double gap[GAUSS]) {
  int n = face_degree(variant) + 1;
  double gram[MOST_TERMS][MOST_TERMS] = {{0}}, x[MOST_TERMS] = {0};
  Rule edge = edge_rule(variant, e);
  for (int q = 0; q < edge.count; q++)
    for (int i = 0; i < n; i++) {
      x[i] += edge.weights[q] * value_at(&v->inside, edge.at[q]) * pow(edge.along[q], i);
      for (int j = 0; j < n; j++)
        gram[i][j] += edge.weights[q] * pow(edge.along[q], i + j);
    }
  solve(n, gram, x);
  for (int q = 0; q < edge.count; q++) {
    gap[q] = -value_at(&v->edges[e], edge.at[q]);
    for (int i = 0; i < n; i++)
      gap[q] += x[i] * pow(edge.along[q], i);
  }
}

static double diffusion(Variant variant, const WeakFunction *u, const WeakFunction *v) {
  Polynomial u_x = weak_derivative(variant, u, 0), u_y = weak_derivative(variant, u, 1);
  Polynomial v_x = weak_derivative(variant, v, 0), v_y = weak_derivative(variant, v, 1);
  Rule cell = cell_rule(variant);
  double sum = 0;
  for (int q = 0; q < cell.count; q++) {
    const double *at = cell.at[q];
    sum += cell.weights[q] *
           ((k_xx(at[0]) * value_at(&u_x, at) + K_XY * value_at(&u_y, at)) * value_at(&v_x, at) +
            (K_XY * value_at(&u_x, at) + K_YY * value_at(&u_y, at)) * value_at(&v_y, at));
  }
  return sum;
}

static double stabilizer(Variant variant, const WeakFunction *u, const WeakFunction *v) {
  double diameter = hypot(CORNERS[1][0] - CORNERS[0][0], CORNERS[1][1] - CORNERS[0][1]), sum = 0;
  double mean_eigenvalue = (k_xx((CORNERS[0][0] + CORNERS[1][0] + CORNERS[2][0]) / 3) + K_YY) / 2;
  for (int e = 0; e < 3; e++) {
    double gap_u[GAUSS] = {0}, gap_v[GAUSS] = {0};
    Rule edge = edge_rule(variant, e);
    projected_gap(variant, u, e, gap_u);
    projected_gap(variant, v, e, gap_v);
    for (int q = 0; q < edge.count; q++)
      sum += edge.weights[q] * gap_u[q] * gap_v[q];
  }
  return RHO * (variant.unweighted ? 1 : mean_eigenvalue) / diameter * sum;
}

static double convection(Variant variant, const WeakFunction *u, const WeakFunction *v) {
  Rule cell = cell_rule(variant);
  double sum = 0;
  for (int q = 0; q < cell.count; q++)
    for (int axis = 0; axis < 2; axis++)
      sum -= cell.weights[q] * value_at(&u->inside, cell.at[q]) * VELOCITY[axis] *
             derivative_at(&v->inside, axis, cell.at[q]);
  for (int e = 0; e < 3; e++) {
    Rule edge = edge_rule(variant, e);
    double outflow = VELOCITY[0] * edge.normal[0] + VELOCITY[1] * edge.normal[1];
    for (int q = 0; q < edge.count; q++)
      sum += edge.weights[q] * outflow * value_at(outflow > 0 ? &u->inside : &u->edges[e], edge.at[q]) *
             (value_at(&v->inside, edge.at[q]) - value_at(&v->edges[e], edge.at[q]));
  }
  return sum;
}

static double inner_product(Variant variant, const WeakFunction *u, const WeakFunction *v) {
  Rule cell = cell_rule(variant);
  double sum = 0;
  for (int q = 0; q < cell.count; q++)
    sum += cell.weights[q] * value_at(&u->inside, cell.at[q]) * value_at(&v->inside, cell.at[q]);
  return sum;
}

static WeakFunction random_function(Variant variant, uint64_t *seed) {
  WeakFunction v = {0};
  for (int i = 0; i < term_count(variant.degree); i++)
    v.inside.of[i] = 2 * test_random(seed) - 1;
  for (int e = 0; e < 3; e++)
    for (int i = 0; i < term_count(face_degree(variant)); i++)
      v.edges[e].of[i] = 2 * test_random(seed) - 1;
  return v;
}

/* Fits a polynomial of the same space by `size` functions, given in rows at `count` points. */
static void fit(const Polynomial *p, int size, int count, const double *position, const double *basis,
                double *coefficients) {
  double gram[MOST_TERMS][MOST_TERMS] = {{0}};
  for (int i = 0; i < size; i++)
    for (int q = 0; q < count; q++) {
      coefficients[i] += basis[i * count + q] * value_at(p, (double[]){position[q], position[count + q]});
      for (int j = 0; j < size; j++)
        gram[i][j] += basis[i * count + q] * basis[j * count + q];
    }
  solve(size, gram, coefficients);
}

/* `local` comes in as zeros. */
static void express(const Space *space, const WeakFunction *v, double *local) {
  double position[3 * MOST_POINTS] = {0}, basis[MOST_TERMS * MOST_POINTS];
  Rule cell = cell_rule((Variant){0});
  for (int q = 0; q < 2 * MOST_POINTS; q++)
    position[q] = cell.at[q % MOST_POINTS][q / MOST_POINTS];
  space_basis_at(space, 0, MOST_POINTS, position, basis);
  fit(&v->inside, space->size, MOST_POINTS, position, basis, local);
  for (int i = 0; i < 3; i++) {
    int face = mesh_cell_faces(space->mesh, 0)[i], *ends = space->mesh->face_to_vertex + 2 * face;
    FacePoints points;
    space_face_points(space, face, 0, &points);
    fit(&v->edges[(ends[0] + 1) % 3 == ends[1] ? ends[0] : ends[1]], space->face_size, points.count,
        points.position, points.basis, local + space->size + i * space->face_size);
  }
}

static double bilinear(int n, const double *matrix, const double *u, const double *v) {
  double sum = 0;
  for (int i = 0; i < n * n; i++)
    sum += v[i / n] * matrix[i] * u[i % n];
  return sum;
}

static Mesh *triangle_mesh(void) {
  MeshDraft draft = {.dimension = 2};
  for (int corner = 0; corner < 3; corner++)
    draft_add_vertex(&draft, CORNERS[corner]);
  draft_add_cell(&draft, 3, (int[]){0, 1, 2}, 0);
  return test_mesh_build(&draft);
}

static Problem *problem_of(Variant variant) {
  char text[512];
  snprintf(text, sizeof text,
           "[problem]\ncoordinates = %s\n[region a]\nshape = rectangle(0, 0, 2, 1)\n%s" DATA
           "degree = %d\nstabilization_weight = %s\n[time]\nend = 1\nsteps = 1\n",
           variant.axisymmetric ? "axisymmetric" : "planar", variant.flows ? "velocity = 3, -2\n" : "",
           variant.degree, variant.unweighted ? "none" : "conductivity");
  return test_problem_complete(text, NULL);
}

START_TEST(the_matrices_are_those_of_the_formulas) {
  Variant variant = VARIANTS[_i];
  Problem *problem = problem_of(variant);
  Mesh *mesh = triangle_mesh();
  System *system;
  Error error;
  ASSERT_OK(system_create(problem, mesh, 1, &system, &error));
  const CellMatrices *m = system_matrices(system);
  uint64_t seed = (uint64_t)_i;
  for (int trial = 0; trial < 4; trial++) {
    WeakFunction u = random_function(variant, &seed), v = random_function(variant, &seed);
    double local_u[4 * MOST_TERMS] = {0}, local_v[4 * MOST_TERMS] = {0}, stored[MOST_TERMS], mass = 0;
    express(system_space(system), &u, local_u);
    express(system_space(system), &v, local_v);
    double expected = diffusion(variant, &u, &v) + stabilizer(variant, &u, &v) +
                      REACTION * inner_product(variant, &u, &v) +
                      (variant.flows ? convection(variant, &u, &v) : 0);
    ck_assert_double_eq_tol(bilinear(local_size(m, 0), stiffness_block(m, 0), local_u, local_v), expected,
                            1e-9 * (1 + fabs(expected)));
    cell_matrices_mass_rate(m, 1, local_u, NULL, NULL, stored);
    for (int i = 0; i < m->cell_size; i++)
      mass += local_v[i] * stored[i];
    ck_assert_double_eq_tol(mass, CAPACITY * inner_product(variant, &u, &v), 1e-10);
  }
  system_free(system);
  mesh_free(mesh);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("triangle", &tests);
  tcase_add_loop_test(tests, the_matrices_are_those_of_the_formulas, 0, COUNT(VARIANTS));
  return suite;
}
