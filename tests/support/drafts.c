#include "support/drafts.h"

#include "mesh/curves.h"
#include "mesh/refine/uniform.h"
#include "support/test.h"

static void add_quadrilateral(MeshDraft *draft, const int v[4], bool whole) {
  if (whole) {
    draft_add_cell(draft, 4, draft->cell_count % 2 ? v : (int[4]){v[3], v[2], v[1], v[0]}, 0);
    return;
  }
  draft_add_cell(draft, 3, v, 0);
  draft_add_cell(draft, 3, (int[3]){v[0], v[3], v[2]}, 0);
}

MeshDraft test_draft_grid(int x_count, const double *xs, int y_count, const double *ys, bool quadrilaterals) {
  MeshDraft draft = {.dimension = 2};
  for (int i = 0; i < x_count * y_count; i++)
    draft_add_vertex(&draft, (double[2]){xs[i % x_count], ys[i / x_count]});
  for (int i = 0; i < x_count * (y_count - 1); i++)
    if (i % x_count < x_count - 1)
      add_quadrilateral(&draft, (int[4]){i, i + 1, i + 1 + x_count, i + x_count}, quadrilaterals);
  return draft;
}

MeshDraft test_draft_square(int n, bool quadrilaterals) {
  double lines[n + 1];
  for (int i = 0; i <= n; i++)
    lines[i] = (double)i / n;
  return test_draft_grid(n + 1, lines, n + 1, lines, quadrilaterals);
}

/* The angles start at 0.1, so that no vertex is extreme in x or y. */
static Point on_circle(double radius, double turns) {
  return (Point){{radius * cos(0.1 + 2 * M_PI * turns), radius * sin(0.1 + 2 * M_PI * turns), 0}};
}

MeshDraft test_draft_discs(double inner, double outer, int sectors, bool quadrilaterals) {
  enum { ORDER = 17 };
  MeshDraft draft = {.dimension = 2};
  for (int i = 0; i < 2 * sectors; i++)
    draft_add_vertex(&draft, on_circle(i < sectors ? inner : outer, (double)i / sectors).at);
  draft_add_vertex(&draft, (double[2]){0, 0});
  for (int i = 0; i < sectors; i++) {
    int next = (i + 1) % sectors;
    draft_add_cell(&draft, 3, (int[3]){next, i, 2 * sectors}, 1);
    add_quadrilateral(&draft, (int[4]){i, sectors + i, sectors + next, next}, quadrilaterals);
    for (int ring = 0; ring < 2; ring++) {
      double nodes[2 * (ORDER + 1)];
      for (int node = 0; node <= ORDER; node++)
        memcpy(nodes + 2 * node,
               on_circle(ring ? outer : inner, (i + draft_edge_parameter(ORDER, node)) / sectors).at,
               2 * sizeof *nodes);
      draft_add_curved_edge(&draft, ring * sectors + i, ring * sectors + next, ORDER, nodes);
    }
  }
  return draft;
}

/* Moves a point of the octahedron along its ray, so that the octahedron becomes the ball. */
static Point blow_up(Point p) {
  double length = point_length(p), level = fabs(p.at[0]) + fabs(p.at[1]) + fabs(p.at[2]);
  return length > 0 ? point_add((Point){{0}}, level / length, p) : p;
}

static void add_blown_face(MeshDraft *ball, const MeshDraft *flat, const int corners[3], int order) {
  Patch patch;
  double nodes[3 * PATCH_MAX_TRIANGLE_NODES];
  patch_set_flat(&patch, 3, flat->coordinates, corners);
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++, node++)
      memcpy(nodes + 3 * node,
             blow_up(patch_evaluate(&patch, (double)i / order, (double)j / order).position).at,
             sizeof(Point));
  draft_add_curved_triangle(ball, corners, order, nodes);
}

MeshDraft test_draft_ball(int levels, int order) {
  MeshDraft flat = {.dimension = 3}, ball = {.dimension = 3};
  for (int i = 0; i < 7; i++) {
    double point[4] = {0};
    point[i / 2] = i % 2 ? 1 : -1;
    draft_add_vertex(&flat, point);
  }
  for (int i = 0; i < 8; i++)
    draft_add_cell(&flat, 4, (int[4]){i % 2, 2 + i / 2 % 2, 4 + i / 4, 6}, i / 4);
  for (int level = 0; level < levels; level++)
    ck_assert(draft_refine(&flat));
  for (int vertex = 0; vertex < flat.vertex_count; vertex++)
    draft_add_vertex(&ball, blow_up(point_load(draft_vertex(&flat, vertex))).at);
  for (int cell = 0; cell < flat.cell_count; cell++) {
    const int *v = draft_cell_vertices(&flat, cell);
    draft_add_cell(&ball, 4, v, flat.cell_to_region[cell]);
    for (int i = 0; i < 4; i++)
      add_blown_face(&ball, &flat, (int[3]){v[i], v[(i + 1) % 4], v[(i + 2) % 4]}, order);
  }
  draft_free(&flat);
  return ball;
}

Mesh *test_mesh_build(MeshDraft *draft) {
  Mesh *mesh;
  Error error;
  ASSERT_OK(mesh_build(draft, &mesh, NULL, &error));
  draft_free(draft);
  test_mesh_check(mesh);
  return mesh;
}

/* The integrals of n and of (x - apex) . n over a face. */
typedef struct {
  Point normal;
  double moment;
} FaceSums;

/* Fejer's first rule, which is exact below degree 14; on a triangle, its square collapsed. */
static FaceSums integrate_face(const Mesh *mesh, int face, Point apex) {
  enum { N = 14 };
  static double nodes[N], weights[N];
  for (int i = 0; i < N && weights[N - 1] == 0; i++) {
    double angle = M_PI * (i + 0.5) / N;
    nodes[i] = (1 + cos(angle)) / 2;
    weights[i] = 1.0 / N;
    for (int k = 1; k <= N / 2; k++)
      weights[i] -= 2 * cos(2 * k * angle) / (4 * k * k - 1) / N;
  }
  int count = mesh->dimension == 2 ? N : N * N;
  double reference[2 * N * N], position[3 * N * N], normal[3 * N * N];
  for (int i = 0; i < count; i++) {
    reference[count + i] = mesh->dimension == 2 ? 0 : nodes[i / N];
    reference[i] = nodes[i % N] * (1 - reference[count + i]);
  }
  mesh_face_map(mesh, face, count, reference, position, normal);
  FaceSums sums = {0};
  for (int i = 0; i < count; i++) {
    double weight = weights[i % N] * (mesh->dimension == 2 ? 1 : weights[i / N] * (1 - nodes[i / N]));
    for (int axis = 0; axis < 3; axis++) {
      sums.normal.at[axis] += weight * normal[axis * count + i];
      sums.moment += weight * normal[axis * count + i] * (position[axis * count + i] - apex.at[axis]);
    }
  }
  return sums;
}

static bool cell_is_sound(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  int count = mesh_cell_face_count(mesh, cell);
  Point apex = point_load(mesh_face_vertex(mesh, faces[0], 0)), closure = {{0}};
  double moment = 0, surface = 0;
  bool sound = cell == 0 || mesh->cell_to_region[cell - 1] <= mesh->cell_to_region[cell];
  for (int i = 0; i < count; i++) {
    int side = mesh_side(mesh, faces[i], cell), next = faces[(i + 1) % count];
    sound &= mesh_face_cell(mesh, faces[i], side) == cell &&
             mesh_face_region(mesh, faces[i], side) == mesh->cell_to_region[cell];
    if (mesh->dimension == 2)
      sound &= mesh_face_corners(mesh, faces[i])[!side] ==
               mesh_face_corners(mesh, next)[mesh_side(mesh, next, cell)];
    FaceSums sums = integrate_face(mesh, faces[i], apex);
    closure = point_add(closure, side ? -1 : 1, sums.normal);
    moment += side ? -sums.moment : sums.moment;
    surface += point_length(sums.normal);
  }
  return sound && point_length(closure) < 1e-9 * surface && moment > 0 &&
         fabs(moment / mesh->dimension / mesh_cell_measure(mesh, cell) - 1) < 1e-9;
}

void test_mesh_check(const Mesh *mesh) {
  int sides = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (!cell_is_sound(mesh, cell))
      ck_abort_msg("cell %d is unsound", cell);
  for (int face = 0; face < mesh->face_count; face++)
    sides += mesh_face_cell(mesh, face, 1) == MESH_NONE ? 1 : 2;
  ck_assert_int_eq(sides, mesh->cell_face_start[mesh->cell_count]);
}

double test_mesh_measure(const Mesh *mesh, int region) {
  double moment = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    int sign = region == MESH_NONE ? mesh_face_is_outer(mesh, face)
                                   : (mesh_face_region(mesh, face, 0) == region) -
                                         (mesh_face_region(mesh, face, 1) == region);
    if (sign)
      moment += sign * integrate_face(mesh, face, point_load(mesh->lower)).moment;
  }
  return moment / mesh->dimension;
}
