/* Integrals over a simplex of the ramp f = clamp(level / width, 0, 1), for a linear level. The simplex is cut
 * where the ramp bends, so they are exact however narrow it is. */
#ifndef WGHEAT_METHOD_MELTING_RAMP_H
#define WGHEAT_METHOD_MELTING_RAMP_H

/* Means over the simplex, with its barycentric coordinates l. */
typedef struct {
  double potential;    /* of the integral of f up to the level */
  double moments[4];   /* of f l_i: the potential's derivatives by the levels at the corners */
  double slopes[4][4]; /* of f' l_i l_j: its second derivatives */
} RampMeans;

RampMeans ramp_means(int dimension, const double levels[4], double width);

#endif
