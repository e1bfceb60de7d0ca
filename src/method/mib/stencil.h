/* What the fit of one irregular triangle draws on: nodes on each side, and points of the interfaces. */
#ifndef WGHEAT_METHOD_MIB_STENCIL_H
#define WGHEAT_METHOD_MIB_STENCIL_H

#include "method/mib/cut.h"

enum { MOST_SHEETS = 8, SHEET_LEAST_NODES = 5, SHEET_MOST_NODES = 16, MOST_MATCHES = 24 };

/* A part of a region that is connected near the triangle. Each has a polynomial of its own, so nothing is
 * extrapolated across a thin layer of another region. */
typedef struct {
  int region;
  int cell;                                /* one in the triangle, or else at one of its nodes */
  int node_count, nodes[SHEET_MOST_NODES]; /* the nearest first */
} Sheet;

/* A point of an arc at which the jump conditions are imposed. */
typedef struct {
  int arc;
  int sheets[2];  /* on the arc's left and right */
  double s;       /* the arc's parameter */
  double spacing; /* a change of s that is small against the grid and stays on the arc */
} Match;

typedef struct {
  int triangle, sheet_count, match_count;
  Sheet sheets[MOST_SHEETS];
  int corner_to_sheet[3];
  Match matches[MOST_MATCHES];
  bool at_junction; /* near a sharp corner or a junction, where regions are thin on any grid */
} Stencil;

typedef struct StencilFinder StencilFinder;

/* NULL when memory runs out. */
StencilFinder *stencil_finder_create(Pool *pool, CutGrid *cut);

/* Whether the triangle's cells and nodes lie in more than one region. */
bool stencil_is_needed(const CutGrid *cut, int triangle);

/* Sets the entries of the triangle's cells in `cell_to_sheet`. False if the grid is too coarse here, which
 * cut->unresolved then describes. */
bool stencil_find(StencilFinder *finder, int triangle, Stencil *stencil, unsigned char *cell_to_sheet);

#endif
