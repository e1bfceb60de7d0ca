#include "support/drawings.h"

#include <math.h>
#include <stdio.h>

#include "support/test.h"

typedef struct {
  TestDrawing drawing;
  char *end;
  int decimals;
  double angle, tilt, origin[3];
  double a, b, r; /* lengths: a is near 0.5, b near 0.3 and r near 0.15 */
} Pen;

static void put(Pen *pen, const char *text) {
  pen->end += sprintf(pen->end, "%s", text);
}

static void put_number(Pen *pen, double number, const char *after) {
  pen->end += sprintf(pen->end, "%.*f%s", pen->decimals, number, after);
}

static void put_point(Pen *pen, double x, double y, const char *after) {
  put_number(pen, pen->origin[0] + x * cos(pen->angle) - y * sin(pen->angle), ", ");
  put_number(pen, pen->origin[1] + x * sin(pen->angle) + y * cos(pen->angle), after);
}

static void put_solid_point(Pen *pen, double along, double across) {
  put_point(pen, along * cos(pen->tilt), across, ", ");
  put_number(pen, pen->origin[2] + along * sin(pen->tilt), ", ");
}

static void block(Pen *pen, const char *before, double x0, double y0, double x1, double y1) {
  put(pen, before);
  put(pen, "polygon(");
  put_point(pen, x0, y0, ", ");
  put_point(pen, x1, y0, ", ");
  put_point(pen, x1, y1, ", ");
  put_point(pen, x0, y1, ")");
}

static void disc(Pen *pen, const char *before, double x, double y, double radius) {
  put(pen, before);
  put(pen, "circle(");
  put_point(pen, x, y, ", ");
  put_number(pen, radius, ")");
}

static void rod(Pen *pen, const char *before, double from, double to, double across, double radius) {
  put(pen, before);
  put(pen, "cylinder(");
  put_solid_point(pen, from, across);
  put_solid_point(pen, to, across);
  put_number(pen, radius, ")");
}

static void ball(Pen *pen, const char *before, double along, double radius) {
  put(pen, before);
  put(pen, "sphere(");
  put_solid_point(pen, along, 0);
  put_number(pen, radius, ")");
}

static void measures(Pen *pen, double measure, double joint) {
  pen->drawing.measure = measure;
  pen->drawing.joint = joint;
}

#define PLATE "rectangle(-1, -1, 1, 1)"

static void slot(Pen *pen) {
  block(pen, PLATE " - ", -pen->a, -pen->r, pen->a, pen->r);
  disc(pen, " - ", pen->a, 0, pen->r);
  disc(pen, " - ", -pen->a, 0, pen->r);
  measures(pen, 4 - 4 * pen->a * pen->r - M_PI * pen->r * pen->r, 0);
}

static void rounded_plate(Pen *pen) {
  double a = pen->a, b = pen->b, r = pen->r;
  block(pen, "", -a - r, -b, a + r, b);
  block(pen, " + ", -a, -b - r, a, b + r);
  for (int i = 0; i < 4; i++)
    disc(pen, " + ", i % 2 ? a : -a, i / 2 ? b : -b, r);
  measures(pen, 4 * (a * b + (a + b) * r) + M_PI * r * r, 0);
}

static void rounded_inlay(Pen *pen) {
  put(pen, PLATE "; ");
  rounded_plate(pen);
  pen->drawing.joint = 4 * (pen->a + pen->b) + 2 * M_PI * pen->r;
}

static void block_on_rafter(Pen *pen) {
  block(pen, "", -0.7, -0.2, 0.7, 0);
  block(pen, "; ", -pen->r, 0, pen->a, pen->b);
  measures(pen, (pen->a + pen->r) * pen->b, pen->a + pen->r);
}

static void buried_block_on_rafter(Pen *pen) {
  put(pen, PLATE "; ");
  block_on_rafter(pen);
}

static void overhanging_brick(Pen *pen) {
  block(pen, "", -0.7, -0.2, pen->r, 0);
  block(pen, "; ", -pen->r, 0, pen->a, pen->b);
  measures(pen, (pen->a + pen->r) * pen->b, 2 * pen->r);
}

static void flush_notch(Pen *pen) {
  block(pen, "", -0.7, -0.5, 0.7, 0);
  block(pen, " - ", -pen->r, -pen->b, pen->a, 0);
  measures(pen, 0.7 - (pen->a + pen->r) * pen->b, 0);
}

static void fillet(Pen *pen) {
  double r = pen->r;
  block(pen, "", -0.2, -0.2, 0.7, 0);
  block(pen, " + ", -0.2, 0, 0, 0.7);
  block(pen, "; ", 0, 0, r, r);
  disc(pen, " - ", r, r, r);
  measures(pen, (1 - M_PI / 4) * r * r, NAN); /* its tips are too thin to have a length */
}

static void disc_on_rafter(Pen *pen) {
  block(pen, "", -0.7, -0.2, 0.7, 0);
  disc(pen, "; ", pen->r, pen->b, pen->b);
  measures(pen, M_PI * pen->b * pen->b, 0);
}

static void touching_discs(Pen *pen) {
  disc(pen, PLATE "; ", -pen->b, 0, pen->b);
  disc(pen, "; ", pen->r, 0, pen->r);
  measures(pen, M_PI * pen->r * pen->r, 0);
}

static void touching_holes(Pen *pen) {
  disc(pen, "", 0, 0, pen->a + pen->b);
  disc(pen, " - ", pen->a, 0, pen->b);
  disc(pen, " - ", pen->a - pen->b - pen->r, 0, pen->r);
  measures(pen, M_PI * (pen->a * (pen->a + 2 * pen->b) - pen->r * pen->r), 0);
}

static void inscribed_disc(Pen *pen) {
  block(pen, "", -pen->a, -pen->a, pen->a, pen->a);
  disc(pen, "; ", 0, 0, pen->a);
  measures(pen, M_PI * pen->a * pen->a, NAN);
}

static void dome_on_block(Pen *pen) {
  block(pen, "", -pen->b, -pen->a, pen->b, 0);
  disc(pen, "; ", 0, 0, pen->b);
  block(pen, " & ", -0.6, 0, 0.6, 0.6);
  measures(pen, M_PI * pen->b * pen->b / 2, 2 * pen->b);
}

/* The pin has one decimal more than its bore. */
static void pin_in_bore(Pen *pen) {
  disc(pen, PLATE " - ", pen->r, 0, pen->b);
  pen->decimals++;
  disc(pen, "; ", pen->r, 0, pen->b);
  measures(pen, M_PI * pen->b * pen->b, 2 * M_PI * pen->b);
}

static void rods_end_to_end(Pen *pen) {
  rod(pen, "", -pen->a, 0, 0, pen->b);
  rod(pen, "; ", 0, pen->a, 0, pen->b);
  measures(pen, M_PI * pen->b * pen->b * pen->a, M_PI * pen->b * pen->b);
}

static void stud_on_wheel(Pen *pen) {
  rod(pen, "", -pen->b, 0, 0, pen->a);
  rod(pen, "; ", 0, pen->a, 0.1, pen->r);
  measures(pen, M_PI * pen->r * pen->r * pen->a, M_PI * pen->r * pen->r);
}

static void shaft_in_sleeve(Pen *pen) {
  rod(pen, "", -pen->r, pen->r, 0, pen->a);
  rod(pen, " - ", -pen->b - 0.1, pen->b + 0.1, 0, pen->b);
  rod(pen, "; ", -pen->a, pen->a, 0, pen->b);
  measures(pen, 2 * M_PI * pen->b * pen->b * pen->a, 4 * M_PI * pen->b * pen->r);
}

static void ball_in_socket(Pen *pen) {
  ball(pen, "box(-0.7, -0.7, -0.7, 0.7, 0.7, 0.7) - ", 0, pen->b);
  pen->decimals++;
  ball(pen, "; ", 0, pen->b);
  measures(pen, 4 * M_PI / 3 * pow(pen->b, 3), 4 * M_PI * pen->b * pen->b);
}

static void capsule(Pen *pen) {
  rod(pen, "", -pen->a, pen->a, 0, pen->b);
  ball(pen, " + ", -pen->a, pen->b);
  pen->decimals++;
  ball(pen, " + ", pen->a, pen->b);
  measures(pen, M_PI * pen->b * pen->b * (2 * pen->a + 4 * pen->b / 3), 0);
}

static void (*const DRAWINGS[TEST_PLANE_DRAWINGS + TEST_SOLID_DRAWINGS])(Pen *) = {
    slot,          rounded_plate, rounded_inlay,   block_on_rafter, buried_block_on_rafter, overhanging_brick,
    flush_notch,   fillet,        disc_on_rafter,  touching_discs,  touching_holes,         inscribed_disc,
    dome_on_block, pin_in_bore,   rods_end_to_end, stud_on_wheel,   shaft_in_sleeve,        ball_in_socket,
    capsule};

/* Half of the drawings have round lengths, as typed ones mostly do. */
static double random_length(uint64_t *state, double middle, bool is_round) {
  double length = middle * (0.8 + 0.4 * test_random(state));
  return is_round ? round(100 * length) / 100 : length;
}

TestDrawing test_drawing(int kind, int decimals, uint64_t *state) {
  Pen pen = {.decimals = decimals, .angle = 2 * M_PI * test_random(state)};
  pen.end = pen.drawing.shapes;
  pen.tilt = test_random(state);
  for (int axis = 0; axis < 3; axis++)
    pen.origin[axis] = 0.1 * test_random(state) - 0.05;
  bool is_round = test_random(state) < 0.5;
  pen.a = random_length(state, 0.5, is_round);
  pen.b = random_length(state, 0.3, is_round);
  pen.r = random_length(state, 0.15, is_round);
  DRAWINGS[kind](&pen);
  return pen.drawing;
}
