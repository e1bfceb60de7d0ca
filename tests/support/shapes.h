/* Problems that are only shapes, and an account of their regions that owes nothing to src/geometry. */
#ifndef WGHEAT_TESTS_SHAPES_H
#define WGHEAT_TESTS_SHAPES_H

#include <stdint.h>

#include "mesh/mesh.h"
#include "scenario/problem.h"

/* The first phase of a problem with regions r0, r1, ... whose shapes are separated by ';'. `settings` are
 * lines of [mesh], and may go on to other sections. With one line of them, it is line 2, and region i has
 * its shape on line 4 + 2 i. */
Problem *test_shapes(const char *settings, const char *shapes);

/* Its scenario, which the caller frees. */
char *test_shapes_text(const char *settings, const char *shapes);

/* The mesh of such a problem, which must succeed and is checked. */
Mesh *test_shapes_mesh(const char *settings, const char *shapes);

/* Asserts that meshing is refused as bad input, with `text` in the message. */
void test_shapes_refused(const char *settings, const char *shapes, const char *text);

/* The region at a point, or -1, from the definitions of the shapes. All must be bounded, and none a curve. */
int test_shapes_region(const Problem *problem, const double point[3]);

/* Writes up to five random plane shapes in (-2, 2)^2. With `aligned` all numbers are tenths, so that many
 * curves touch or share edges. */
void test_shapes_random(uint64_t *state, bool aligned, char text[2048]);

#endif
