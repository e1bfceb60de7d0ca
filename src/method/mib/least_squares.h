/* Small dense least squares by Householder's QR with column pivoting. */
#ifndef WGHEAT_METHOD_MIB_LEAST_SQUARES_H
#define WGHEAT_METHOD_MIB_LEAST_SQUARES_H

enum { LEAST_SQUARES_MAX_UNKNOWNS = 64 };

/* Minimises |A X - B| in each column. `system` is [A B] by rows, `rows` by unknowns + sides, and is
 * overwritten; `solution` gets X, unknowns by sides. Returns the last pivot, which estimates A's least
 * singular value. If that is 0, there is no solution. */
double least_squares_solve(int rows, int unknowns, int sides, double *system, double *solution);

#endif
