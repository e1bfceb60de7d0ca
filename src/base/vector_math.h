/* Elementary functions over arrays, with the processor's vector units. `out` may be `in`.
 * Results are within 4 units in the last place, and do not depend on a value's place in the array. */
#ifndef WGHEAT_BASE_VECTOR_MATH_H
#define WGHEAT_BASE_VECTOR_MATH_H

/* Results below 1e-307 are 0. */
void vector_exp(int count, const double *in, double *out);

void vector_log(int count, const double *in, double *out);
void vector_log10(int count, const double *in, double *out);
void vector_log1p(int count, const double *in, double *out);
void vector_log2(int count, const double *in, double *out);
void vector_exp2(int count, const double *in, double *out);
void vector_expm1(int count, const double *in, double *out);
void vector_cbrt(int count, const double *in, double *out);
void vector_sin(int count, const double *in, double *out);
void vector_cos(int count, const double *in, double *out);
void vector_tan(int count, const double *in, double *out);
void vector_asin(int count, const double *in, double *out);
void vector_acos(int count, const double *in, double *out);
void vector_atan(int count, const double *in, double *out);
void vector_sinh(int count, const double *in, double *out);
void vector_cosh(int count, const double *in, double *out);
void vector_tanh(int count, const double *in, double *out);
void vector_asinh(int count, const double *in, double *out);
void vector_acosh(int count, const double *in, double *out);
void vector_atanh(int count, const double *in, double *out);
void vector_erf(int count, const double *in, double *out);
void vector_erfc(int count, const double *in, double *out);

void vector_pow(int count, const double *a, const double *b, double *out);
void vector_atan2(int count, const double *a, const double *b, double *out);
void vector_hypot(int count, const double *a, const double *b, double *out);

#endif
