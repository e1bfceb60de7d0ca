/* A simplex that the level crosses is halved until the level is nearly linear in it. It is then cut along the
 * linear level's zero, and the cut is moved by Newton's step towards the true one. If the level is within a
 * share e of linear, that leaves an error of about e^2 of the piece. */
#include "measure/level_set.h"

#include <math.h>

#include "base/dense.h"

/* By dimension: halving ends at this e, or when e^2 of the piece is this share of the whole simplex. */
static const double NEARLY_LINEAR[4] = {[1] = 1e-3, [2] = 4e-3, [3] = 4e-2};
static const double NEGLIGIBLE[4] = {[1] = 1e-14, [2] = 1e-10, [3] = 1e-5};
static const double NEWTON_REACH = 0.25; /* the largest e at which the cut is moved */

typedef struct {
  Barycentric at;
  double level, weight;
} Corner;

typedef struct {
  int dimension;
  Corner corners[4];
  double share;          /* of the simplex that `at` refers to */
  const Bernstein *form; /* with `level`, the true level; NULL if the cut is to stay */
  const double *level;
} Piece;

static Corner corner_between(const Corner *from, const Corner *to, double fraction) {
  Corner corner = {.weight = from->weight + fraction * (to->weight - from->weight)};
  for (int a = 0; a < 4; a++)
    corner.at.of[a] = from->at.of[a] + fraction * (to->at.of[a] - from->at.of[a]);
  return corner;
}

/* For a piece whose corners are all on the cut but `top`. The cut moves by q / |grad|, and its measure over
 * |grad| is d times the piece's over the level at the top. The rule on the cut is exact for quadratics. */
static double gain_at_cut(const Piece *piece, int top) {
  int d = piece->dimension;
  Corner centre = piece->corners[top ? 0 : 1];
  for (int i = top ? 1 : 2, count = 1; i <= d; i++)
    if (i != top)
      centre = corner_between(&centre, &piece->corners[i], 1.0 / ++count);
  double sum = 0;
  for (int i = 0; i <= d; i++)
    if (i != top) {
      Corner point = corner_between(&centre, &piece->corners[i], 1 / sqrt(d + 1));
      sum += point.weight * bernstein_value(piece->form, piece->level, &point.at);
    }
  return piece->share * sum / piece->corners[top].level;
}

/* Cutting an edge that crosses zero leaves two pieces with fewer such edges. */
static double measure_piece(const Piece *piece) {
  int high = -1, low = -1, above = 0;
  double weight = 0;
  for (int i = 0; i <= piece->dimension; i++) {
    high = piece->corners[i].level > 0 ? i : high;
    low = piece->corners[i].level < 0 ? i : low;
    above += piece->corners[i].level > 0;
    weight += piece->corners[i].weight / (piece->dimension + 1);
  }
  if (low < 0)
    return piece->share * weight + (piece->form && above == 1 ? gain_at_cut(piece, high) : 0);
  if (high < 0)
    return 0;
  const Corner *from = &piece->corners[high], *to = &piece->corners[low];
  double fraction = from->level / (from->level - to->level);
  Piece upper = *piece, lower = *piece;
  upper.corners[low] = lower.corners[high] = corner_between(from, to, fraction);
  upper.share *= fraction;
  lower.share *= 1 - fraction;
  return measure_piece(&upper) + measure_piece(&lower);
}

static Piece whole_piece(int dimension, const double level[4], const double weight[4]) {
  Piece piece = {.dimension = dimension, .share = 1};
  for (int i = 0; i <= dimension; i++) {
    piece.corners[i] = (Corner){.level = level[i], .weight = weight[i]};
    piece.corners[i].at.of[i] = 1;
  }
  return piece;
}

double level_set_of_linear(int dimension, const double level[4], const double weight[4]) {
  Piece piece = whole_piece(dimension, level, weight);
  return measure_piece(&piece);
}

static double mean(int count, const double *b) {
  double sum = 0;
  for (int j = 0; j < count; j++)
    sum += b[j];
  return sum / count;
}

/* The weight is taken as linear too, with its true mean. */
static double cut(const Bernstein *form, const double *level, const double *weight, bool moves) {
  double levels[4] = {0}, weights[4] = {0};
  for (int i = 0; i <= form->dimension; i++) {
    levels[i] = level[form->corners[i]];
    weights[i] = weight[form->corners[i]];
  }
  double shortfall = mean(form->size, weight) - mean(form->dimension + 1, weights);
  for (int i = 0; i <= form->dimension; i++)
    weights[i] += shortfall;
  Piece piece = whole_piece(form->dimension, levels, weights);
  piece.form = moves ? form : NULL;
  piece.level = level;
  return measure_piece(&piece);
}

/* The largest gap between b and the linear function through its corners, and the index that has it. */
static double find_bend(const Bernstein *form, const double *b, int *worst) {
  double slopes[4] = {0}, bend = 0;
  for (int a = 0; a <= form->dimension; a++)
    slopes[a] = b[form->corners[a]] / form->order;
  for (int j = 0; j < form->size; j++) {
    const unsigned char *alpha = form->alpha[j];
    double gap = fabs(
        b[j] - (alpha[0] * slopes[0] + alpha[1] * slopes[1] + alpha[2] * slopes[2] + alpha[3] * slopes[3]));
    *worst = gap > bend ? j : *worst;
    bend = gap > bend ? gap : bend;
  }
  return bend;
}

/* The edge nearest to a node. */
static void find_edge(const Bernstein *form, int node, int ends[2]) {
  const unsigned char *alpha = form->alpha[node];
  ends[0] = alpha[1] > alpha[0];
  ends[1] = !ends[0];
  for (int a = 2; a <= form->dimension; a++)
    if (alpha[a] > alpha[ends[1]]) {
      ends[1] = alpha[a] > alpha[ends[0]] ? ends[0] : a;
      ends[0] = alpha[a] > alpha[ends[0]] ? a : ends[0];
    }
}

/* As level_set_of_polynomial, for a part that has this share of the whole. */
static double measure_part(const Bernstein *form, const double *level, const double *weight, double share) {
  double low = INFINITY, high = -INFINITY;
  dense_widen_range((size_t)form->size, level, &low, &high);
  if (low >= 0 || !(high > 0))
    return low >= 0 ? mean(form->size, weight) : 0;
  int worst = 0, worst_weight = 0, ends[2];
  double e = find_bend(form, level, &worst) / (high - low);
  double e_weight = find_bend(form, weight, &worst_weight) / dense_largest((size_t)form->size, weight);
  double larger = e > e_weight ? e : e_weight;
  if (!(larger > NEARLY_LINEAR[form->dimension] && share * larger * larger > NEGLIGIBLE[form->dimension]))
    return cut(form, level, weight, e < NEWTON_REACH);
  double half_level[BERNSTEIN_MAX_SIZE], half_weight[BERNSTEIN_MAX_SIZE], sum = 0;
  find_edge(form, e_weight > e ? worst_weight : worst, ends);
  for (int i = 0; i < 2; i++) {
    bernstein_halve(form, level, ends[i], ends[!i], half_level);
    bernstein_halve(form, weight, ends[i], ends[!i], half_weight);
    sum += measure_part(form, half_level, half_weight, share / 2);
  }
  return sum / 2;
}

double level_set_of_polynomial(const Bernstein *form, const double *level, const double *weight) {
  return measure_part(form, level, weight, 1);
}
