/* Nodes and elements. */
#include "mesh/read/msh_reader.h"

/* Incomplete elements lack only inner nodes, which a cell's shape does not depend on. */
static const MshType TYPES[] = {
    {2, 2, 3, 1, 3},   {4, 3, 4, 1, 4},   {3, 2, 4, 1, 4},   {1, 1, 2, 1, 2},   {15, 0, 1, 1, 1},
    {8, 1, 2, 2, 3},   {26, 1, 2, 3, 4},  {27, 1, 2, 4, 5},  {28, 1, 2, 5, 6},  {9, 2, 3, 2, 6},
    {20, 2, 3, 3, 9},  {21, 2, 3, 3, 10}, {22, 2, 3, 4, 12}, {23, 2, 3, 4, 15}, {24, 2, 3, 5, 15},
    {25, 2, 3, 5, 21}, {16, 2, 4, 2, 8},  {10, 2, 4, 2, 9},  {39, 2, 4, 3, 12}, {36, 2, 4, 3, 16},
    {40, 2, 4, 4, 16}, {37, 2, 4, 4, 25}, {41, 2, 4, 5, 20}, {38, 2, 4, 5, 36}, {11, 3, 4, 2, 10},
    {29, 3, 4, 3, 20}, {30, 3, 4, 4, 35},
};

static const char *unsupported_solid(int code) {
  if (code == 5 || code == 12 || code == 17 || (code >= 92 && code <= 105))
    return "hexahedra";
  if (code == 6 || code == 13 || code == 18 || code == 90 || code == 91 || (code >= 106 && code <= 117))
    return "prisms";
  if (code == 7 || code == 14 || code == 19 || (code >= 118 && code <= 132))
    return "pyramids";
  return NULL;
}

/* NULL after a failure. */
static const MshType *scan_type(MshScanner *scanner) {
  int code = scan_int(scanner);
  for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++)
    if (TYPES[i].code == code)
      return TYPES + i;
  if (unsupported_solid(code))
    scan_fail(scanner,
              "the mesh has %s, but a solid must be made of tetrahedra; in Gmsh, mesh it without Recombine",
              unsupported_solid(code));
  else
    scan_fail(scanner,
              "elements of type %d are not supported; use triangles or quadrilaterals of order 1 to 5, or "
              "complete tetrahedra of order 1 to 4",
              code);
  return NULL;
}

/* Reads a node's coordinates. A tag may come twice, as in files that were joined, if it is the same point. */
static bool read_node(MshReader *reader, int64_t tag) {
  MshScanner *scanner = &reader->scanner;
  MshFile *file = reader->file;
  Point point;
  for (int axis = 0; axis < 3; axis++)
    point.at[axis] = scan_double(scanner);
  TRY(!scanner->failed);
  int node = tag_map_add(&reader->nodes, &reader->scratch, tag);
  if (node == MESH_NONE)
    return scan_fail_memory(scanner);
  if (node < file->node_count)
    return point_magnitude(point_minus(point, point_load(file->coordinates + 3 * (size_t)node))) == 0 ||
           scan_fail(scanner, "node %lld is given twice, at different places", (long long)tag);
  TRY(MSH_RESERVE(reader, coordinates, 3 * (size_t)node + 3));
  memcpy(file->coordinates + 3 * (size_t)file->node_count++, point.at, sizeof point.at);
  return true;
}

/* In version 2 the counts are text even in a binary file. */
static int scan_version_2_count(MshScanner *scanner, int least_numbers, const char *things) {
  scanner->binary = false;
  int count = scan_check_count(scanner, scan_size(scanner), least_numbers, things);
  scanner->binary = scanner->binary_file;
  if (scanner->binary)
    scan_rest_of_line(scanner);
  return count;
}

static bool read_version_2_nodes(MshReader *reader, bool parametric) {
  MshScanner *scanner = &reader->scanner;
  for (int i = scan_version_2_count(scanner, 4, "nodes"); i > 0; i--) {
    TRY(read_node(reader, scan_tag(scanner)));
    if (parametric) {
      int dimension = msh_scan_dimension(scanner);
      scan_tag(scanner);
      scan_skip_doubles(scanner, dimension % 3); /* nodes inside a volume have no parameters */
    }
  }
  return !scanner->failed;
}

static int scan_block_count(MshReader *reader, int least_numbers, const char *things) {
  MshScanner *scanner = &reader->scanner;
  int blocks = scan_check_count(scanner, scan_size(scanner), 4, "blocks");
  scan_check_count(scanner, scan_size(scanner), least_numbers, things);
  for (int i = 0; i < 2 && reader->version == MSH_4_1; i++)
    scan_size(scanner); /* the least and the greatest tag */
  return blocks;
}

/* Returns the dimension of a block's entity. */
static int scan_block_entity(MshReader *reader, int *tag) {
  if (reader->version == MSH_4_0)
    *tag = scan_int(&reader->scanner);
  int dimension = msh_scan_dimension(&reader->scanner);
  if (reader->version == MSH_4_1)
    *tag = scan_int(&reader->scanner);
  return dimension;
}

static int64_t scan_item_tag(MshScanner *scanner, MshVersion version) {
  return version == MSH_4_1 ? scan_size(scanner) : scan_tag(scanner);
}

/* Version 4.1 lists a block's tags before its coordinates; a second scanner then goes over the tags. */
static bool read_node_block(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  int entity = 0, dimension = scan_block_entity(reader, &entity);
  int parameters = scan_int(scanner) ? dimension : 0;
  int count = scan_check_count(scanner, scan_size(scanner), 4, "nodes");
  MshScanner list = *scanner, *tags = reader->version == MSH_4_1 ? &list : scanner;
  for (int i = 0; i < count && tags == &list; i++)
    scan_size(scanner);
  for (int i = 0; i < count && !scanner->failed; i++) {
    TRY(read_node(reader, scan_item_tag(tags, reader->version)));
    scan_skip_doubles(scanner, parameters);
  }
  return !scanner->failed;
}

bool msh_read_nodes(MshReader *reader, bool parametric) {
  if (reader->version == MSH_2)
    return read_version_2_nodes(reader, parametric);
  for (int i = scan_block_count(reader, 4, "nodes"); i > 0; i--)
    TRY(read_node_block(reader));
  return !reader->scanner.failed;
}

/* Reads an element's nodes. */
static bool read_element(MshReader *reader, const MshType *type, int set) {
  MshScanner *scanner = &reader->scanner;
  MshFile *file = reader->file;
  int first = reader->element_node_count;
  TRY(set != MESH_NONE && MSH_RESERVE(reader, elements, (size_t)file->element_count + 1));
  TRY(MSH_RESERVE(reader, element_nodes, (size_t)first + (size_t)type->node_count));
  for (int i = 0; i < type->node_count; i++) {
    int64_t tag = scan_item_tag(scanner, reader->version);
    int node = file->element_nodes[first + i] = tag_map_find(&reader->nodes, tag);
    if (node == MESH_NONE)
      return scan_fail(scanner, "an element uses node %lld, which no $Nodes section before it has",
                       (long long)tag);
  }
  reader->element_node_count += type->node_count;
  file->elements[file->element_count++] = (MshElement){type, first, set};
  return !scanner->failed;
}

/* The first tag is the physical group; then come the entity, a count of partitions, the owner, and those in
 * which the element is a ghost. */
static bool read_version_2_element(MshReader *reader, const MshType *type, int tag_count) {
  enum { OWNER = 3 };
  int number = tag_count ? scan_int(&reader->scanner) : 0;
  for (int i = 1; i < tag_count; i++) {
    int64_t tag = scan_tag(&reader->scanner);
    TRY(i != OWNER || tag < 1 || tag > INT_MAX || msh_note_partition(reader, type->dimension, tag));
    reader->file->partitions.ghosts |= i > OWNER && tag < 0;
  }
  return read_element(reader, type, msh_group_set(reader, type->dimension, number));
}

/* Text gives the type and the number of tags with each element, binary once for a run of them. */
static bool read_version_2_elements(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  int left = scan_version_2_count(scanner, 4, "elements");
  while (left > 0) {
    if (!scanner->binary)
      scan_tag(scanner);
    const MshType *type = scan_type(scanner);
    int run = scanner->binary ? scan_int(scanner) : 1;
    if (run < 0 || run > left)
      return scan_fail(scanner, "a run of %d elements does not fit their count; the file is damaged", run);
    int tag_count = scan_check_count(scanner, scan_int(scanner), 1, "tags");
    TRY(type && !scanner->failed);
    for (left -= run; run > 0; run--) {
      if (scanner->binary)
        scan_tag(scanner);
      TRY(read_version_2_element(reader, type, tag_count));
    }
  }
  return !scanner->failed;
}

static bool read_element_block(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  int entity = 0, dimension = scan_block_entity(reader, &entity);
  const MshType *type = scan_type(scanner);
  TRY(type);
  if (type->dimension != dimension)
    return scan_fail(scanner, "an entity of dimension %d has elements of dimension %d; the file is damaged",
                     dimension, type->dimension);
  int set = msh_entity_set(reader, dimension, entity);
  int count = scan_check_count(scanner, scan_size(scanner), 1 + type->node_count, "elements");
  for (int i = 0; i < count; i++) {
    scan_item_tag(scanner, reader->version);
    TRY(read_element(reader, type, set));
  }
  /* Each file of a split mesh may list the entities of all partitions, so only elements count. */
  int partition = set != MESH_NONE && count > 0 ? reader->file->sets[set].partition : 0;
  return !scanner->failed && (partition < 1 || msh_note_partition(reader, dimension, partition));
}

bool msh_read_elements(MshReader *reader) {
  if (reader->version == MSH_2)
    return read_version_2_elements(reader);
  for (int i = scan_block_count(reader, 2, "elements"); i > 0; i--)
    TRY(read_element_block(reader));
  return !reader->scanner.failed;
}
