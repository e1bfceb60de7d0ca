/* Ordinary drawings as a user types them: turned, moved, and rounded to some decimals. */
#ifndef WGHEAT_TESTS_DRAWINGS_H
#define WGHEAT_TESTS_DRAWINGS_H

#include <stdint.h>

enum { TEST_PLANE_DRAWINGS = 14, TEST_SOLID_DRAWINGS = 5 };

/* The measures are those of the exact drawing. */
typedef struct {
  char shapes[2048]; /* for test_shapes */
  double measure;    /* of the last region */
  double joint;      /* what it shares with the region before it; 0 if they only touch, or there is none */
} TestDrawing;

/* Kinds below TEST_PLANE_DRAWINGS are plane, and the next TEST_SOLID_DRAWINGS solid. */
TestDrawing test_drawing(int kind, int decimals, uint64_t *state);

#endif
