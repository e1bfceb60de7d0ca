/* Elementary functions over arrays, with the processor's vector units. `out` may be `in`. */
#ifndef WGHEAT_BASE_VECTOR_MATH_H
#define WGHEAT_BASE_VECTOR_MATH_H

void vector_exp(int count, const double *in, double *out);

#endif
