/* Physical groups: their names, and the entities that carry them. */
#include <stdlib.h>

#include "base/text.h"
#include "base/text_name.h"
#include "mesh/read/msh_reader.h"

/* Version 2.0 names a number in every dimension at once. */
enum { ANY_DIMENSION = 4, MOST_GROUPS_OF_ENTITY = 1000 };

static int64_t make_key(int dimension, int number) {
  return 8 * (int64_t)number + dimension;
}

int msh_scan_dimension(MshScanner *scanner) {
  int dimension = scan_int(scanner);
  return dimension >= 0 && dimension <= 3
             ? dimension
             : scan_fail(scanner, "%d is not a dimension; the file is damaged", dimension);
}

/* A minus sign only reverses an entity within its group. */
static int find_group(MshReader *reader, int dimension, int number) {
  MshFile *file = reader->file;
  int group = tag_map_add(&reader->groups, &reader->scratch, make_key(dimension, abs(number)));
  if (group == MESH_NONE || !MSH_RESERVE(reader, groups, (size_t)group + 1)) {
    scan_fail_memory(&reader->scanner);
    return MESH_NONE;
  }
  if (group == file->group_count)
    file->groups[file->group_count++] = (MeshGroup){.number = abs(number), .dimension = dimension};
  return group;
}

int msh_entity_set(MshReader *reader, int dimension, int tag) {
  int set = tag_map_add(&reader->sets, &reader->scratch, make_key(dimension, tag));
  if (set == MESH_NONE || !MSH_RESERVE(reader, sets, (size_t)set + 1)) {
    scan_fail_memory(&reader->scanner);
    return MESH_NONE;
  }
  reader->file->set_count = reader->sets.count;
  return set;
}

/* A set's groups must be added without another set's in between. */
static bool add_to_set(MshReader *reader, int set, int dimension, int number) {
  MshFile *file = reader->file;
  int group = find_group(reader, dimension, number);
  TRY(group != MESH_NONE && MSH_RESERVE(reader, set_groups, (size_t)reader->set_group_count + 1));
  MshSet *members = file->sets + set;
  if (!members->count)
    members->first = reader->set_group_count;
  for (int i = 0; i < members->count; i++)
    if (file->set_groups[members->first + i] == group)
      return true;
  file->set_groups[reader->set_group_count++] = group;
  members->count++;
  return true;
}

int msh_group_set(MshReader *reader, int dimension, int number) {
  int set = msh_entity_set(reader, dimension, abs(number));
  if (set != MESH_NONE && number && !reader->file->sets[set].count &&
      !add_to_set(reader, set, dimension, number))
    return MESH_NONE;
  return set;
}

/* Names are bytes in the encoding of the system that wrote them. */
static bool name_group(MshReader *reader, int group, MshText name) {
  MshScanner *scanner = &reader->scanner;
  if (name.length >= 2 && name.text[0] == '"' && name.text[name.length - 1] == '"')
    name = (MshText){name.text + 1, name.length - 2};
  char *text;
  if (!text_decode_name(name.text, name.length, scanner->name, &reader->file->pool, &text, &(Error){0}))
    return reader->file->pool.failed ? scan_fail_memory(scanner)
                                     : scan_fail(scanner, "the name of a physical group is not text");
  text = text_trim(text);
  reader->file->groups[group].name = *text ? text : NULL;
  return true;
}

bool msh_read_names(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  scanner->binary = false;
  int count = scan_check_count(scanner, scan_size(scanner), 2, "names");
  for (int i = 0; i < count && !scanner->failed; i++) {
    const char *line = scanner->at;
    int dimension = ANY_DIMENSION, number = scan_int(scanner);
    char next = scanner->at[strspn(scanner->at, " \t")];
    if (next == '-' || (next >= '0' && next <= '9')) {
      scanner->at = line;
      dimension = msh_scan_dimension(scanner);
      number = scan_int(scanner);
    }
    int group = find_group(reader, dimension, number);
    TRY(group != MESH_NONE && name_group(reader, group, scan_rest_of_line(scanner)));
  }
  return !scanner->failed;
}

static void skip_ints(MshScanner *scanner, int64_t count, int each, const char *things) {
  for (int i = scan_check_count(scanner, count, each, things); i > 0 && !scanner->failed; i--)
    for (int j = 0; j < each; j++)
      scan_tag(scanner);
}

/* Version 4.0 counts partitions with an int. */
static int64_t scan_partition_count(MshReader *reader) {
  return reader->version == MSH_4_0 ? scan_tag(&reader->scanner) : scan_size(&reader->scanner);
}

bool msh_note_partition(MshReader *reader, int dimension, int64_t partition) {
  return tag_map_add(&reader->partitions[dimension], &reader->scratch, partition) != MESH_NONE ||
         scan_fail_memory(&reader->scanner);
}

/* A seam between partitions repeats the groups of the entity that it cuts, which are not its own. */
static bool read_entity(MshReader *reader, int dimension, bool partitioned) {
  MshScanner *scanner = &reader->scanner;
  int set = msh_entity_set(reader, dimension, scan_int(scanner));
  TRY(set != MESH_NONE);
  reader->file->sets[set].count = 0;
  bool seam = false;
  if (partitioned) {
    seam = scan_int(scanner) != dimension;
    scan_tag(scanner);
    for (int i = scan_check_count(scanner, scan_partition_count(reader), 1, "partitions");
         i > 0 && !scanner->failed; i--)
      reader->file->sets[set].partition = scan_int(scanner);
  }
  scan_skip_doubles(scanner, dimension == 0 && reader->version == MSH_4_1 ? 3 : 6);
  int count = scan_check_count(scanner, scan_size(scanner), 1, "physical groups");
  if (count > MOST_GROUPS_OF_ENTITY)
    return scan_fail(scanner, "an entity is in %d physical groups; the limit is %d", count,
                     MOST_GROUPS_OF_ENTITY);
  for (int i = 0; i < count; i++) {
    int number = scan_int(scanner);
    TRY(!scanner->failed && (seam || !number || add_to_set(reader, set, dimension, number)));
  }
  if (dimension > 0)
    skip_ints(scanner, scan_size(scanner), 1, "bounding entities");
  return !scanner->failed;
}

bool msh_read_entities(MshReader *reader, bool partitioned) {
  MshScanner *scanner = &reader->scanner;
  if (partitioned) {
    int64_t declared = scan_partition_count(reader);
    reader->file->partitions.declared = declared > 0 && declared <= INT_MAX ? (int)declared : 0;
    skip_ints(scanner, scan_partition_count(reader), 2, "ghost entities");
  }
  int counts[4];
  for (int dimension = 0; dimension < 4; dimension++)
    counts[dimension] = scan_check_count(scanner, scan_size(scanner), 5, "entities");
  for (int dimension = 0; dimension < 4; dimension++)
    for (int i = 0; i < counts[dimension]; i++)
      TRY(read_entity(reader, dimension, partitioned));
  return !scanner->failed;
}

static int compare_groups(const void *first, const void *second) {
  const MeshGroup *a = first, *b = second;
  if (a->dimension != b->dimension)
    return b->dimension - a->dimension;
  return order_of(a->number, b->number);
}

bool msh_sort_groups(MshReader *reader) {
  MshFile *file = reader->file;
  MeshGroup *sorted = POOL_NEW(&file->pool, MeshGroup, file->group_count);
  int *places = POOL_NEW(&reader->scratch, int, file->group_count), count = 0;
  if (!sorted || !places)
    return scan_fail_memory(&reader->scanner);
  for (int i = 0; i < file->group_count; i++) {
    MeshGroup group = file->groups[i];
    int named = tag_map_find(&reader->groups, make_key(ANY_DIMENSION, group.number));
    if (!group.name && named != MESH_NONE)
      group.name = file->groups[named].name;
    if (group.dimension != ANY_DIMENSION)
      sorted[count++] = group;
  }
  qsort(sorted, (size_t)count, sizeof *sorted, compare_groups);
  for (int i = 0; i < count; i++)
    places[tag_map_find(&reader->groups, make_key(sorted[i].dimension, sorted[i].number))] = i;
  for (int i = 0; i < reader->set_group_count; i++)
    file->set_groups[i] = places[file->set_groups[i]];
  file->groups = sorted;
  file->group_count = count;
  return true;
}

bool msh_lost_groups(const MshFile *file) {
  for (int set = 0; set < file->set_count; set++)
    if (file->sets[set].count)
      return false;
  return file->version_2 && file->group_count;
}
