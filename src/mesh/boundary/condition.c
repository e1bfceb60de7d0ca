/* Rays from the centre to the rim measure what lies beyond the edge of a condition. The formula's bounds find
 * an island between the rays. Places are in the face's reference coordinates. */
#include "mesh/boundary/condition.h"

#include "mesh/curves.h"

static const double INSET = 1e-7;       /* of the rim, so that an edge along it does not count */
static const double BULGE_MARGIN = 1.5; /* times what the samples of a curved piece show */
static const double RAY_MARGIN = 1.2;   /* a few rays see too little of a bulge */
static const double LEAST_EXACT_FRACTIONS[2] = {1e-4, 0.02}; /* of an edge, in two and three dimensions */

enum { RAYS_A_SIDE = 4, MOST_RAYS = 3 * RAYS_A_SIDE, UNDECIDED = -3 };
enum { MEASURING_HALVINGS = 18, CUTTING_HALVINGS = 52, FEW_PIECES = 40, MOST_PIECES = 500 };

typedef struct {
  Point corners[3];
  double share; /* of the face */
} Piece;

static const Piece WHOLE = {{{{0}}, {{1, 0, 0}}, {{0, 1, 0}}}, 1};

typedef struct {
  const Contest *contest;
  int corner_count;
  Point centre;
  FaceFinding finding;
} Examiner;

static Point between(Point a, Point b, double fraction) {
  return point_add(a, fraction, point_minus(b, a));
}

static Point piece_centre(const Piece *piece, int corner_count) {
  Point centre = {{0}};
  for (int i = 0; i < corner_count; i++)
    centre = point_add(centre, 1.0 / corner_count, piece->corners[i]);
  return centre;
}

/* Sets the position and the unit normal, and returns the normal's former length. */
static double load_variables(const Contest *contest, Point place, double variables[VARIABLE_COUNT]) {
  Point normal;
  mesh_face_map(contest->mesh, contest->face, 1, place.at, &variables[VARIABLE_X], normal.at);
  memcpy(&variables[VARIABLE_NX], point_unit(normal).at, sizeof normal.at);
  return point_length(normal);
}

static int section_at(Examiner *examiner, Point place) {
  const Contest *contest = examiner->contest;
  double variables[VARIABLE_COUNT] = {0};
  load_variables(contest, place, variables);
  for (const Claim *claim = contest->claims; claim < contest->claims + contest->claim_count; claim++) {
    double value = formula_value(contest->conditions[claim->section].formula, variables);
    if (isnan(value))
      examiner->finding.unusable = claim->section;
    if (value != 0)
      return claim->section;
  }
  return contest->otherwise;
}

/* How far `section`, which holds at `from`, reaches towards `to`, where it does not. */
static double reach_of(Examiner *examiner, int section, Point from, Point to, int halvings) {
  double low = 0, high = 1;
  for (int i = 0; i < halvings; i++) {
    double middle = (low + high) / 2;
    *(section_at(examiner, between(from, to, middle)) == section ? &low : &high) = middle;
  }
  return (low + high) / 2;
}

/* Each variable is linear between the corners, give or take the bulge in the middles of the edges. */
static FormulaDomain piece_domain(const Examiner *examiner, const Piece *piece) {
  const Contest *contest = examiner->contest;
  int count = examiner->corner_count;
  FormulaDomain domain = {.corner_count = count};
  for (int i = 0; i < count; i++)
    load_variables(contest, piece->corners[i], domain.corners[i]);
  for (int i = 0; i < count && mesh_face_is_curved(contest->mesh, contest->face); i++) {
    int next = (i + 1) % count;
    double middle[VARIABLE_COUNT];
    load_variables(contest, between(piece->corners[i], piece->corners[next], 0.5), middle);
    for (int v = VARIABLE_X; v <= VARIABLE_NZ; v++)
      domain.variables[v] =
          interval_include(domain.variables[v],
                           BULGE_MARGIN * (middle[v] - (domain.corners[i][v] + domain.corners[next][v]) / 2));
  }
  return domain;
}

/* The section of the whole piece; or UNDECIDED, with the bounds of the condition that is. */
static int section_of_piece(const Examiner *examiner, const Piece *piece, FormulaBounds *bounds) {
  const Contest *contest = examiner->contest;
  FormulaDomain domain = piece_domain(examiner, piece);
  for (const Claim *claim = contest->claims; claim < contest->claims + contest->claim_count; claim++) {
    *bounds = enclose(contest->conditions[claim->section].encloser, &domain);
    if (interval_magnitude(bounds->range) != 0)
      return interval_holds(bounds->range, 0) ? UNDECIDED : claim->section;
  }
  return contest->otherwise;
}

static Piece piece_part(const Piece *piece, int kept, int moved, double fraction) {
  Piece part = *piece;
  part.corners[moved] = between(piece->corners[kept], piece->corners[moved], fraction);
  part.share *= fraction;
  return part;
}

/* The share of the face that the bounds prove to be another section's, or else that of one piece whose centre
 * is. `found` gets a place in it. The widest pieces are divided first. */
static double search_pieces(Examiner *examiner, const Piece *first, int most, Point *found) {
  Piece pieces[MOST_PIECES];
  double proven = 0, seen = 0;
  pieces[0] = *first;
  for (int next = 0, count = 1; next < count; next++) {
    const Piece *piece = &pieces[next];
    FormulaBounds bounds;
    Point centre = piece_centre(piece, examiner->corner_count);
    bool decided = section_of_piece(examiner, piece, &bounds) != UNDECIDED;
    if (section_at(examiner, centre) != examiner->finding.section) {
      proven += decided ? piece->share : 0;
      seen = piece->share;
      *found = centre;
      most = count + FEW_PIECES < most ? count + FEW_PIECES : most;
    }
    if (decided || count + 2 > most)
      continue;
    pieces[count++] = piece_part(piece, bounds.ends[0], bounds.ends[1], bounds.fraction);
    pieces[count++] = piece_part(piece, bounds.ends[1], bounds.ends[0], 1 - bounds.fraction);
  }
  return proven > 0 ? proven : seen;
}

static EdgeSplit split_of(const Examiner *examiner, int from, int to, double fraction) {
  const int *corners = mesh_face_corners(examiner->contest->mesh, examiner->contest->face);
  return (EdgeSplit){corners[from], corners[to], fraction};
}

static void propose_cut(Examiner *examiner, EdgeSplit cut) {
  FaceFinding *finding = &examiner->finding;
  finding->cuts[0] = cut;
  finding->cut_count = 1;
  finding->cuts_exactly =
      lesser(cut.fraction, 1 - cut.fraction) > LEAST_EXACT_FRACTIONS[examiner->corner_count - 2];
  finding->left = 0;
}

/* Between the chord and the edge of the condition lies about a parabola's segment. */
static double share_beside_chord(Examiner *examiner, Point from, Point to) {
  Point middle = between(from, to, 0.5), along = point_minus(to, from),
        across = {{-along.at[1], along.at[0], 0}};
  Point left = point_add(middle, 0.5, across), right = point_add(middle, -0.5, across);
  int section = section_at(examiner, left);
  if (section == section_at(examiner, right))
    return 1;
  double sagitta = fabs(reach_of(examiner, section, left, right, CUTTING_HALVINGS) - 0.5);
  return 4.0 / 3 * sagitta * point_dot(along, along);
}

/* For a triangle whose rim the edge of a condition crosses twice, on different sides. */
static void propose_chord(Examiner *examiner, const Point *rim, const int *sections) {
  FaceFinding *finding = &examiner->finding;
  int changes[MOST_RAYS], count = 0;
  for (int ray = 0; ray < MOST_RAYS; ray++)
    if (sections[ray] != sections[(ray + 1) % MOST_RAYS])
      changes[count++] = ray;
  if (count != 2 || changes[0] / RAYS_A_SIDE == changes[1] / RAYS_A_SIDE)
    return;
  Point ends[2];
  for (int i = 0; i < 2; i++) {
    int ray = changes[i], side = ray / RAYS_A_SIDE;
    double reach = reach_of(examiner, sections[ray], rim[ray], rim[(ray + 1) % MOST_RAYS], CUTTING_HALVINGS);
    ends[i] = between(rim[ray], rim[(ray + 1) % MOST_RAYS], reach);
    finding->cuts[i] = split_of(examiner, side, (side + 1) % 3, (ray % RAYS_A_SIDE + reach) / RAYS_A_SIDE);
  }
  finding->cut_count = 2;
  finding->left = lesser(finding->left, finding->measure * share_beside_chord(examiner, ends[0], ends[1]));
}

static void propose_cuts(Examiner *examiner, const Point *rim, const int *sections, Point found) {
  FormulaBounds bounds;
  if (examiner->corner_count == 2) {
    double reach = reach_of(examiner, examiner->finding.section, examiner->centre, found, CUTTING_HALVINGS);
    propose_cut(examiner, split_of(examiner, 0, 1, between(examiner->centre, found, reach).at[0]));
  } else if (section_of_piece(examiner, &WHOLE, &bounds) == UNDECIDED && bounds.seam_is_flat &&
             lesser(bounds.fraction, 1 - bounds.fraction) > LEAST_EXACT_FRACTIONS[1]) {
    propose_cut(examiner, split_of(examiner, bounds.ends[0], bounds.ends[1], bounds.fraction));
  } else {
    propose_chord(examiner, rim, sections);
  }
}

/* The rays divide the face into sectors of equal measure. */
static void measure_misplaced(Examiner *examiner, const Piece *inner) {
  FaceFinding *finding = &examiner->finding;
  int corner_count = examiner->corner_count, a_side = corner_count == 2 ? 1 : RAYS_A_SIDE,
      sections[MOST_RAYS] = {0};
  int ray_count = corner_count * a_side;
  Point rim[MOST_RAYS] = {0}, found = examiner->centre;
  double share = 0;
  for (int ray = 0; ray < ray_count; ray++) {
    rim[ray] = between(inner->corners[ray / a_side], inner->corners[(ray / a_side + 1) % corner_count],
                       (double)(ray % a_side) / a_side);
    sections[ray] = section_at(examiner, rim[ray]);
    if (sections[ray] == finding->section)
      continue;
    found = rim[ray];
    double reach = reach_of(examiner, finding->section, examiner->centre, found, MEASURING_HALVINGS);
    share += RAY_MARGIN * (1 - pow(reach, corner_count - 1)) / ray_count;
  }
  share = greater(share, search_pieces(examiner, inner, share > 0 ? FEW_PIECES : MOST_PIECES, &found));
  finding->left = finding->misplaced = share * finding->measure;
  finding->other = section_at(examiner, found);
  if (share > 0)
    propose_cuts(examiner, rim, sections, found);
}

FaceFinding condition_examine(const Contest *contest) {
  int corner_count = contest->mesh->dimension;
  Examiner examiner = {
      contest, corner_count, piece_centre(&WHOLE, corner_count), {contest->face, .unusable = MESH_NONE}};
  FaceFinding *finding = &examiner.finding;
  double variables[VARIABLE_COUNT];
  finding->measure = load_variables(contest, examiner.centre, variables) / (corner_count == 3 ? 2 : 1);
  finding->centre = point_load(variables);
  finding->section = finding->other = section_at(&examiner, examiner.centre);
  Piece inner = WHOLE;
  for (int i = 0; i < corner_count; i++)
    inner.corners[i] = between(WHOLE.corners[i], examiner.centre, INSET);
  if (corner_count > 1 && contest->claim_count &&
      section_of_piece(&examiner, &inner, &(FormulaBounds){0}) == UNDECIDED)
    measure_misplaced(&examiner, &inner);
  return *finding;
}
