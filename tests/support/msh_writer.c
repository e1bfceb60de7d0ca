#include "support/msh_writer.h"

#include <stdarg.h>
#include <stdlib.h>

#include "support/problems.h"
#include "support/test.h"

typedef struct {
  const MshModel *model;
  MshForm form;
  MshBytes *out;
} Writer;

void model_add(MshModel *model, int type, int dimension, int count, const Point *points, int group,
               int other_group, bool share) {
  ck_assert(model->element_count < COUNT(model->elements) &&
            model->node_count + count <= COUNT(model->nodes));
  ModelElement *element = model->elements + model->element_count++;
  *element = (ModelElement){
      .type = type, .dimension = dimension, .node_count = count, .groups = {group, other_group}};
  for (int i = 0; i < count; i++) {
    int node = share ? 0 : model->node_count;
    while (node < model->node_count && point_distance(model->nodes[node], points[i]) > 1e-14)
      node++;
    if (node == model->node_count)
      model->nodes[model->node_count++] = points[i];
    element->nodes[i] = node;
  }
}

static void put_byte(Writer *writer, char byte) {
  if (writer->out->size + 1 >= sizeof writer->out->bytes)
    ck_abort_msg("the model is too large");
  writer->out->bytes[writer->out->size++] = byte;
}

__attribute__((format(printf, 2, 3))) static void put_text(Writer *writer, const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  for (const char *c = text; *c; c++) {
    if (*c == '\n' && writer->form.windows)
      put_byte(writer, '\r');
    put_byte(writer, *c);
  }
}

static void put_binary(Writer *writer, uint64_t bits, int width) {
  for (int i = 0; i < width; i++)
    put_byte(writer, (char)(bits >> 8 * (writer->form.swapped ? width - 1 - i : i)));
}

/* One line of numbers. In `kinds`, i is an int, s a size, t whichever a tag is, and d a double. */
static void put(Writer *writer, const char *kinds, const double *values) {
  MshForm form = writer->form;
  for (int i = 0; kinds[i]; i++) {
    bool wide = !form.narrow && (kinds[i] == 's' || (kinds[i] == 't' && form.version == 41));
    uint64_t bits;
    memcpy(&bits, values + i, sizeof bits);
    if (!form.binary)
      put_text(writer, kinds[i + 1] ? "%.17g " : "%.17g\n", values[i]);
    else if (kinds[i] == 'd')
      put_binary(writer, bits, 8);
    else
      put_binary(writer, (uint64_t)(int64_t)values[i], wide ? 8 : 4);
  }
}

#define PUT(writer, kinds, ...) put(writer, kinds, (const double[]){__VA_ARGS__})

static double node_tag(const Writer *writer, int node) {
  return (writer->form.version == 41 && !writer->form.narrow ? 5e12 : 2e9) - 1009 * node;
}

static void put_end(Writer *writer, const char *section) {
  put_text(writer, "%s$End%s\n", writer->form.binary ? "\n" : "", section);
}

static int group_count(const ModelElement *element) {
  return (element->groups[0] != 0) + (element->groups[1] != 0);
}

static void put_element_nodes(Writer *writer, const ModelElement *element) {
  double tags[20];
  char kinds[21] = "";
  for (int i = 0; i < element->node_count; i++)
    kinds[i] = 't', tags[i] = node_tag(writer, element->nodes[i]);
  put(writer, kinds, tags);
}

/* An element is repeated for each of its groups. */
static void put_version_2(Writer *writer) {
  const MshModel *model = writer->model;
  const char *section = writer->form.parametric ? "ParametricNodes" : "Nodes";
  put_text(writer, "$%s\n%d\n", section, model->node_count);
  for (int i = 0; i < model->node_count; i++) {
    const double *x = model->nodes[i].at;
    PUT(writer, writer->form.parametric ? "idddiidd" : "iddd", node_tag(writer, i), x[0], x[1], x[2], 2, 1,
        0.5, 0.5);
  }
  put_end(writer, section);
  int count = model->element_count, tags = writer->form.partitioned ? 4 : 2;
  for (int i = 0; i < model->element_count; i++)
    count += group_count(model->elements + i) == 2;
  put_text(writer, "$Elements\n%d\n", count);
  for (int i = 0; i < 2 * model->element_count; i++) {
    const ModelElement *element = model->elements + i / 2;
    if (i % 2 && !element->groups[1])
      continue;
    if (writer->form.binary)
      PUT(writer, "iiii", element->type, 1, tags, i);
    else
      PUT(writer, "iii", i, element->type, tags);
    PUT(writer, tags == 4 ? "iiii" : "ii", element->groups[i % 2], 5, 1, -2);
    put_element_nodes(writer, element);
  }
  put_end(writer, "Elements");
}

static void put_entity(Writer *writer, int index, bool partitioned) {
  const ModelElement *element = writer->model->elements + index;
  bool old = writer->form.version == 40;
  PUT(writer,
      !partitioned ? "i"
      : old        ? "iiiii"
                   : "iiisi",
      index + 1, element->dimension, 77, 1, 1 + index % 2);
  PUT(writer, element->dimension || old ? "dddddd" : "ddd", 0, 0, 0, 1, 1, 1);
  PUT(writer, ((const char *[]){"s", "si", "sii"})[group_count(element)], group_count(element),
      element->groups[0], -element->groups[1]);
  if (element->dimension)
    PUT(writer, "si", 1, -3);
}

static void put_entities(Writer *writer) {
  const MshModel *model = writer->model;
  const char *section = writer->form.partitioned ? "PartitionedEntities" : "Entities";
  put_text(writer, "$%s\n", section);
  if (writer->form.partitioned)
    PUT(writer, writer->form.version == 40 ? "iiii" : "ssii", 2, 1, 99, 1);
  double counts[4] = {0};
  for (int i = 0; i < model->element_count; i++)
    counts[model->elements[i].dimension]++;
  put(writer, "ssss", counts);
  for (int dimension = 0; dimension < 4; dimension++)
    for (int i = 0; i < model->element_count; i++)
      if (model->elements[i].dimension == dimension)
        put_entity(writer, i, writer->form.partitioned);
  put_end(writer, section);
}

static void put_block_header(Writer *writer, int dimension, int entity, int kind, int count) {
  bool old = writer->form.version == 40;
  PUT(writer, "iiis", old ? entity : dimension, old ? dimension : entity, kind, count);
}

static void put_version_4(Writer *writer) {
  const MshModel *model = writer->model;
  bool old = writer->form.version == 40;
  put_entities(writer);
  put_text(writer, "$Nodes\n");
  PUT(writer, old ? "ss" : "ssss", 1, model->node_count, node_tag(writer, model->node_count - 1),
      node_tag(writer, 0));
  put_block_header(writer, 2, 1, writer->form.parametric, model->node_count);
  for (int i = 0; i < model->node_count && !old; i++)
    PUT(writer, "t", node_tag(writer, i));
  for (int i = 0; i < model->node_count; i++) {
    const double *x = model->nodes[i].at, values[] = {node_tag(writer, i), x[0], x[1], x[2], 0.5, 0.5};
    put(writer, (writer->form.parametric ? "tddddd" : "tddd") + !old, values + !old);
  }
  put_end(writer, "Nodes");
  put_text(writer, "$Elements\n");
  PUT(writer, old ? "ss" : "ssss", model->element_count, model->element_count, 0, model->element_count);
  for (int i = 0; i < model->element_count; i++) {
    put_block_header(writer, model->elements[i].dimension, i + 1, model->elements[i].type, 1);
    PUT(writer, "t", i);
    put_element_nodes(writer, model->elements + i);
  }
  put_end(writer, "Elements");
}

void model_write(const MshModel *model, MshForm form, MshBytes *out) {
  Writer writer = {model, form, out};
  out->size = 0;
  put_text(&writer, "%s$MeshFormat\n%g %d %d\n", form.windows ? "\xEF\xBB\xBF" : "", form.version / 10.0,
           form.binary, form.narrow ? 4 : 8);
  if (form.binary)
    PUT(&writer, "i", 1);
  put_end(&writer, "MeshFormat");
  put_text(&writer, "$Remarks\nSystemCall \"false\";\n$Nodes\n$EndRemarks\n");
  if (model->names)
    put_text(&writer, "$PhysicalNames\n%s$EndPhysicalNames\n", model->names);
  (form.version == 22 ? put_version_2 : put_version_4)(&writer);
  out->bytes[out->size] = '\0';
}

bool test_mesh_read(const char *bytes, size_t size, const char *scenario, Problem **problem, Mesh **mesh,
                    Error *error) {
  char text[2048];
  snprintf(text, sizeof text,
           "[mesh]\nfile = part.msh\n%s[region *]\nconductivity = 1\n[time]\nend = 1\nstep = 1\n", scenario);
  *problem = test_problem(text);
  char *copy = calloc(size + 1, 1); /* exactly as long, for the address sanitizer */
  ck_assert_ptr_nonnull(copy);
  bool ok = mesh_create_from_bytes(*problem, memcpy(copy, bytes, size), size, mesh, error);
  free(copy);
  return ok;
}
