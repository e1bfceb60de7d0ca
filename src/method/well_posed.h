/* Whether a steady problem has one answer. */
#ifndef WGHEAT_METHOD_WELL_POSED_H
#define WGHEAT_METHOD_WELL_POSED_H

#include "mesh/mesh.h"
#include "scenario/problem.h"

/* Fails unless each connected part of the mesh has something that fixes the level of u: a prescribed value,
 * or a loss that grows with u. A periodic body may go without; it then `floats`. */
bool well_posed_check(const Problem *problem, const Mesh *mesh, bool *floats, Error *error);

/* The value prescribed on a boundary face, or NULL. A face that no section names takes the exact solution,
 * if there is one. */
const Datum *prescribed_value(const Problem *problem, const Mesh *mesh, int face);

/* Where a steady state may lie: at the blood's temperature, or else in the middle of the prescribed and
 * ambient values at t = 0, or else at 0.
 */
double steady_level_guess(const Problem *problem, const Mesh *mesh);

#endif
