/* Mesh files: their forms, their faults, their regions and their boundaries. */
#include "mesh/curves.h"
#include "support/drafts.h"
#include "support/msh_writer.h"
#include "support/test.h"

static Problem *problem;
static Mesh *mesh;
static Error error;
static MshModel model;
static MshBytes file;

static void release(void) {
  mesh_free(mesh);
  problem_free(problem);
  mesh = NULL;
  problem = NULL;
}

static void reset(void) {
  release();
  model = (MshModel){0};
}

static bool read_bytes(const char *bytes, size_t size, const char *scenario) {
  release();
  bool ok = test_mesh_read(bytes, size, scenario, &problem, &mesh, &error);
  if (ok)
    test_mesh_check(mesh);
  else
    ck_assert_msg(error.kind == ERROR_INPUT && !mesh, "%s", error.message);
  return ok;
}

static bool read_form(MshForm form, const char *scenario) {
  model_write(&model, form, &file);
  return read_bytes(file.bytes, file.size, scenario);
}

static bool read_model(const char *scenario) {
  return read_form((MshForm){.version = 41}, scenario);
}

static double region_measure(const char *name) {
  for (int region = 0; region < problem->region_count; region++)
    if (!strcmp(problem->regions[region].name, name))
      return test_mesh_measure(mesh, region);
  return NAN;
}

/* Counts the faces with this entry in face_to_boundary. */
static int faces_of(int boundary) {
  int count = 0;
  for (int face = 0; face < mesh->face_count; face++)
    count += mesh->face_to_boundary[face] == boundary;
  return count;
}

static void add_line(double x0, double y0, double x1, double y1, int group) {
  model_add(&model, 1, 1, 2, (Point[]){{{x0, y0}}, {{x1, y1}}}, group, 0, true);
}

static void add_rectangle(double x0, double y0, double x1, double y1, int group, bool share) {
  model_add(&model, 3, 2, 4, (Point[]){{{x0, y0}}, {{x1, y0}}, {{x1, y1}}, {{x0, y1}}}, group, 0, share);
}

/* [0, 3] x [0, 1] is group 'body'. Up to x = 1 it is a square; the rest, two triangles of opposite
 * orientation, is also group 20. The curve at x = 3 is named 'left'. */
static void add_bar(void) {
  model.names = "4\n2 10 \"body\"\n1 1 \"left\"\n1 2 \"weld seam\"\n0 5 \"tip\"\n";
  model_add(&model, 15, 0, 1, (Point[]){{{9, 9}}}, 5, 0, true);
  add_line(3, 0, 3, 1, 1);
  add_line(1, 0, 1, 1, 2);
  add_line(0, 0, 1, 0, 3);
  add_line(0, 1, 1, 1, 0);
  add_rectangle(0, 0, 1, 1, 10, true);
  model_add(&model, 2, 2, 3, (Point[]){{{1, 0}}, {{3, 0}}, {{3, 1}}}, 10, 20, true);
  model_add(&model, 2, 2, 3, (Point[]){{{1, 0}}, {{1, 1}}, {{3, 1}}}, 10, 20, true);
}

static MshForm form_number(int i) {
  bool binary = i / 3 % 2, odd = i / 6 % 2;
  return (MshForm){.version = (int[]){22, 40, 41}[i % 3],
                   .binary = binary,
                   .swapped = binary && odd,
                   .windows = !binary && odd,
                   .parametric = i / 12 % 2,
                   .partitioned = i / 24 % 2,
                   .narrow = i % 3 == 2 && i / 12 % 3 == 1};
}

START_TEST(every_form_gives_the_same_mesh) {
  static const MeshGroup GROUPS[] = {{"body", 10, 2, 3, 12},    {NULL, 20, 2, 2, 8}, {"left", 1, 1, 1, 2},
                                     {"weld seam", 2, 1, 1, 2}, {NULL, 3, 1, 1, 2},  {"tip", 5, 0, 1, 0}};
  add_bar();
  for (int form = 0; form < 48; form++) {
    ASSERT_OK(read_form(form_number(form), "scale = 2\n[boundary left]\nvalue = 0\n"));
    ck_assert(mesh->cell_count == 3 && mesh->vertex_count == 6 && mesh->note_count == 0 && faces_of(0) == 1);
    ck_assert_double_eq_tol(region_measure("body"), 4, 1e-13);
    ck_assert_double_eq_tol(region_measure("20"), 8, 1e-13);
    ck_assert_int_eq(mesh->group_count, COUNT(GROUPS));
    for (int i = 0; i < COUNT(GROUPS); i++) {
      const MeshGroup *got = mesh->groups + i, *want = GROUPS + i;
      ck_assert_pstr_eq(got->name, want->name);
      ck_assert(got->number == want->number && got->dimension == want->dimension &&
                got->element_count == want->element_count && fabs(got->measure - want->measure) < 1e-13);
    }
  }
}
END_TEST

START_TEST(every_truncation_is_refused) {
  add_bar();
  model_write(&model, form_number(_i), &file);
  for (size_t size = 0; size + 1 < file.size; size += 3)
    ASSERT_FAILS(read_bytes(file.bytes, size, ""), size < 12 ? "part.msh:1: " : "truncated");
}
END_TEST

START_TEST(damage_never_crashes) {
  add_bar();
  uint64_t seed = 5;
  int refused = 0;
  for (int trial = 0; trial < 600; trial++) {
    model_write(&model, form_number(trial % 48), &file);
    size_t place = (size_t)(test_random(&seed) * (double)file.size);
    file.bytes[place] = (char)(trial % 3 ? '0' + 10 * test_random(&seed) : 255 * test_random(&seed) - 128);
    release();
    refused += !test_mesh_read(file.bytes, file.size, "", &problem, &mesh, &error);
    ck_assert(mesh || error.kind == ERROR_INPUT);
  }
  ck_assert_int_gt(refused, 200);
}
END_TEST

/* A triangle or a square under the map (x, y (1 + x^(order - 1))), whose edges have degree `order`. Inner
 * nodes are put at a corner, as they must not count. */
START_TEST(curved_cells_keep_their_shape) {
  static const int TYPES[][4] = {{9, 3, 2, 6},  {20, 3, 3, 9},  {21, 3, 3, 10}, {23, 3, 4, 15}, {16, 4, 2, 8},
                                 {10, 4, 2, 9}, {39, 4, 3, 12}, {36, 4, 3, 16}, {41, 4, 5, 20}};
  int corners = TYPES[_i][1], order = TYPES[_i][2];
  Point nodes[20] = {{{0, 0}}, {{1, 0}}, {{corners == 4, 1}}, {{0, corners == 4}}};
  for (int i = 0; i < corners * (order - 1); i++) {
    Point from = nodes[i / (order - 1)], to = nodes[(i / (order - 1) + 1) % corners];
    nodes[corners + i] = point_add(from, (i % (order - 1) + 1.0) / order, point_minus(to, from));
  }
  for (int i = 0; i < COUNT(nodes); i++)
    nodes[i].at[1] *= 1 + pow(nodes[i].at[0], order - 1), nodes[i].at[2] = 7;
  model_add(&model, TYPES[_i][0], 2, TYPES[_i][3], nodes, 0, 0, false);
  double area = corners == 4 ? 1 + 1.0 / order : 0.5 + 1.0 / (order * (order + 1));
  for (int refine = 0; refine < 2; refine++) {
    ASSERT_OK(read_form(form_number(_i), refine ? "refine = 2\n" : ""));
    ck_assert_double_eq_tol(region_measure("domain"), area, 1e-14);
    ck_assert(mesh->upper[2] == 0);
  }
}
END_TEST

/* The reference tetrahedron under (x, y, z (1 + x^(order - 1))), with its face on y = 0 as a group. */
START_TEST(tetrahedra_keep_their_shape_and_groups) {
  static const char *const NODES[] = {
      "000 100 010 001", "000 200 020 002 100 110 010 001 011 101",
      "000 300 030 003 100 200 210 120 020 010 002 001 012 021 102 201 110 101 011 111"};
  int order = _i + 1, count = (int)(strlen(NODES[_i]) + 1) / 4;
  Point nodes[20];
  for (int i = 0; i < count; i++) {
    for (int axis = 0; axis < 3; axis++)
      nodes[i].at[axis] = (NODES[_i][4 * i + axis] - '0') / (double)order;
    nodes[i].at[2] *= 1 + pow(nodes[i].at[0], order - 1);
  }
  model_add(&model, (int[]){4, 11, 29}[_i], 3, count, nodes, 1, 0, true);
  model_add(&model, 2, 2, 3, (Point[]){nodes[3], nodes[0], nodes[1]}, 8, 0, true);
  ASSERT_OK(
      read_form(form_number(_i + 3), "refine = 2\n[boundary 8]\nvalue = 0\n[boundary front]\nvalue = 1\n"));
  ck_assert(problem->dimension == 3 && mesh->cell_count == 64 && faces_of(0) == 16 && faces_of(1) == 16);
  ck_assert_double_eq_tol(region_measure("1"), 1.0 / 6 + 1.0 / (order * (order + 1) * (order + 2)), 1e-14);
  ck_assert_double_eq_tol(mesh->groups[1].measure, 0.5 + 1.0 / (order * (order + 1)), 1e-14);
  ASSERT_FAILS(read_model("[boundary back]\nvalue = 1\n"), "no flat side at z");
}
END_TEST

#define HEADER "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n"
#define ELEMENT(line) "$Elements\n1\n" line "\n$EndElements\n"

static const char *const BAD_FILES[][2] = {
    {" \n", "is empty"},
    {"SystemCall \"touch x\";\n", "part.msh:1: this is not a Gmsh mesh"},
    {"(0 \"Created by Fluent\")\n", "ANSYS Fluent"},
    {"$NOD\n1\n", "version 1"},
    {"$MeshFormat\n3 0 8\n", "part.msh:2: version 3 "},
    {"$MeshFormat\n4.1 1 8\nabcd\n", "at byte 20: the mark of the byte order"},
    {HEADER NODES, "no elements"},
    {HEADER "$Nodes\n2000000000\n1 0 0 0\n", "part.msh:5: $Nodes announces 2000000000 nodes"},
    {HEADER "$Nodes\n1\n1 0,5 0 0\n$EndNodes\n", "part.msh:6: expected a number in $Nodes, but found '0,5'"},
    {HEADER "$Nodes\n1\n1 1e999 0 0\n$EndNodes\n", "not finite"},
    {HEADER "$Nodes\n1\n1 0 0 0\n2 0 1 0\n$EndNodes\n", "part.msh:7: expected $EndNodes"},
    {HEADER "$Nodes\n2\n1 0 0 0\n1 0 1 0\n$EndNodes\n", "node 1 is given twice"},
    {HEADER NODES ELEMENT("1 2 0 1 2 5"), "part.msh:13: an element uses node 5"},
    {HEADER NODES ELEMENT("1 5 0 1 2 3 4 1 2 3 4"), "hexahedra"},
    {HEADER NODES ELEMENT("1 6 0 1 2 3 4 1 2"), "prisms"},
    {HEADER NODES ELEMENT("1 7 0 1 2 3 4 1"), "pyramids"},
    {HEADER NODES ELEMENT("1 42 0 1 2 3"), "type 42"},
    {HEADER NODES ELEMENT("1 1 0 1 2"), "add a Physical Surface"},
    {HEADER NODES ELEMENT("1 2 0 1 2 4"), "surface mesh"},
    {HEADER NODES ELEMENT("1 2 0 1 2 2"), "part.msh: the cell at"},
};

START_TEST(bad_files_are_refused_with_their_cause) {
  ASSERT_FAILS(read_bytes(BAD_FILES[_i][0], strlen(BAD_FILES[_i][0]), ""), BAD_FILES[_i][1]);
}
END_TEST

static const char *const ODD_FILES[][2] = {
    {"$MeshFormat\n2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n4 \"old\"\n$EndPhysicalNames\n" NODES ELEMENT(
         "1 2 1 4 1 2 3"),
     "old"},
    {HEADER NODES ELEMENT("1 2 1 4 1 2 3") "$PhysicalNames\n1\n2 4 \"b\xE9ton\"\n$EndPhysicalNames", "béton"},
    {"$Comments\nfirst\n$EndComments\n" HEADER NODES "a remark\n" NODES ELEMENT("1 3 0 1 2 3 3") HEADER,
     "domain"},
    {"$MeshFormat\r2.2 0 8\r$EndMeshFormat\r$PhysicalNames\r1\r2 4 bare\r$EndPhysicalNames\r" NODES ELEMENT(
         "1 2 1 4 1 2 3"),
     "bare"},
};

START_TEST(odd_files_are_read_also_as_utf16) {
  const char *text = ODD_FILES[_i][0];
  char wide[1024] = "\xFF\xFE";
  for (size_t i = 0; text[i]; i++)
    wide[2 + 2 * i] = text[i];
  for (int i = 0; i < 2; i++) {
    ASSERT_OK(read_bytes(i ? wide : text, i ? 2 + 2 * strlen(text) : strlen(text), ""));
    ck_assert_double_eq_tol(region_measure(ODD_FILES[_i][1]), 0.5, 1e-14);
  }
}
END_TEST

START_TEST(coincident_nodes_are_joined_with_a_note) {
  add_rectangle(0, 0, 1, 1, 1, false);
  add_rectangle(1 + 1e-9, 0, 2, 1, 2, false);
  ASSERT_OK(read_model("[interface 1 2]\njump = 1\n"));
  ck_assert(mesh->face_count == 7 && mesh->note_count == 1 && strstr(mesh->notes[0], "joined 2 nodes"));
}
END_TEST

START_TEST(contact_without_matching_nodes_is_refused_by_name) {
  model.names = "2\n2 1 \"chip\"\n2 2 \"sink\"\n";
  add_rectangle(0, 0, 1, 1, 1, true);
  add_rectangle(1, 0.3 * _i, 2, 0.5 + 0.3 * _i, 2, true);
  ASSERT_FAILS(read_model(""), "regions 'chip' and 'sink' touch or overlap at (1, ");
}
END_TEST

START_TEST(a_true_gap_is_left_alone) {
  add_rectangle(0, 0, 1, 1, 1, true);
  add_rectangle(1.001, 0, 2, 1, 2, true);
  ASSERT_OK(read_model(""));
  ck_assert(mesh->face_count == 8 && mesh->note_count == 0);
  ASSERT_FAILS(read_model("[interface 1 2]\njump = 1\n"), "test.ini:3: regions '1' and '2' share no face");
}
END_TEST

START_TEST(the_last_section_of_a_cells_groups_wins) {
  add_bar();
  ASSERT_OK(read_model("[region Body]\n"));
  ck_assert(problem->region_count == 1);
  ASSERT_OK(read_model("[region 10]\n[region 20]\n"));
  ck_assert_double_eq_tol(region_measure("10"), 1, 1e-14);
  ASSERT_FAILS(read_model("[region 20]\n[region body]\n"), "test.ini:3: [region 20] gets no cells");
  ASSERT_FAILS(read_model("[region bodi]\n"),
               "did you mean 'body'? The file's physical surfaces are 'body' (10), 20");
  ASSERT_FAILS(read_model("[region left]\n"), "that group is a curve");
}
END_TEST

START_TEST(cells_in_no_group_are_one_region) {
  add_rectangle(0, 0, 1, 1, 0, true);
  ASSERT_OK(read_model("[region steel]\n"));
  ck_assert_double_eq_tol(region_measure("steel"), 1, 1e-14);
  ASSERT_FAILS(read_model("[region steel]\n[region air]\n"), "has no physical surfaces");
  add_rectangle(1, 0, 3, 1, 4, true);
  ASSERT_FAILS(read_model("[region steel]\n"), "matches no physical surface");
  ASSERT_OK(read_model("[region domain]\n"));
  ck_assert(problem->region_count == 2 && fabs(region_measure("4") - 2) < 1e-14);
  model.names = "1\n2 4 \"domain\"\n";
  ASSERT_OK(read_model(""));
  ck_assert_double_eq_tol(region_measure("ungrouped"), 1, 1e-14);
}
END_TEST

START_TEST(boundaries_take_groups_sides_and_segments_in_turn) {
  add_bar();
  ASSERT_OK(read_model("refine = 1\n[boundary hidden]\non = top\nvalue = 9\n[boundary all]\nvalue = 0\n"
                       "[boundary left]\nvalue = 1\n[boundary b]\non = Top, 3\nvalue = 2\n"
                       "[boundary c]\non = segment(0, 1, 0.5, 1)\nvalue = 3\n"));
  const int expected[] = {0, 4, 2, 5, 1};
  for (int i = 0; i < COUNT(expected); i++)
    ck_assert_int_eq(faces_of(i), expected[i]);
  for (int face = 0; face < mesh->face_count; face++)
    ck_assert(mesh->face_to_boundary[face] != 2 || mesh_face_vertex(mesh, face, 0)[0] == 3);
}
END_TEST

#define ON(part) "[boundary b]\non = " part "\nvalue = 0\n"
#define AXISYMMETRIC "[problem]\ncoordinates = axisymmetric\n"

static const char *const BAD_SCENARIOS[][2] = {
    {ON("rigth"), "did you mean 'right'? The file's physical curves are 'left' (1), 'weld seam' (2), 3"},
    {ON("top, weld seam"), "test.ini:4: physical group 'weld seam' has no face on the boundary"},
    {ON("body"), "is a physical surface, but a boundary needs a physical curve"},
    {ON("front"), "two dimensions"},
    {ON("segment(0, 0, 1.2, 0)"),
     "(1.2, 0) is not a vertex on the boundary of the mesh file; the nearest is (1, 0)"},
    {ON("segment(1, 0, 1, 1)"), "matches no boundary"},
    {ON("segment(0, 0, 0, 1)") AXISYMMETRIC, "lies on the axis"},
    {"refine = 12\n", "test.ini:3: refine = 12 would make 5.03e+07 cells"},
    {"scale = 1e40\n", "change its scale"},
};

START_TEST(a_scenario_that_does_not_fit_is_refused) {
  add_bar();
  ASSERT_FAILS(read_model(BAD_SCENARIOS[_i][0]), BAD_SCENARIOS[_i][1]);
}
END_TEST

START_TEST(the_axis_is_no_boundary) {
  add_rectangle(-1e-9, 0, 1, 1, 0, true);
  ASSERT_OK(read_model("refine = 1\n" ON("all") AXISYMMETRIC));
  ck_assert(faces_of(MESH_AXIS) == 2 && faces_of(0) == 6 && mesh->lower[0] == 0);
  ASSERT_FAILS(read_model(ON("left") AXISYMMETRIC), "'left' lies on the axis");
  reset();
  add_rectangle(0.5, 0, 1, 1, 0, true);
  ASSERT_OK(read_model(ON("left") AXISYMMETRIC));
  ck_assert(faces_of(MESH_AXIS) == 0 && faces_of(0) == 1);
  add_rectangle(-0.5, 0, 0.5, 1, 0, true);
  ASSERT_FAILS(read_model(AXISYMMETRIC), "reaches x = -0.5");
}
END_TEST

/* The short faces at the ends of a thin layer are within a millionth of the bottom. */
START_TEST(a_side_takes_no_face_that_stands_on_it) {
  add_rectangle(0, 0, 1, 1e-7, 0, true);
  add_rectangle(0, 1e-7, 1, 1, 0, true);
  ASSERT_OK(read_model(ON("bottom")));
  ck_assert_int_eq(faces_of(0), 1);
  ASSERT_OK(read_model(ON("segment(0, 0, 1, 0)")));
  ck_assert_int_eq(faces_of(0), 1);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_file", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_checked_fixture(tests, reset, release);
  tcase_add_test(tests, every_form_gives_the_same_mesh);
  tcase_add_loop_test(tests, every_truncation_is_refused, 0, 6);
  tcase_add_test(tests, damage_never_crashes);
  tcase_add_loop_test(tests, curved_cells_keep_their_shape, 0, 9);
  tcase_add_loop_test(tests, tetrahedra_keep_their_shape_and_groups, 0, 3);
  tcase_add_loop_test(tests, bad_files_are_refused_with_their_cause, 0, COUNT(BAD_FILES));
  tcase_add_loop_test(tests, odd_files_are_read_also_as_utf16, 0, COUNT(ODD_FILES));
  tcase_add_test(tests, coincident_nodes_are_joined_with_a_note);
  tcase_add_loop_test(tests, contact_without_matching_nodes_is_refused_by_name, 0, 4);
  tcase_add_test(tests, a_true_gap_is_left_alone);
  tcase_add_test(tests, the_last_section_of_a_cells_groups_wins);
  tcase_add_test(tests, cells_in_no_group_are_one_region);
  tcase_add_test(tests, boundaries_take_groups_sides_and_segments_in_turn);
  tcase_add_loop_test(tests, a_scenario_that_does_not_fit_is_refused, 0, COUNT(BAD_SCENARIOS));
  tcase_add_test(tests, the_axis_is_no_boundary);
  tcase_add_test(tests, a_side_takes_no_face_that_stands_on_it);
  return suite;
}
