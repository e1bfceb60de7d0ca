/* How much of its mesh a problem lets every rank make. Without a team that is the whole. */
#ifndef WGHEAT_MESH_PART_RULES_H
#define WGHEAT_MESH_PART_RULES_H

#include "scenario/problem.h"

/* Whether a mesh of so many cells is divided among the ranks before it is refined any further. */
bool rules_divide(const Problem *problem, double cells);

/* Whether a mesh of so many cells is to be made coarser and then refined, though that changes it. */
bool rules_coarsen(const Problem *problem, double cells);

/* Whether the ranks may finish a grid or solid shapes by themselves, since no later step needs them whole. */
bool rules_defer_source(const Problem *problem);

/* Whether each rank makes only its own part of the problem's grid. */
bool rules_divide_grid(const Problem *problem);

/* Among how many the memory for meshing is divided. */
int rules_mesh_shares(const Problem *problem);

#endif
