#include "mesh/read/import.h"

#include <string.h>

#include "base/limits.h"
#include "mesh/draft_faces.h"
#include "mesh/groups.h"
#include "mesh/read/import_regions.h"
#include "mesh/read/join.h"
#include "mesh/validate.h"

/* A surface mesh is planar if its range in z is below this share of its width. */
static const double PLANAR_SHARE = 1e-6;

typedef struct {
  Pool scratch;
  MshFile file;
  MeshDraft *draft;
  MeshImport *import;
  Error *error;
  int *node_to_vertex;  /* MESH_NONE unless the node is a corner of a cell */
  int *element_to_cell; /* MESH_NONE for elements of lower dimension */
} Importer;

static bool is_cell(const Importer *importer, const MshElement *element) {
  return element->type->dimension == importer->draft->dimension;
}

static bool find_dimension(Importer *importer) {
  const MshFile *file = &importer->file;
  MeshDraft *draft = importer->draft;
  draft->dimension = 0;
  for (int i = 0; i < file->element_count; i++)
    if (file->elements[i].type->dimension > draft->dimension)
      draft->dimension = file->elements[i].type->dimension;
  if (draft->dimension >= 2)
    return true;
  return FAIL_INPUT(importer->error, draft->origin,
                    "the file has only points and lines. Mesh it in 2D or 3D; and once a model has physical "
                    "groups Gmsh saves only their elements, so add a Physical Surface or Volume");
}

/* Moves a surface mesh into the plane z = 0. */
static bool flatten(Importer *importer) {
  MshFile *file = &importer->file;
  Box box = EMPTY_BOX;
  for (const MshElement *element = file->elements; element < file->elements + file->element_count; element++)
    for (int i = 0; i < element->type->node_count && is_cell(importer, element); i++)
      box_include(&box, msh_node(file, element, i), 0);
  if (box.upper.at[2] - box.lower.at[2] > PLANAR_SHARE * box_extent(&box))
    return FAIL_INPUT(
        importer->error, importer->draft->origin,
        "this is a surface mesh that is not parallel to the x-y plane: z runs from %g to %g. Draw "
        "a 2D model in that plane; mesh a solid in 3D, with a Physical Volume if it has other groups",
        box.lower.at[2], box.upper.at[2]);
  for (size_t node = 0; node < (size_t)file->node_count; node++)
    file->coordinates[3 * node + 2] = 0;
  return true;
}

static bool scale_nodes(Importer *importer, double scale) {
  MshFile *file = &importer->file;
  for (size_t i = 0; i < 3 * (size_t)file->node_count; i++) {
    file->coordinates[i] *= scale;
    if (!(fabs(file->coordinates[i]) <= MESH_LARGEST_COORDINATE))
      return FAIL_INPUT(importer->error, importer->draft->origin,
                        "the mesh has a coordinate of %g; change its scale", file->coordinates[i]);
  }
  return true;
}

static bool add_note(MeshImport *import, const char *note) {
  import->notes[import->note_count++] = note;
  return note;
}

static bool add_vertices(Importer *importer) {
  const MshFile *file = &importer->file;
  MeshDraft *draft = importer->draft;
  int *kept = POOL_NEW(&importer->scratch, int, file->node_count), joined = 0;
  int *vertices = importer->node_to_vertex = POOL_NEW(&importer->scratch, int, file->node_count);
  TRY(kept && vertices && msh_join_nodes(file, draft->dimension, kept));
  for (int node = 0; node < file->node_count; node++) {
    vertices[node] = kept[node] == node ? draft->vertex_count : MESH_NONE;
    if (kept[node] == node)
      TRY(draft_add_vertex(draft, file->coordinates + 3 * (size_t)node));
  }
  Point example = {{0}};
  for (int node = 0; node < file->node_count; node++)
    if (kept[node] != MESH_NONE && kept[node] != node) {
      vertices[node] = vertices[kept[node]];
      example = point_load(draft_vertex(draft, vertices[node]));
      joined++;
    }
  return !joined ||
         add_note(importer->import,
                  pool_format(&importer->import->pool,
                              "joined %d node%s of the mesh file to others at the same place, such as %s; "
                              "heat flows across there",
                              joined, joined > 1 ? "s" : "", point_format(example, draft->dimension).text));
}

/* Node 0 to `order` along edge `edge` of a polygon, or along a line. */
static Point edge_node(const MshFile *file, const MshElement *element, int edge, int node) {
  int corners = element->type->corner_count, order = element->type->order;
  if (node == 0 || node == order)
    return msh_node(file, element, (edge + node / order) % corners);
  return msh_node(file, element, corners + edge * (order - 1) + node - 1);
}

/* Evaluates the polynomial through an edge's evenly spaced nodes. */
static Point edge_point(const MshFile *file, const MshElement *element, int edge, double s) {
  int order = element->type->order;
  double rising[MSH_MOST_ORDER + 1], falling[MSH_MOST_ORDER + 1], slopes[MSH_MOST_ORDER + 1];
  lagrange_factors(order, s, rising, slopes);
  lagrange_factors(order, 1 - s, falling, slopes);
  Point start = edge_node(file, element, edge, 0), offset = {{0}};
  for (int node = 1; node <= order; node++)
    offset = point_add(offset, rising[node] * falling[order - node],
                       point_minus(edge_node(file, element, edge, node), start));
  return point_add(start, 1, offset);
}

/* Converters write a triangle as a quadrilateral with a corner repeated; that edge is left out. */
static bool add_polygon(Importer *importer, const MshElement *element, const int *vertices) {
  int corners = element->type->corner_count, order = element->type->order, kept[4], count = 0;
  for (int edge = 0; edge < corners; edge++) {
    int from = vertices[edge], to = vertices[(edge + 1) % corners];
    if (from == to)
      continue;
    kept[count++] = from;
    double nodes[2 * (MSH_MOST_ORDER + 1)];
    for (int node = 0; node <= order && order > 1; node++)
      memcpy(nodes + 2 * node,
             edge_point(&importer->file, element, edge, draft_edge_parameter(order, node)).at,
             2 * sizeof *nodes);
    TRY(order == 1 || draft_add_curved_edge(importer->draft, from, to, order, nodes));
  }
  return count >= 3 ? draft_add_cell(importer->draft, count, kept, 0)
                    : draft_add_cell(importer->draft, corners, vertices, 0);
}

/* False when a corner belongs to no cell. */
static bool element_vertices(const Importer *importer, const MshElement *element, int vertices[4]) {
  bool all = true;
  for (int i = 0; i < element->type->corner_count; i++) {
    vertices[i] = importer->node_to_vertex[importer->file.element_nodes[element->first + i]];
    all &= vertices[i] != MESH_NONE;
  }
  return all;
}

static bool add_cell(Importer *importer, const MshElement *element) {
  int vertices[4] = {0};
  element_vertices(importer, element, vertices);
  if (element->type->dimension == 2)
    return add_polygon(importer, element, vertices);
  double nodes[3 * MSH_MOST_NODES];
  for (int i = 0; i < element->type->node_count; i++)
    memcpy(nodes + 3 * i, msh_node(&importer->file, element, i).at, 3 * sizeof *nodes);
  return draft_add_tetrahedron(importer->draft, vertices, element->type->order, nodes, 0);
}

/* Elements on the same nodes are one cell: version 2 repeats an element for each of its groups. */
static bool add_cells(Importer *importer) {
  const MshFile *file = &importer->file;
  CornerIndex cells;
  importer->element_to_cell = POOL_NEW(&importer->scratch, int, file->element_count);
  TRY(importer->element_to_cell &&
      corner_index_init(&cells, &importer->scratch, 4, file->node_count, (size_t)file->element_count));
  for (int i = 0; i < file->element_count; i++) {
    const MshElement *element = file->elements + i;
    const int *nodes = file->element_nodes + element->first;
    importer->element_to_cell[i] = MESH_NONE;
    if (!is_cell(importer, element))
      continue;
    int fourth = element->type->corner_count == 4 ? nodes[3] : file->node_count;
    importer->element_to_cell[i] = corner_index_add(&cells, (int[4]){nodes[0], nodes[1], nodes[2], fourth});
    if (cells.count > importer->draft->cell_count)
      TRY(add_cell(importer, element));
  }
  return true;
}

/* For an element that is neither a cell nor a face: a line by its chords, a polygon by its corners. */
static double stray_measure(const MshFile *file, const MshElement *element) {
  enum { CHORDS = 32 };
  if (element->type->dimension == 2) {
    Point last = msh_node(file, element, element->type->corner_count - 1);
    Point diagonal = point_minus(msh_node(file, element, 2), msh_node(file, element, 0));
    return point_length(point_cross(diagonal, point_minus(last, msh_node(file, element, 1)))) / 2;
  }
  double length = 0;
  for (int i = 0; i < CHORDS && element->type->dimension == 1; i++)
    length += point_distance(edge_point(file, element, 0, (double)i / CHORDS),
                             edge_point(file, element, 0, (i + 1.0) / CHORDS));
  return length;
}

/* Counts and measures an element in each of its groups, and marks it if it is a face. */
static bool add_to_groups(Importer *importer, const DraftFaces *shapes, int index) {
  const MshFile *file = &importer->file;
  const MshElement *element = file->elements + index;
  MshSet set = file->sets[element->set];
  if (!set.count)
    return true;
  int vertices[4] = {0}, dimension = importer->draft->dimension;
  bool is_face = element->type->corner_count == dimension && element->type->dimension == dimension - 1 &&
                 element_vertices(importer, element, vertices);
  Patch patch;
  if (is_face)
    draft_faces_patch(shapes, vertices, &patch);
  double measure = is_cell(importer, element)
                       ? fabs(draft_faces_cell_measure(shapes, importer->element_to_cell[index]))
                   : is_face ? patch_measure(&patch)
                             : stray_measure(file, element);
  for (int i = 0; i < set.count; i++) {
    int group = file->set_groups[set.first + i];
    importer->import->groups[group].element_count++;
    importer->import->groups[group].measure += measure;
    TRY(!is_face || draft_add_mark(importer->draft, vertices, group));
  }
  return true;
}

static bool add_groups(Importer *importer) {
  const MshFile *file = &importer->file;
  MeshImport *import = importer->import;
  DraftFaces shapes;
  import->groups = POOL_NEW(&import->pool, MeshGroup, file->group_count);
  TRY(import->groups && draft_faces_init(&shapes, &importer->scratch, importer->draft));
  import->group_count = file->group_count;
  for (int i = 0; i < file->group_count; i++) {
    import->groups[i] = file->groups[i];
    if (file->groups[i].name)
      import->groups[i].name = pool_copy_text(&import->pool, file->groups[i].name);
  }
  for (int i = 0; i < file->element_count; i++)
    TRY(add_to_groups(importer, &shapes, i));
  return !import->pool.failed;
}

/* Gmsh names the file of partition N as NAME_N.msh. */
static bool is_named_as_first_part(const char *path) {
  static const char ENDING[] = "_1.msh";
  return strlen(path) >= strlen(ENDING) && !strcmp(path + strlen(path) - strlen(ENDING), ENDING);
}

/* A partition may be empty, and version 2 does not say how many there are, so some doubts get only a note. */
static bool check_partitions(Importer *importer) {
  static const char ADVICE[] =
      "in Gmsh, save the whole mesh as one file, with Mesh.PartitionSplitMeshFiles = 0";
  const MshPartitions *parts = &importer->file.partitions;
  Origin origin = importer->draft->origin;
  bool undeclared = parts->held == 1 && !parts->declared;
  if (!undeclared && (!parts->held || parts->held >= parts->declared))
    return true;
  if (parts->held == 1 &&
      (!undeclared || parts->first > 1 || parts->ghosts || is_named_as_first_part(origin.file)))
    return FAIL_INPUT(importer->error, origin,
                      "the file holds only partition %d of a mesh that was split; %s", parts->first, ADVICE);
  return add_note(importer->import, pool_format(&importer->import->pool,
                                                "the mesh file has cells of only %d partition%s; if it is a "
                                                "piece of a mesh that was split, then %s",
                                                parts->held, parts->held > 1 ? "s" : "", ADVICE)) ||
         FAIL_MEMORY(importer->error);
}

static bool convert(Importer *importer, Problem *problem) {
  MeshDraft *draft = importer->draft;
  TRY(find_dimension(importer) && (draft->dimension == 3 || flatten(importer)));
  TRY(check_partitions(importer) && scale_nodes(importer, problem->mesh.scale));
  if (!add_vertices(importer) || !add_cells(importer) || !add_groups(importer))
    return FAIL_MEMORY(importer->error);
  if (draft->cell_count > LIMIT_CELLS)
    return FAIL_INPUT(importer->error, draft->origin, "the mesh has %d cells; the limit is %d",
                      draft->cell_count, LIMIT_CELLS);
  if (importer->file.periodic)
    add_note(importer->import,
             "the mesh file's periodic links are not used; those sides are ordinary boundaries");
  if (msh_lost_groups(&importer->file))
    add_note(importer->import,
             "the mesh file names physical groups, but has no element in any. " GROUPS_SAVE_ALL);
  return import_regions(problem, &importer->file, importer->element_to_cell, draft, importer->error);
}

bool mesh_import(Problem *problem, const char *bytes, size_t size, MeshDraft *draft, MeshImport *import,
                 Error *error) {
  Importer importer = {.draft = draft, .import = import, .error = error};
  draft->origin = (Origin){problem->mesh.file, 0};
  draft->from_file = true;
  bool ok = msh_parse(bytes, size, problem->mesh.file, &importer.file, error) && convert(&importer, problem);
  pool_free(&importer.file.pool);
  pool_free(&importer.scratch);
  return ok;
}
