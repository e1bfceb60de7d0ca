/* Solves each melting cell's own equations, with the traces held. Seen from the traces, latent heat is then a
 * mild law: a cell can do no more than hold u at its melting point. An iteration on the cells' unknowns would
 * meet a capacity that jumps by a factor of 1e7. */
#ifndef WGHEAT_METHOD_MELTING_RELAXATION_H
#define WGHEAT_METHOD_MELTING_RELAXATION_H

#include "linalg/cell_matrices.h"
#include "method/melting/phases.h"

/* Given a stage's residual at u, with sigma M + A as its slope but for latent heat: writes the whole vector
 * `shift` that solves those cells, and makes the residual that of u + shift. */
void relax_cells(const Phases *phases, const CellMatrices *matrices, double sigma, const double *u,
                 double *residual, double *shift);

/* Adds the slope of the latent heat at u to blocks like those of M. Returns whether any cell has one. */
bool add_latent_mass(const Phases *phases, const double *u, double *mass);

#endif
