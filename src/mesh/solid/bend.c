#include "mesh/solid/bend.h"

#include <string.h>

enum { MOST_SWEEPS = 60, FREE_SWEEPS = 4 };

static const double LEAST_QUALITY = 0.02, LEAST_BISECTED_QUALITY = 0.15;

const int TETRAHEDRON_EDGES[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};

/* The cells around each edge. */
typedef struct {
  Bends *bends;
  int *starts, *cells;
  int *searches; /* how often each edge has tried to make room */
} Stars;

/* Four children sit at the corners, and four around a diagonal of the octahedron that is left. The shortest
 * diagonal keeps their shapes from getting worse. */
void tetrahedron_children(const Point nodes[10], int children[8][4]) {
  static const int AT_CORNERS[4][4] = {{0, 4, 5, 6}, {4, 1, 7, 8}, {5, 7, 2, 9}, {6, 8, 9, 3}};
  static const int DIAGONALS[3][2] = {{4, 9}, {5, 8}, {6, 7}};
  int best = 0;
  double shortest = INFINITY;
  for (int i = 0; i < 3; i++) {
    double length = point_distance(nodes[DIAGONALS[i][0]], nodes[DIAGONALS[i][1]]);
    best = length < shortest ? i : best;
    shortest = lesser(shortest, length);
  }
  const int *axis = DIAGONALS[best], *first = DIAGONALS[(best + 1) % 3], *second = DIAGONALS[(best + 2) % 3];
  memcpy(children, AT_CORNERS, sizeof AT_CORNERS);
  for (int i = 0; i < 4; i++)
    memcpy(children[4 + i], (int[]){axis[0], axis[1], first[i / 2], second[i % 2]}, sizeof *children);
}

static Point chord_point(const Bends *bends, int from, int to, double fraction) {
  const Point *points = bends->mesh->points.items;
  return point_add(points[from], fraction, point_minus(points[to], points[from]));
}

Point bends_point(const Bends *bends, int from, int to, double fraction) {
  const SolidEdge *edge = &bends->edges[bends_find(bends, from, to)];
  Point point = point_add(chord_point(bends, from, to, fraction), 4 * fraction * (1 - fraction), edge->bulge);
  return edge->exact ? surfaces_project(edge->surfaces[0], edge->surfaces[1], point) : point;
}

/* Keeps two surfaces that cross, if there are such. */
static void attach_surface(SolidEdge *edge, const Surface *surface, Point end) {
  const Surface **known = edge->surfaces;
  if (known[0] && surfaces_are_tangent(known[0], surface, end)) {
    known[0] = known[0]->kind == SURFACE_PLANE ? surface : known[0];
  } else if (!known[0] || (!known[1] && known[0]->kind == SURFACE_PLANE)) {
    known[1] = known[0];
    known[0] = surface;
  } else if (!known[1]) {
    known[1] = surface;
  }
}

static void bend_onto_surfaces(Bends *bends) {
  const SolidMesh *mesh = bends->mesh;
  for (const Simplex *face = mesh->skin.items; face < mesh->skin.items + mesh->skin.count; face++) {
    for (int i = 0; i < 3; i++) {
      int edge = bends_find(bends, face->corners[i], face->corners[(i + 1) % 3]);
      if (edge != MESH_NONE)
        attach_surface(&bends->edges[edge], &mesh->surfaces.items[face->owner],
                       mesh->points.items[bends->index.keys[2 * (size_t)edge]]);
    }
  }
  for (size_t i = 0; i < (size_t)bends->index.count; i++) {
    SolidEdge *edge = &bends->edges[i];
    if (!edge->surfaces[0] || edge->surfaces[0]->kind == SURFACE_PLANE)
      continue;
    Point middle = chord_point(bends, bends->index.keys[2 * i], bends->index.keys[2 * i + 1], 0.5);
    edge->bulge = point_minus(surfaces_project(edge->surfaces[0], edge->surfaces[1], middle), middle);
    edge->curved = edge->exact = true;
  }
}

static SolidEdge *cell_edge(const Bends *bends, int cell, int edge) {
  return &bends->edges[bends->cell_to_edge[6 * (size_t)cell + (size_t)edge]];
}

/* The normals of a cell's four faces, and its Jacobian, at one point. */
typedef struct {
  Point normals[4];
  double jacobian;
} Orientation;

/* For x = sum_i l_i x_i + sum_ij 4 l_i l_j bulge_ij at barycentric coordinates l; all zero gives the straight
 * cell. */
static Orientation orientation_at(const Bends *bends, int cell, const double l[4]) {
  Point gradients[4];
  for (int i = 0; i < 4; i++)
    gradients[i] = bends->mesh->points.items[bends->mesh->cells.items[cell].corners[i]];
  for (int e = 0; e < 6; e++) {
    int i = TETRAHEDRON_EDGES[e][0], j = TETRAHEDRON_EDGES[e][1];
    gradients[i] = point_add(gradients[i], 4 * l[j], cell_edge(bends, cell, e)->bulge);
    gradients[j] = point_add(gradients[j], 4 * l[i], cell_edge(bends, cell, e)->bulge);
  }
  Orientation orientation;
  for (int face = 0; face < 4; face++) {
    Point origin = gradients[(face + 1) % 4];
    orientation.normals[face] = point_cross(point_minus(gradients[(face + 2) % 4], origin),
                                            point_minus(gradients[(face + 3) % 4], origin));
  }
  orientation.jacobian = point_dot(orientation.normals[0], point_minus(gradients[0], gradients[1]));
  return orientation;
}

/* The Jacobian over that of the straight cell, or less where a face's normal turns far from its plane's. */
static double quality_at(const Bends *bends, int cell, const Orientation *straight, const double l[4]) {
  Orientation orientation = orientation_at(bends, cell, l);
  double quality = orientation.jacobian / straight->jacobian;
  for (int face = 0; face < 4; face++) {
    Point flat = straight->normals[face], bent = orientation.normals[face];
    if (l[face] == 0)
      quality = lesser(point_dot(bent, flat) / (point_length(bent) * point_length(flat)) - 0.5, quality);
  }
  return isnan(quality) ? -INFINITY : quality;
}

static double child_volume(const Point nodes[10], const int child[4]) {
  Point origin = nodes[child[0]];
  return point_dot(point_minus(nodes[child[1]], origin),
                   point_cross(point_minus(nodes[child[2]], origin), point_minus(nodes[child[3]], origin)));
}

/* The least volume of a child, over what it would be in the straight cell. */
static double children_quality(const Bends *bends, int cell) {
  const int *corners = bends->mesh->cells.items[cell].corners;
  Point straight[10], bent[10];
  for (int i = 0; i < 4; i++)
    straight[i] = bent[i] = bends->mesh->points.items[corners[i]];
  for (int e = 0; e < 6; e++) {
    straight[4 + e] =
        chord_point(bends, corners[TETRAHEDRON_EDGES[e][0]], corners[TETRAHEDRON_EDGES[e][1]], 0.5);
    bent[4 + e] = point_add(straight[4 + e], 1, cell_edge(bends, cell, e)->bulge);
  }
  int children[8][4];
  tetrahedron_children(bent, children);
  double least = INFINITY;
  for (int i = 0; i < 8; i++)
    least = lesser(least, child_volume(bent, children[i]) / child_volume(straight, children[i]));
  return least;
}

/* The Jacobian is a cubic; it is sampled at the 20 nodes that fix one. */
static double cell_quality(const Bends *bends, int cell) {
  bool curved = false;
  for (int e = 0; e < 6; e++)
    curved |= cell_edge(bends, cell, e)->curved;
  if (!curved)
    return 1;
  Orientation straight = orientation_at(bends, cell, (double[4]){0});
  double least = bends->will_refine ? children_quality(bends, cell) : INFINITY;
  for (int i = 0; i <= 3; i++)
    for (int j = 0; i + j <= 3; j++)
      for (int k = 0; i + j + k <= 3; k++)
        least = lesser(least, quality_at(bends, cell, &straight,
                                         (double[]){i / 3.0, j / 3.0, k / 3.0, (3 - i - j - k) / 3.0}));
  return least;
}

static bool find_stars(Bends *bends, Stars *stars) {
  size_t count = 6 * (size_t)bends->mesh->cells.count;
  *stars = (Stars){bends, POOL_NEW(&bends->pool, int, bends->index.count + 2),
                   POOL_NEW(&bends->pool, int, count), POOL_NEW(&bends->pool, int, bends->index.count)};
  TRY(!bends->pool.failed);
  for (size_t i = 0; i < count; i++)
    stars->starts[bends->cell_to_edge[i] + 2]++;
  for (int edge = 0; edge < bends->index.count; edge++)
    stars->starts[edge + 2] += stars->starts[edge + 1];
  for (size_t i = 0; i < count; i++)
    stars->cells[stars->starts[bends->cell_to_edge[i] + 1]++] = (int)(i / 6);
  return true;
}

/* How far the cells around an edge fall short of a comfortable quality. The sum stops once it reaches `most`.
 */
static double star_deficit(const Stars *stars, int edge, double most) {
  double deficit = 0;
  for (int i = stars->starts[edge]; i < stars->starts[edge + 1] && deficit < most; i++)
    deficit += pow(greater(0, 0.2 - cell_quality(stars->bends, stars->cells[i])), 2);
  return deficit;
}

/* Bends an edge that lies inside a region or in a plane, by a compass search, to make room for the others. */
static void make_room(const Stars *stars, int index, double step) {
  SolidEdge *edge = &stars->bends->edges[index];
  const Surface *plane = edge->surfaces[0];
  if (edge->surfaces[1] || (plane && plane->kind != SURFACE_PLANE))
    return;
  edge->curved = true;
  double best = star_deficit(stars, index, INFINITY);
  for (int round = 0; round < 10 && best > 0; round++) {
    double before = best;
    for (int direction = 0; direction < 6 && best > 0; direction++) {
      Point kept = edge->bulge;
      edge->bulge.at[direction / 2] += direction % 2 ? step : -step;
      if (plane)
        edge->bulge = point_add(edge->bulge, -point_dot(edge->bulge, plane->axis), plane->axis);
      double deficit = star_deficit(stars, index, best);
      edge->bulge = deficit < best ? edge->bulge : kept;
      best = lesser(best, deficit);
    }
    step *= best < before ? 1 : 0.4;
  }
}

/* First the free edges bend. If that is not enough, all the cell's edges give up some of their bulge, and in
 * the end the whole of it. */
static void repair_cell(const Stars *stars, int cell, int sweep) {
  double largest = 0;
  for (int e = 0; e < 6; e++)
    largest = greater(largest, point_length(cell_edge(stars->bends, cell, e)->bulge));
  for (int e = 0; e < 6; e++) {
    SolidEdge *edge = cell_edge(stars->bends, cell, e);
    if (sweep < FREE_SWEEPS) {
      int index = (int)(edge - stars->bends->edges);
      if (stars->searches[index] <= sweep) { /* once a sweep, however many of its cells are at fault */
        stars->searches[index] = sweep + 1;
        make_room(stars, index, 0.5 * largest);
      }
      continue;
    }
    edge->bulge = sweep < MOST_SWEEPS ? point_add((Point){{0}}, 0.8, edge->bulge) : (Point){{0}};
    edge->curved &= sweep < MOST_SWEEPS;
    edge->exact = false;
  }
}

static void doubt_neighbours(const Stars *stars, int cell, bool *is_sound) {
  const int *edges = stars->bends->cell_to_edge + 6 * (size_t)cell;
  for (int e = 0; e < 6; e++)
    for (int i = stars->starts[edges[e]]; i < stars->starts[edges[e] + 1]; i++)
      is_sound[stars->cells[i]] = false;
}

static bool repair_cells(Bends *bends) {
  Stars stars = {0};
  bool *is_sound = POOL_NEW(&bends->pool, bool, bends->mesh->cells.count);
  TRY(is_sound);
  for (int sweep = 0, faults = 1; faults; sweep++) {
    double least = bends->will_bisect && sweep < FREE_SWEEPS ? LEAST_BISECTED_QUALITY : LEAST_QUALITY;
    faults = 0;
    for (int cell = 0; cell < bends->mesh->cells.count; cell++) {
      is_sound[cell] = is_sound[cell] || cell_quality(bends, cell) >= least;
      if (is_sound[cell])
        continue;
      TRY(stars.bends || find_stars(bends, &stars));
      repair_cell(&stars, cell, sweep);
      doubt_neighbours(&stars, cell, is_sound);
      faults++;
    }
  }
  return true;
}

bool bends_create(const SolidMesh *mesh, Bends *bends) {
  size_t count = 6 * (size_t)mesh->cells.count;
  bends->mesh = mesh;
  bends->cell_to_edge = POOL_NEW(&bends->pool, int, count);
  TRY(bends->cell_to_edge && corner_index_init(&bends->index, &bends->pool, 2, mesh->points.count, count));
  for (size_t i = 0; i < count; i++) {
    const int *corners = mesh->cells.items[i / 6].corners, *ends = TETRAHEDRON_EDGES[i % 6];
    bends->cell_to_edge[i] = corner_index_add(&bends->index, (int[]){corners[ends[0]], corners[ends[1]]});
  }
  bends->edges = POOL_NEW(&bends->pool, SolidEdge, bends->index.count);
  TRY(bends->edges);
  bend_onto_surfaces(bends);
  return repair_cells(bends);
}
