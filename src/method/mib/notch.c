#include "method/mib/notch.h"

#include <string.h>

/* In radians: the right turn that makes a notch, which the chords of a smooth curve stay below; and how far a
 * diagonal keeps from the sides at its ends. */
static const double NOTCH_TURN = 0.6, LEAST_CLEARANCE = 0.02;

typedef struct {
  const MeshDraft *draft;
  int count, *vertices;
} Polygon;

/* Indices wrap round. */
static Vector corner_offset(const Polygon *polygon, int from, int to) {
  return vector_between(
      draft_point(polygon->draft, polygon->vertices[(from + polygon->count) % polygon->count]),
      draft_point(polygon->draft, polygon->vertices[(to + polygon->count) % polygon->count]));
}

/* Anticlockwise from the side that leaves `from` to the line towards `to`, in [0, 2 pi). */
static double opening(const Polygon *polygon, int from, int to) {
  double turn = vector_turn(corner_offset(polygon, from, from + 1), corner_offset(polygon, from, to));
  return turn < 0 ? turn + 2 * M_PI : turn;
}

/* The lesser angle between a diagonal and the sides at its start; negative if it starts outwards. */
static double clearance(const Polygon *polygon, int from, int to) {
  return fmin(opening(polygon, from, to), opening(polygon, from, from - 1) - opening(polygon, from, to));
}

static bool separates(const Polygon *polygon, int from, int to, int a, int b) {
  Vector line = corner_offset(polygon, from, to);
  return vector_cross(line, corner_offset(polygon, from, a)) *
             vector_cross(line, corner_offset(polygon, from, b)) <=
         0;
}

static bool is_diagonal(const Polygon *polygon, int from, int to) {
  TRY(clearance(polygon, to, from) > LEAST_CLEARANCE);
  for (int a = 0; a < polygon->count; a++) {
    int b = (a + 1) % polygon->count;
    bool adjacent = a == from || a == to || b == from || b == to;
    TRY(adjacent || !separates(polygon, from, to, a, b) || !separates(polygon, a, b, from, to));
  }
  return true;
}

/* The far end of the diagonal that best halves a notch, or -1. */
static int diagonal_from(const Polygon *polygon, int from) {
  int best = -1;
  double widest = LEAST_CLEARANCE;
  if (opening(polygon, from, from - 1) < M_PI + NOTCH_TURN)
    return best;
  for (int step = 2; step < polygon->count - 1; step++) {
    int to = (from + step) % polygon->count;
    if (clearance(polygon, from, to) > widest && is_diagonal(polygon, from, to)) {
      widest = clearance(polygon, from, to);
      best = to;
    }
  }
  return best;
}

/* Each call has fewer vertices than its caller, which bounds the depth. */
void notch_split_cell(MeshDraft *draft, int count, int *vertices, int region) {
  Polygon polygon = {draft, count, vertices};
  for (int from = 0; from < count && count > 3; from++) {
    int to = diagonal_from(&polygon, from);
    if (to < 0)
      continue;
    int low = from < to ? from : to, high = from + to - low, ends[2] = {vertices[low], vertices[high]};
    notch_split_cell(draft, high - low + 1, vertices + low, region);
    memmove(vertices + low + 2, vertices + high + 1, (size_t)(count - high - 1) * sizeof *vertices);
    memcpy(vertices + low, ends, sizeof ends);
    notch_split_cell(draft, count - (high - low - 1), vertices, region);
    return;
  }
  draft_add_cell(draft, count, vertices, region);
}
