/* Where the next pass needs smaller cells and shorter steps. Errors are in units of what the tolerance
 * allows. */
#ifndef WGHEAT_ACCURACY_MARKING_H
#define WGHEAT_ACCURACY_MARKING_H

#include "accuracy/assessment.h"
#include "mesh/refine/bisection.h"

/* The largest error that finer cells could reduce. `ratios` gets each cell's own. */
double mesh_error_ratio(const Assessment *assessment, const Bisection *bisection, double *ratios);

/* A shorter first step after a switch shows a thinner layer. Raises the ratios of the cells in it. */
void anticipate_first_steps(const Assessment *assessment, const StepPlan *next, double *ratios);

/* Turns the ratios into those to be expected at the next degree, times the factor that it returns: that by
 * which a smooth error falls. */
double anticipate_higher_degree(const Assessment *assessment, const Bisection *bisection,
                                const int *cell_to_leaf, double *ratios);

/* The highest of the targets that refines a fair share of the cells, or else the lowest. */
double worthwhile_target(const Assessment *assessment, const double *ratios, Interval targets);

/* Sets the leaves' stretches so that refining brings the errors down to about `target`. The degree is to be
 * `raised` by so many, which stands in for some of the shrinking. */
void mark_cells(const Assessment *assessment, const double *ratios, double target, int raised,
                const int *cell_to_leaf, Bisection *bisection);

/* The largest error that shorter steps could reduce. */
double step_error_ratio(const Assessment *assessment);

typedef struct {
  double target;
  double longest; /* step */
  double factor_cost;
  int most_steps;
} StepGoal;

/* Replaces the plan, which is in `pool`, by one that brings the errors to about the target; or leaves it
 * empty if that takes too many steps. Without an assessment, no step is longer than the goal's longest. */
bool plan_steps(Pool *pool, const Problem *problem, const Assessment *assessment, const StepGoal *goal,
                StepPlan *plan, Error *error);

#endif
