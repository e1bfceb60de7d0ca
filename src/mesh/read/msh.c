/* The header and the sequence of sections. */
#include "base/text.h"
#include "mesh/read/msh_reader.h"

#define SAVE_AGAIN "In Gmsh, save it with File > Export in version 4 or 2"

typedef struct {
  const char *start, *what;
} Signature;

static const char *foreign_kind(const char *text) {
  static const Signature SIGNATURES[] = {
      {"$NOD", "a mesh in Gmsh's version 1"},
      {"\x1f\x8b", "compressed with gzip; unpack it first"},
      {"PK\x03\x04", "a zip archive; unpack it first"},
      {"version https://git-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'"},
      {"(", "an ANSYS Fluent mesh"},
      {"MESH", "a GiD mesh"},
      {"MeshVersionFormatted", "a Medit mesh"},
      {"# vtk", "a VTK file"},
      {"<", "XML or HTML"},
      {"\x89HDF", "an HDF5 file"},
      {"ISO-10303", "STEP geometry, which must be meshed first"},
      {"solid", "an STL surface"},
      {"//", "a .geo script, which must be meshed first"},
      {"SetFactory", "a .geo script, which must be meshed first"},
      {"Point", "a .geo script, which must be meshed first"},
  };
  for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++)
    if (!strncmp(text, SIGNATURES[i].start, strlen(SIGNATURES[i].start)))
      return SIGNATURES[i].what;
  return NULL;
}

static bool refuse_foreign(MshScanner *scanner) {
  const char *kind = foreign_kind(scanner->item);
  return scan_fail(
      scanner,
      "this is not a Gmsh mesh of version 2 or 4: it does not start with $MeshFormat%s%s. " SAVE_AGAIN,
      kind ? ". It seems to be " : "", kind ? kind : "");
}

/* A binary file starts with the int 1 in the byte order of the rest. */
static bool read_byte_order(MshScanner *scanner) {
  scan_rest_of_line(scanner);
  scanner->binary = true;
  scanner->swapped = false;
  int64_t one = scan_tag(scanner);
  scanner->swapped = one == 1 << 24;
  return one == 1 || scanner->swapped ||
         scan_fail(scanner, "the mark of the byte order is missing; the binary file was damaged, perhaps by "
                            "a transfer as text");
}

static bool read_format(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  scanner->binary = false;
  double number = scan_double(scanner);
  int type = scan_int(scanner), width = scan_int(scanner);
  MshVersion version = number >= 2 && number < 3 ? MSH_2
                       : number == 4             ? MSH_4_0
                       : number == 4.1           ? MSH_4_1
                                                 : MSH_NO_VERSION;
  if (!version)
    return scan_fail(scanner, "version %g of the .msh format is not supported. " SAVE_AGAIN, number);
  if (reader->version && version != reader->version)
    return scan_fail(scanner, "the file joins parts in different versions of the format. " SAVE_AGAIN);
  if (type != 0 && type != 1)
    return scan_fail(scanner, "the file type is %d, but must be 0 for ASCII or 1 for binary", type);
  if (type && width != 8 && (width != 4 || version != MSH_4_1))
    return scan_fail(scanner, "binary numbers of %d bytes are not supported; save the mesh as ASCII", width);
  reader->version = version;
  scanner->size_bytes = width;
  scanner->binary_file = type;
  return !type || read_byte_order(scanner);
}

static bool section_is(const MshScanner *scanner, const char *name) {
  return !strcmp(scanner->section, name);
}

static bool read_section(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  bool ok;
  scanner->binary = scanner->binary_file;
  reader->file->periodic |= section_is(scanner, "Periodic");
  if (section_is(scanner, "MeshFormat"))
    ok = read_format(reader);
  else if (section_is(scanner, "PhysicalNames"))
    ok = msh_read_names(reader);
  else if (section_is(scanner, "Nodes") || section_is(scanner, "ParametricNodes"))
    ok = msh_read_nodes(reader, section_is(scanner, "ParametricNodes"));
  else if (section_is(scanner, "Elements"))
    ok = msh_read_elements(reader);
  else if (reader->version != MSH_2 &&
           (section_is(scanner, "Entities") || section_is(scanner, "PartitionedEntities")))
    ok = msh_read_entities(reader, section_is(scanner, "PartitionedEntities"));
  else
    return scan_skip_section(scanner);
  return ok && scan_close_section(scanner);
}

static bool opens_section(MshText line) {
  return line.length > 1 && line.text[0] == '$' && strncmp(line.text, "$End", 4) != 0;
}

static void count_partitions(MshReader *reader) {
  const TagMap *owners = &reader->partitions[reader->partitions[3].count ? 3 : 2];
  reader->file->partitions.held = owners->count;
  reader->file->partitions.first = owners->count ? (int)owners->tags[0] : 0;
}

/* As in Gmsh, text between the sections is ignored. */
static bool read_sections(MshReader *reader) {
  MshScanner *scanner = &reader->scanner;
  if (scan_at_end(scanner))
    return scan_fail(scanner, "the mesh file is empty");
  while (!scan_at_end(scanner)) {
    MshText word = scan_word(scanner);
    if (!reader->version && !msh_text_is(word, "$MeshFormat") && !msh_text_is(word, "$Comments"))
      return refuse_foreign(scanner);
    scan_rest_of_line(scanner);
    if (!opens_section(word))
      continue;
    size_t length = word.length < sizeof scanner->section ? word.length - 1 : sizeof scanner->section - 1;
    for (size_t i = 0; i < length; i++)
      scanner->section[i] =
          (char)(word.text[i + 1] > ' ' && word.text[i + 1] <= '~' ? word.text[i + 1] : '?');
    scanner->section[length] = '\0';
    TRY(read_section(reader));
  }
  if (!reader->file->element_count)
    return scan_fail(scanner, "the file has no elements: it is truncated, or was saved before meshing");
  reader->file->version_2 = reader->version == MSH_2;
  count_partitions(reader);
  return msh_sort_groups(reader);
}

/* An editor may have saved an ASCII mesh with a byte-order mark, or as UTF-16 or UTF-32. */
static bool start_scanner(MshReader *reader, const char *bytes, size_t size) {
  MshScanner *scanner = &reader->scanner;
  bool wide = size >= 4 &&
              (memchr(bytes, '$', 2) || !memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2) ||
               !memcmp(bytes, "\0\0\xFE\xFF", 4)) &&
              memchr(bytes, 0, 4);
  if (wide) {
    char *text;
    TRY(text_decode(bytes, size, scanner->name, &reader->scratch, &text, scanner->error));
    bytes = text;
    size = strlen(text);
  }
  scanner->start = scanner->item = bytes;
  scanner->at = bytes + (strncmp(bytes, "\xEF\xBB\xBF", 3) ? 0 : 3);
  scanner->end = bytes + size;
  return true;
}

bool msh_parse(const char *bytes, size_t size, const char *name, MshFile *file, Error *error) {
  MshReader reader = {.scanner = {.name = name, .error = error}, .file = file};
  bool ok = start_scanner(&reader, bytes, size) && read_sections(&reader);
  pool_free(&reader.scratch);
  return ok;
}
