/* The order of two numbers. */
#ifndef WGHEAT_BASE_ORDER_H
#define WGHEAT_BASE_ORDER_H

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b) {
  return a < b ? a : b;
}

static inline double greater(double a, double b) {
  return a > b ? a : b;
}

static inline int lesser_int(int a, int b) {
  return a < b ? a : b;
}

static inline int greater_int(int a, int b) {
  return a > b ? a : b;
}

/* -1, 0 or 1, for qsort. */
static inline int order_of(double a, double b) {
  return (a > b) - (a < b);
}

#endif
