/* The mesh of the next pass. A solid may take a higher degree too: each degree is tried with the cells that
 * it would need, and the cheapest is taken. */
#include "accuracy/marking.h"
#include "study/simulation/passes.h"

/* A pass costs about as the square of a cell's unknowns. But splitting leaves some cells worse than foreseen,
 * and then more passes are due, so they count for far less. */
static const double UNKNOWNS_POWER = 0.8;

typedef struct {
  Bisection *bisection;
  int degree;
  bool at_limit;
} Candidate;

static double cost_of(const Candidate *candidate) {
  double unknowns = basis_size(3, candidate->degree) + 4 * basis_size(2, candidate->degree);
  return candidate->bisection->leaves.count * pow(unknowns, UNKNOWNS_POWER);
}

static bool refine(const Passes *passes, const double *ratios, Interval targets, Candidate *candidate) {
  int most = passes_most_leaves(passes, candidate->degree);
  mark_cells(passes->assessment, ratios, worthwhile_target(passes->assessment, ratios, targets),
             candidate->degree - passes->problem->method.degree, passes->cell_to_leaf, candidate->bisection);
  if (passes->problem->dimension == 3) {
    int fewer = lesser_int(most, passes_most_needles(passes, candidate->degree));
    TRY(bisection_refine(candidate->bisection, fewer));
    most = bisection_has_needles(candidate->bisection) ? fewer : most;
  }
  TRY(bisection_refine(candidate->bisection, most));
  candidate->at_limit = candidate->bisection->leaves.count >= most;
  return true;
}

/* Keeps the better of the two in `best`. A higher degree is worth a pass however few cells it refines. */
static bool try_degree(const Passes *passes, const double *ratios, double target, Candidate trial,
                       Candidate *best) {
  bool ok = trial.bisection && refine(passes, ratios, (Interval){target, target}, &trial);
  bool better = ok && !trial.at_limit && (best->at_limit || cost_of(&trial) < cost_of(best));
  bisection_free(better ? best->bisection : trial.bisection);
  if (better)
    *best = trial;
  return ok;
}

static bool choose_degree(const Passes *passes, double *ratios, Interval targets, Candidate *best) {
  int present = best->degree;
  TRY((best->bisection = bisection_copy(passes->bisection)) && refine(passes, ratios, targets, best));
  double target = targets.high;
  for (int degree = present + 1; degree <= passes->highest_degree; degree++) {
    target *= anticipate_higher_degree(passes->assessment, passes->bisection, passes->cell_to_leaf, ratios);
    TRY(try_degree(passes, ratios, target, (Candidate){bisection_copy(passes->bisection), degree, false},
                   best));
  }
  return true;
}

bool passes_refine_mesh(Passes *passes, double *ratios, Interval targets, bool *changed) {
  MethodSettings *method = &passes->problem->method;
  Candidate best = {passes->bisection, method->degree, false};
  int before = passes->bisection->leaves.count;
  bool ok = passes->problem->accuracy.raises_degree ? choose_degree(passes, ratios, targets, &best)
                                                    : refine(passes, ratios, targets, &best);
  if (best.bisection && best.bisection != passes->bisection) {
    bisection_free(passes->bisection);
    passes->bisection = best.bisection;
  }
  passes->at_limit |= best.at_limit;
  *changed |= passes->bisection->leaves.count > before || best.degree > method->degree;
  method->degree = best.degree;
  return ok;
}
