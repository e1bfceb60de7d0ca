#include "space/cell_table.h"

#include <math.h>

#include "base/dense.h"
#include "mesh/cell_map.h"
#include "mesh/curves.h"

/* One cell seen as cones from `apex`, which is in physical coordinates. */
typedef struct {
  const TableRecipe *recipe;
  const Mesh *mesh;
  const Frame *frame;
  int cell;
  double apex[3];
  bool folded;        /* no apex sees every face from inside */
  const CellMap *map; /* of a folded cell, if it has one */
  int vertices[4];    /* at the map's corners */
} Cones;

enum { BASE_MAX_POINTS = 169, LEAST_MAPPED_RULE = 5 };
enum { LEAST_LINE_PIECES = 6 }; /* of an interval, for a graph that looks smooth */

/* One cone's base: physical points, weighted by measure times height. */
typedef struct {
  int count;
  double position[3 * BASE_MAX_POINTS], weights[BASE_MAX_POINTS];
} ConeBase;

/* A given mesh keeps its cones up to degree 3, and with them its numbers. */
static int mapped_order(const Mesh *mesh, int degree) {
  return mesh->is_adapted || degree > 3 ? mesh_triangle_order(mesh) : 1;
}

bool table_recipe_create(Pool *pool, const Mesh *mesh, int degree, int drawn_degree, TableRecipe *recipe) {
  int dimension = mesh->dimension, mapped = mapped_order(mesh, degree);
  /* Exact to degree 2 k + 3 on flat cells: products of the basis with smooth data keep the method's order. */
  int order = degree + 2, curved_order = dimension == 2 ? order + 2 : order;
  int drawn = greater_int(drawn_degree, dimension == 1 ? LEAST_LINE_PIECES : 1),
      least_curved = dimension == 2 ? 6 : 2;
  if (mapped > 1) /* searches between the samples take the cell's shape from them */
    least_curved = mapped;
  *recipe = (TableRecipe){.dimension = dimension, .degree = degree};
  recipe->radial = gauss_rule(order, dimension - 1);
  /* Folded cones have negative weights, and their sum is a true inner product only if it is exact. This order
   * is, up to cubic faces. */
  int folded_order = dimension == 2 ? QUADRATURE_MAX_ORDER : degree < 3 ? 3 * degree + 4 : 13;
  return quadrature_simplex(pool, dimension - 1, folded_order, &recipe->folded_rule) &&
         quadrature_simplex(pool, dimension - 1, order, &recipe->face_rules[0]) &&
         quadrature_simplex(pool, dimension - 1, curved_order, &recipe->face_rules[1]) &&
         lattice_create(pool, dimension, drawn, &recipe->lattices[0]) &&
         lattice_create(pool, dimension, drawn > least_curved ? drawn : least_curved, &recipe->lattices[1]) &&
         (mapped == 1 || mapped_recipe_create(pool, mapped, greater_int(order, LEAST_MAPPED_RULE),
                                              recipe->lattices[1], &recipe->mapped));
}

/* Given the rule and the samples, adds everything else. */
static bool finish_table(Pool *pool, const TableRecipe *recipe, bool is_shared, CellTable *table) {
  table->measure = 0;
  for (int q = 0; q < table->rule.count; q++)
    table->measure += table->rule.weights[q];
  for (int q = 0; q < table->rule.count; q++)
    table->rule.weights[q] /= table->measure;
  dense_product(recipe->dimension, 1, table->rule.count, table->rule.points, table->rule.weights,
                table->centre);
  TRY(recipe->dimension == 3 && !is_shared
          ? basis_create_solid(pool, recipe->degree, &table->rule, table->centre, &table->basis)
          : basis_create(pool, recipe->dimension, recipe->degree, &table->rule, &table->basis));
  TRY(table->sample_values = POOL_NEW(pool, double, table->basis.size * table->samples.point_count));
  basis_evaluate(&table->basis, table->samples.point_count, table->samples.points, table->sample_values);
  return true;
}

bool cell_table_of_simplex(Pool *pool, const TableRecipe *recipe, CellTable *table) {
  table->samples = recipe->lattices[0];
  return quadrature_simplex(pool, recipe->dimension, recipe->radial.order, &table->rule) &&
         finish_table(pool, recipe, true, table);
}

/* A flat face through the apex has no cone. */
static bool has_cone(const Cones *cones, int face) {
  if (mesh_face_is_curved(cones->mesh, face))
    return true;
  for (int corner = 0; corner < cones->mesh->dimension; corner++) {
    const double *vertex = mesh_face_vertex(cones->mesh, face, corner);
    if (vertex[0] == cones->apex[0] && vertex[1] == cones->apex[1] && vertex[2] == cones->apex[2])
      return false;
  }
  return true;
}

static const Quadrature *face_rule(const Cones *cones, int face) {
  bool curved = mesh_face_is_curved(cones->mesh, face);
  return curved && cones->folded ? &cones->recipe->folded_rule : &cones->recipe->face_rules[curved];
}

static void cone_base(const Cones *cones, int face, ConeBase *base) {
  const Quadrature *rule = face_rule(cones, face);
  int count = base->count = rule->count;
  double normal[3 * BASE_MAX_POINTS], sign = mesh_side(cones->mesh, face, cones->cell) ? -1 : 1;
  mesh_face_map(cones->mesh, face, count, rule->points, base->position, normal);
  for (int q = 0; q < count; q++) {
    double height = 0;
    for (int a = 0; a < 3; a++)
      height += (base->position[a * count + q] - cones->apex[a]) * normal[a * count + q];
    base->weights[q] = sign * height * rule->weights[q];
  }
}

/* Whether the apex sees every face from inside, by a margin relative to the cell. */
static bool sees_all_faces(const Cones *cones, double margin) {
  double least = margin * frame_determinant(cones->frame);
  for (int i = 0; i < mesh_cell_face_count(cones->mesh, cones->cell); i++) {
    int face = mesh_cell_faces(cones->mesh, cones->cell)[i];
    if (!has_cone(cones, face))
      continue;
    ConeBase base;
    cone_base(cones, face, &base);
    for (int q = 0; q < base.count; q++)
      if (base.weights[q] < least * face_rule(cones, face)->weights[q])
        return false;
  }
  return true;
}

/* A cone's centroid lies d / (d + 1) of the way to its base's. Signed cones sum to the cell from any apex. */
static void move_apex_to_centroid(Cones *cones) {
  double moment[3] = {0}, total = 0, d = cones->mesh->dimension;
  for (int i = 0; i < mesh_cell_face_count(cones->mesh, cones->cell); i++) {
    ConeBase base;
    cone_base(cones, mesh_cell_faces(cones->mesh, cones->cell)[i], &base);
    for (int q = 0; q < base.count; q++) {
      total += base.weights[q];
      for (int a = 0; a < 3; a++)
        moment[a] += base.weights[q] * (base.position[a * base.count + q] - cones->apex[a]);
    }
  }
  for (int a = 0; a < 3; a++)
    cones->apex[a] += d / (d + 1) * moment[a] / total;
}

/* A vertex between two flat edges saves two cones. Failing that, the centroid. */
static void choose_apex(Cones *cones) {
  const Mesh *mesh = cones->mesh;
  const int *faces = mesh_cell_faces(mesh, cones->cell);
  int count = mesh_cell_face_count(mesh, cones->cell);
  for (int i = 0; mesh->dimension == 2 && i < 2 * count; i++) {
    dense_copy(3, mesh_face_vertex(mesh, faces[i / 2], i % 2), cones->apex);
    if (!has_cone(cones, faces[i / 2]) && !has_cone(cones, faces[(i / 2 + 1) % count]) &&
        sees_all_faces(cones, 0.02))
      return;
  }
  dense_copy(3, cones->frame->origin, cones->apex);
  move_apex_to_centroid(cones);
  cones->folded = !sees_all_faces(cones, 0);
}

static int add_cone_rule(const Cones *cones, int face, int first, Quadrature *rule) {
  int d = cones->mesh->dimension;
  double apex[3], points[3 * BASE_MAX_POINTS], determinant = frame_determinant(cones->frame);
  ConeBase base;
  cone_base(cones, face, &base);
  frame_to_local(cones->frame, d, 1, cones->apex, apex);
  frame_to_local(cones->frame, d, base.count, base.position, points);
  for (int q = 0; q < base.count; q++)
    base.weights[q] /= determinant;
  quadrature_cone(d, apex, &(Quadrature){base.count, points, base.weights}, &cones->recipe->radial, first,
                  rule);
  return base.count * cones->recipe->radial.order;
}

/* At the share s of the way from the apex to a point of the face. */
static Point cone_sample(const Cones *cones, int face, const double on_face[2], double s) {
  Point base, apex = point_load(cones->apex);
  mesh_face_map(cones->mesh, face, 1, on_face, base.at, NULL);
  return point_add(apex, s, point_minus(base, apex));
}

/* The cones of a thin, bent cell reach beyond it, where its polynomial has values that u never takes. So they
 * are drawn in the reference cell, and mapped. */
static Point mapped_cone_sample(const Cones *cones, int face, const double on_face[2], double s) {
  const double weights[3] = {1 - on_face[0] - on_face[1], on_face[0], on_face[1]};
  Point reference = {{0}};
  for (int i = 0; i < cones->map->size; i++) {
    double weight = (1 - s) / cones->map->size;
    for (int j = 0; j < cones->mesh->dimension && j < 3; j++)
      weight += mesh_face_corners(cones->mesh, face)[j] == cones->vertices[i] ? s * weights[j] : 0;
    reference = point_add(reference, weight, cell_map_corner(cones->map, i));
  }
  return cell_map_apply(cones->map, reference);
}

/* Bends the reference lattice onto a cone: its origin goes to the apex, its far side to the face. */
static void add_cone_samples(const Cones *cones, int face, int cone, const Lattice *unit, Lattice *samples) {
  int d = cones->mesh->dimension, first = cone * unit->point_count, corners = (d + 1) * unit->piece_count;
  for (int p = 0; p < unit->point_count; p++) {
    double s = 0, reference[2] = {0}, local[3];
    for (int a = 0; a < d; a++)
      s += unit->points[a * unit->point_count + p];
    for (int a = 1; a < d && s > 0; a++)
      reference[a - 1] = unit->points[a * unit->point_count + p] / s;
    Point point = (cones->map ? mapped_cone_sample : cone_sample)(cones, face, reference, s);
    frame_to_local(cones->frame, d, 1, point.at, local);
    for (int a = 0; a < d; a++)
      samples->points[a * samples->point_count + first + p] = local[a];
  }
  for (int i = 0; i < corners; i++)
    samples->pieces[cone * corners + i] = first + unit->pieces[i];
}

static bool table_of_cones(Pool *pool, const TableRecipe *recipe, const Mesh *mesh, int cell,
                           const Frame *frame, CellTable *table) {
  Cones cones = {.recipe = recipe, .mesh = mesh, .frame = frame, .cell = cell};
  choose_apex(&cones);
  dense_copy(3, cones.apex, table->apex);
  CellMap map;
  if (cones.folded && cell_is_curved(mesh, cell) && mesh_cell_face_count(mesh, cell) <= 4) {
    cell_map_of_mesh(&map, mesh, cell, cones.vertices);
    cones.map = &map;
  }
  const int *faces = mesh_cell_faces(mesh, cell);
  const Lattice *unit = &recipe->lattices[cell_is_curved(mesh, cell)];
  int d = mesh->dimension, face_count = mesh_cell_face_count(mesh, cell), cone_count = 0, point_count = 0;
  for (int i = 0; i < face_count; i++)
    if (has_cone(&cones, faces[i])) {
      cone_count++;
      point_count += face_rule(&cones, faces[i])->count * recipe->radial.order;
    }
  TRY(quadrature_allocate(pool, d, point_count, &table->rule));
  TRY(lattice_allocate(pool, d, cone_count * unit->point_count, cone_count * unit->piece_count,
                       &table->samples));
  for (int i = 0, cone = 0, first = 0; i < face_count; i++)
    if (has_cone(&cones, faces[i])) {
      first += add_cone_rule(&cones, faces[i], first, &table->rule);
      add_cone_samples(&cones, faces[i], cone++, unit, &table->samples);
    }
  lattice_orient(d, &table->samples);
  return finish_table(pool, recipe, false, table);
}

bool cell_table_of_cell(Pool *pool, const TableRecipe *recipe, const Mesh *mesh, int cell, const Frame *frame,
                        CellTable *table) {
  *table = (CellTable){0};
  TRY(!recipe->mapped.order ||
      mapped_cell_points(pool, &recipe->mapped, mesh, cell, frame, &table->rule, &table->samples));
  if (!table->rule.count)
    return table_of_cones(pool, recipe, mesh, cell, frame, table);
  TRY(finish_table(pool, recipe, false, table));
  for (int a = 0; a < 3; a++)
    table->apex[a] = frame->origin[a] + table->centre[0] * frame->axes[0][a] +
                     table->centre[1] * frame->axes[1][a] + table->centre[2] * frame->axes[2][a];
  return true;
}
