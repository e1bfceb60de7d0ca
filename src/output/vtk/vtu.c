/* An appended array is a header of UInt64 (the number of blocks, the size of a block, the size of a shorter
 * last block or 0, then each block's packed size) and the blocks' zlib streams.
 *
 * The arrays are stored in the reverse of the order in which the XML lists them. meshio finds each by the
 * first element with its offset, and rewrites the offsets as it goes, so in any other order it may mistake
 * one. */
#include "output/vtk/vtu.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "output/files/packer.h"

enum { BLOCK_BYTES = 1 << 18, VTK_LINE = 3, VTK_TRIANGLE = 5, VTK_TETRA = 10, MOST_NAMED_REGIONS = 1000 };

/* Gives `count` items from `first` on, either in place or made in `scratch`. */
typedef const void *(*Items)(const void *source, size_t first, size_t count, void *scratch);

typedef struct {
  const char *name, *type;
  size_t item_size;
  int components;
  Items items;
} ArrayKind;

typedef struct {
  ArrayKind kind;
  size_t offset;
} PackedField;

struct Vtu {
  Pool pool;
  Packer *packer;
  void *scratch; /* BLOCK_BYTES */
  size_t point_count, piece_count;
  int rank_count;
  Buffer region_names, geometry_xml, geometry; /* the same in every file */
  Buffer xml, fields;
  PackedField *packed; /* the latest snapshot's */
  size_t packed_capacity;
};

static const void *doubles(const void *source, size_t first, size_t count, void *scratch) {
  (void)count, (void)scratch;
  return (const double *)source + first;
}

static const void *floats(const void *source, size_t first, size_t count, void *scratch) {
  const double *values = (const double *)source + first;
  for (size_t i = 0; i < count; i++)
    ((float *)scratch)[i] = (float)values[i];
  return scratch;
}

static const void *corners(const void *grid, size_t first, size_t count, void *scratch) {
  (void)count, (void)scratch;
  return ((const SampleGrid *)grid)->piece_points + first;
}

static const void *corner_ends(const void *grid, size_t first, size_t count, void *scratch) {
  int corner_count = ((const SampleGrid *)grid)->dimension + 1;
  for (size_t i = 0; i < count; i++)
    ((int *)scratch)[i] = (int)(first + i + 1) * corner_count;
  return scratch;
}

static const void *piece_types(const void *grid, size_t first, size_t count, void *scratch) {
  (void)first;
  static const int TYPES[] = {VTK_LINE, VTK_TRIANGLE, VTK_TETRA};
  return memset(scratch, TYPES[((const SampleGrid *)grid)->dimension - 1], count);
}

static const void *region_numbers(const void *grid, size_t first, size_t count, void *scratch) {
  const int *regions = ((const SampleGrid *)grid)->piece_region + first;
  for (size_t i = 0; i < count; i++)
    ((int *)scratch)[i] = regions[i] + 1;
  return scratch;
}

static const ArrayKind region_kind = {"region", "Int32", 4, 1, region_numbers};
static const ArrayKind points_kind = {"Points", "Float64", 8, 3, doubles};

static void pack_array(Vtu *vtu, const ArrayKind *kind, const void *source, size_t count, PackEffort effort,
                       Buffer *out) {
  size_t per_block = BLOCK_BYTES / kind->item_size, blocks = (count + per_block - 1) / per_block;
  uint64_t header[] = {blocks, BLOCK_BYTES, count % per_block * kind->item_size};
  buffer_add(out, header, sizeof header);
  size_t sizes_at = out->size;
  if (!buffer_room(out, blocks * sizeof(uint64_t)))
    return;
  out->size += blocks * sizeof(uint64_t);
  for (size_t block = 0; block < blocks; block++) {
    size_t first = block * per_block, length = count - first < per_block ? count - first : per_block;
    size_t before = out->size;
    const void *items = kind->items(source, first, length, vtu->scratch);
    packer_add(vtu->packer, effort, items, length * kind->item_size, out);
    uint64_t packed = out->size - before;
    memcpy(out->bytes + sizes_at + block * sizeof packed, &packed, sizeof packed);
  }
}

/* Leaves the element open. meshio makes a column of an array that states its one component. */
static void describe_array(Buffer *xml, const char *element, const ArrayKind *kind) {
  buffer_format(xml, "<%s type=\"%s\"", element, kind->type);
  if (kind->components > 1)
    buffer_format(xml, " NumberOfComponents=\"%d\"", kind->components);
  buffer_text(xml, " Name=\"");
  buffer_escaped(xml, kind->name, SIZE_MAX);
  buffer_text(xml, "\"");
}

static void describe_appended(Buffer *xml, const ArrayKind *kind, size_t offset) {
  describe_array(xml, "DataArray", kind);
  buffer_format(xml, " format=\"appended\" offset=\"%zu\"/>\n", offset);
}

static void encode_geometry(Vtu *vtu, const SampleGrid *grid) {
  size_t pieces = grid->piece_count;
  struct {
    ArrayKind kind;
    const void *source;
    size_t count;
    const char *xml_after;
  } arrays[] = {
      {region_kind, grid, pieces, "</CellData>\n<Points>\n"},
      {points_kind, grid->points, 3 * grid->point_count, "</Points>\n<Cells>\n"},
      {{"connectivity", "Int32", 4, 1, corners}, grid, pieces * (size_t)(grid->dimension + 1), ""},
      {{"offsets", "Int32", 4, 1, corner_ends}, grid, pieces, ""},
      {{"types", "UInt8", 1, 1, piece_types}, grid, pieces, "</Cells>\n"},
  };
  enum { COUNT = sizeof arrays / sizeof *arrays };
  size_t offsets[COUNT];
  for (int i = COUNT - 1; i >= 0; i--) {
    offsets[i] = vtu->geometry.size;
    pack_array(vtu, &arrays[i].kind, arrays[i].source, arrays[i].count, PACK_ALWAYS, &vtu->geometry);
  }
  buffer_text(&vtu->geometry_xml, "<CellData>\n");
  for (int i = 0; i < COUNT; i++) {
    describe_appended(&vtu->geometry_xml, &arrays[i].kind, offsets[i]);
    buffer_text(&vtu->geometry_xml, arrays[i].xml_after);
  }
}

/* The names' bytes, with a 0 after each. meshio refuses a file with an array of type String. */
static void encode_name_bytes(Buffer *xml, const SeriesLayout *layout) {
  size_t size = 0;
  for (int region = 0; region < layout->region_count; region++)
    size += strlen(layout->region_names[region]) + 1;
  buffer_format(xml,
                "<DataArray type=\"UInt8\" Name=\"region_names\" NumberOfTuples=\"%zu\" format=\"ascii\">\n",
                size);
  for (int region = 0; region < layout->region_count; region++) {
    for (const char *c = layout->region_names[region]; *c; c++)
      buffer_format(xml, "%d ", (unsigned char)*c);
    buffer_text(xml, "0\n");
  }
  buffer_text(xml, "</DataArray>\n");
}

/* People read the names from an array for each region, which holds its number. */
static void encode_region_names(Buffer *xml, const SeriesLayout *layout) {
  if (!layout->region_names || layout->region_count == 0)
    return;
  buffer_text(xml, "<FieldData>\n");
  encode_name_bytes(xml, layout);
  for (int region = 0; region < layout->region_count && region < MOST_NAMED_REGIONS; region++) {
    buffer_text(xml, "<DataArray type=\"Int32\" Name=\"region.");
    buffer_escaped(xml, layout->region_names[region], SIZE_MAX);
    buffer_format(xml, "\" NumberOfTuples=\"1\" format=\"ascii\">%d</DataArray>\n", region + 1);
  }
  buffer_text(xml, "</FieldData>\n");
}

static bool encode_layout(Vtu *vtu, const SeriesLayout *layout, Error *error) {
  vtu->point_count = layout->grid->point_count;
  vtu->piece_count = layout->grid->piece_count;
  vtu->rank_count = layout->rank_count;
  if (vtu->piece_count > INT_MAX / 4)
    return FAIL_RUN(error, "%zu pieces are too many for one VTK file; use more ranks, or snapshots = no",
                    vtu->piece_count);
  vtu->packer = packer_create();
  vtu->scratch = pool_array(&vtu->pool, BLOCK_BYTES, 1);
  if (!vtu->packer || !vtu->scratch)
    return FAIL_MEMORY(error);
  encode_geometry(vtu, layout->grid);
  encode_region_names(&vtu->region_names, layout);
  return !(vtu->geometry.pool.failed || vtu->geometry_xml.pool.failed || vtu->region_names.pool.failed) ||
         FAIL_MEMORY(error);
}

Vtu *vtu_create(const SeriesLayout *layout, Error *error) {
  Vtu *vtu = POOL_OWNER(Vtu);
  if (vtu ? encode_layout(vtu, layout, error) : FAIL_MEMORY(error))
    return vtu;
  vtu_free(vtu);
  return NULL;
}

void vtu_free(Vtu *vtu) {
  if (!vtu)
    return;
  packer_free(vtu->packer);
  buffer_free(&vtu->region_names);
  buffer_free(&vtu->geometry_xml);
  buffer_free(&vtu->geometry);
  buffer_free(&vtu->xml);
  buffer_free(&vtu->fields);
  pool_free(&vtu->pool);
}

/* True if the largest value neither overflows a float nor leaves it too few digits. */
static bool fits_float(const double *values, size_t count) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (size_t i = 0; i < count; i++)
    largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
  return largest == 0 || (largest >= FLT_MIN / FLT_EPSILON && largest <= FLT_MAX);
}

/* Ranks would have to agree on a narrower type, so they keep the wide one. */
static ArrayKind field_kind(const Vtu *vtu, const SampleField *fields, int index) {
  const SampleField *field = &fields[index];
  if (index > 0 && vtu->rank_count <= 1 &&
      fits_float(field->values, vtu->point_count * (size_t)field->components))
    return (ArrayKind){field->name, "Float32", 4, field->components, floats};
  return (ArrayKind){field->name, "Float64", 8, field->components, doubles};
}

static void start_file(Buffer *xml, const char *type) {
  xml->size = 0;
  buffer_format(xml,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%s\" "
                "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<%s>\n",
                type, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", type);
}

/* Makes the first scalar and the first vector field the active ones. */
static void start_point_data(Buffer *xml, const char *element, const SampleField *fields, int field_count) {
  buffer_format(xml, "<%s", element);
  bool named[2] = {false, false};
  for (int i = 0; i < field_count; i++) {
    bool vector = fields[i].components == 3;
    if (named[vector])
      continue;
    named[vector] = true;
    buffer_text(xml, vector ? " Vectors=\"" : " Scalars=\"");
    buffer_escaped(xml, fields[i].name, SIZE_MAX);
    buffer_text(xml, "\"");
  }
  buffer_text(xml, ">\n");
}

static bool encode_fields(Vtu *vtu, const SampleField *fields, int field_count) {
  PackedField *packed =
      pool_reserve(&vtu->pool, vtu->packed, &vtu->packed_capacity, (size_t)field_count, sizeof *packed);
  TRY(packed);
  vtu->packed = packed;
  vtu->fields.size = 0;
  for (int i = field_count - 1; i >= 0; i--) {
    packed[i] = (PackedField){field_kind(vtu, fields, i), vtu->geometry.size + vtu->fields.size};
    pack_array(vtu, &packed[i].kind, fields[i].values, vtu->point_count * (size_t)fields[i].components,
               PACK_IF_CHEAP, &vtu->fields);
  }
  for (int i = 0; i < field_count; i++)
    describe_appended(&vtu->xml, &packed[i].kind, packed[i].offset);
  return !vtu->fields.pool.failed;
}

bool vtu_write(Vtu *vtu, const SampleField *fields, int field_count, Folder *folder, const char *name,
               Error *error) {
  Buffer *xml = &vtu->xml;
  start_file(xml, "UnstructuredGrid");
  buffer_add(xml, vtu->region_names.bytes, vtu->region_names.size);
  buffer_format(xml, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n", vtu->point_count,
                vtu->piece_count);
  start_point_data(xml, "PointData", fields, field_count);
  if (!encode_fields(vtu, fields, field_count))
    return FAIL_MEMORY(error);
  buffer_text(xml, "</PointData>\n");
  buffer_add(xml, vtu->geometry_xml.bytes, vtu->geometry_xml.size);
  buffer_text(xml, "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
  if (xml->pool.failed)
    return FAIL_MEMORY(error);
  char end[] = "\n</AppendedData>\n</VTKFile>\n";
  struct iovec parts[] = {{xml->bytes, xml->size},
                          {vtu->geometry.bytes, vtu->geometry.size},
                          {vtu->fields.bytes, vtu->fields.size},
                          {end, sizeof end - 1}};
  return folder_write_parts(folder, name, parts, 4, false, error);
}

static void describe_shared(Buffer *xml, const ArrayKind *kind, const char *after) {
  describe_array(xml, "PDataArray", kind);
  buffer_format(xml, "/>\n%s", after);
}

bool vtu_write_index(Vtu *vtu, const SampleField *fields, int field_count, Folder *folder, const char *stem,
                     Error *error) {
  Buffer *xml = &vtu->xml;
  start_file(xml, "PUnstructuredGrid");
  start_point_data(xml, "PPointData", fields, field_count);
  for (int i = 0; i < field_count; i++) {
    ArrayKind kind = field_kind(vtu, fields, i);
    describe_shared(xml, &kind, "");
  }
  buffer_text(xml, "</PPointData>\n<PCellData>\n");
  describe_shared(xml, &region_kind, "</PCellData>\n<PPoints>\n");
  describe_shared(xml, &points_kind, "</PPoints>\n");
  for (int rank = 0; rank < vtu->rank_count; rank++)
    buffer_format(xml, "<Piece Source=\"%s_%d.vtu\"/>\n", stem, rank);
  buffer_text(xml, "</PUnstructuredGrid>\n</VTKFile>\n");
  char name[NAME_MAX + 1];
  snprintf(name, sizeof name, "%s.pvtu", stem);
  return buffer_write(xml, folder, name, error);
}
