#include "geometry/contacts.h"

enum { SAMPLE_STEPS = 4, MOST_CONTACTS = 4000000 };

static const double COINCIDENT = 1e-6; /* of the tolerance: heights below it are round-off */
/* Of the domain's width: how far from their joint two pieces of one primitive may still touch. */
static const double CURVED_JOINT = 1e-2, STRAIGHT_JOINT = 1e-5;

static const double LONG_STRETCH = 0.03; /* of the domain's width */
static const double PARALLEL_SLOPE = 1e-12;

typedef struct {
  int pieces[2]; /* in increasing order */
  double s[2];   /* on each */
  Vector point;
  bool at_end;    /* of either piece */
  bool parallel;  /* their tangents are */
  double demerit; /* of several contacts in one stretch, the least stands for all */
} Contact;

/* Compares the shorter of two spans with the longer. */
typedef struct {
  Outline *outline;
  int spans[2];
  const Curve *curves[2];
  double reach; /* within which they are in contact */
  LIST(Contact) contacts;
} Comparison;

/* A point of the short span, seen from the nearest point of the long one. */
typedef struct {
  double s[2];
  Vector point;
  double distance;
  double height, slope; /* over the long span's tangent */
} Sight;

static Sight sight_at(const Comparison *comparison, double s) {
  Sight sight = {.s = {s}, .point = curve_point(comparison->curves[0], s)};
  sight.distance = outline_span_distance(comparison->outline, comparison->spans[1], sight.point, &sight.s[1]);
  Vector tangent = curve_direction(comparison->curves[1], sight.s[1]);
  sight.height =
      vector_cross(tangent, vector_between(curve_point(comparison->curves[1], sight.s[1]), sight.point));
  sight.slope = vector_cross(tangent, curve_direction(comparison->curves[0], s));
  return sight;
}

static double height_at(const void *comparison, double s) {
  return sight_at(comparison, s).height;
}

static double slope_at(const void *comparison, double s) {
  return sight_at(comparison, s).slope;
}

static bool near_an_end(const Curve *curve, Vector point, double reach) {
  return vector_distance(point, curve->from) <= reach || vector_distance(point, curve->to) <= reach;
}

/* A point with parallel tangents is preferred: round-off moves it far less than it moves a root nearby. */
static void note_contact(Comparison *comparison, const Sight *sight) {
  Outline *outline = comparison->outline;
  if (!(sight->distance <= comparison->reach))
    return;
  int pieces[2] = {outline->spans.items[comparison->spans[0]].curve,
                   outline->spans.items[comparison->spans[1]].curve};
  int first = pieces[1] < pieces[0];
  Contact contact = {.pieces = {pieces[first], pieces[!first]},
                     .s = {sight->s[first], sight->s[!first]},
                     .point = sight->point,
                     .parallel = fabs(sight->slope) < PARALLEL_SLOPE};
  double end_reach =
      fmax(2 * outline->tolerance, comparison->reach - sight->distance); /* cuts reach further */
  for (int side = 0; side < 2; side++)
    contact.at_end |= near_an_end(comparison->curves[side], sight->point, end_reach);
  contact.demerit = sight->distance + (contact.parallel ? 0 : comparison->reach);
  LIST_ADD(&outline->pool, comparison->contacts, contact);
}

static void note_crossing(Comparison *comparison, const Sight *a, const Sight *b) {
  if (a->height * b->height < 0) {
    Sight root = sight_at(comparison, root_find(height_at, comparison, a->s[0], b->s[0]));
    note_contact(comparison, &root);
  }
}

/* Between two samples the height has at most one extremum, and a root on either side of it. */
static void search_between(Comparison *comparison, const Sight *a, const Sight *b) {
  if (!(a->slope * b->slope < 0)) {
    note_crossing(comparison, a, b);
    return;
  }
  Sight extremum = sight_at(comparison, root_find(slope_at, comparison, a->s[0], b->s[0]));
  note_contact(comparison, &extremum);
  note_crossing(comparison, a, &extremum);
  note_crossing(comparison, &extremum, b);
}

static void compare_spans(Comparison *comparison) {
  const Outline *outline = comparison->outline;
  const Span *span = &outline->spans.items[comparison->spans[0]],
             *other = &outline->spans.items[comparison->spans[1]];
  Sight before = {0};
  for (int i = 0; i <= SAMPLE_STEPS; i++) {
    double s = i == SAMPLE_STEPS ? span->end : span->start + (span->end - span->start) * i / SAMPLE_STEPS;
    Sight sight = sight_at(comparison, s);
    note_contact(comparison, &sight);
    if (i > 0 && fmax(before.distance, sight.distance) > COINCIDENT * outline->tolerance)
      search_between(comparison, &before, &sight);
    before = sight;
  }
  for (int side = 0; side < 2; side++) {
    double s;
    if (outline_span_distance(outline, comparison->spans[0], side ? other->to : other->from, &s) <=
        comparison->reach) {
      Sight sight = sight_at(comparison, s);
      note_contact(comparison, &sight);
    }
  }
}

static bool spans_are_neighbours(const Outline *outline, int first, int second) {
  const Span *a = &outline->spans.items[first], *b = &outline->spans.items[second];
  return a->curve == b->curve && second == first + 1;
}

static void compare_with_later_spans(Comparison *comparison, int first) {
  Outline *outline = comparison->outline;
  const Span *a = &outline->spans.items[first];
  int second;
  for (BoxSearch search =
           box_search(&outline->tree, rectangle_around(a->from, a->to), outline_reach(outline, 1));
       box_search_next(&search, &second);) {
    const Span *b = &outline->spans.items[second];
    bool simple = a->curve == b->curve && outline->pieces.items[a->curve].curve.kind != CURVE_FORMULA;
    if (second <= first || simple || spans_are_neighbours(outline, first, second))
      continue;
    int shorter = vector_distance(b->from, b->to) < vector_distance(a->from, a->to);
    comparison->spans[shorter] = first;
    comparison->spans[!shorter] = second;
    comparison->curves[shorter] = &outline->pieces.items[a->curve].curve;
    comparison->curves[!shorter] = &outline->pieces.items[b->curve].curve;
    bool own = outline->pieces.items[a->curve].node == outline->pieces.items[b->curve].node;
    comparison->reach = own ? outline->tolerance : outline_reach(outline, 1);
    compare_spans(comparison);
  }
}

static bool stretch_is_short(const Curve *curve, double start, double end, double reach) {
  Vector between = curve_point(curve, start + 0.47 * (end - start));
  return vector_distance(curve_point(curve, start), between) +
             vector_distance(between, curve_point(curve, end)) <=
         reach;
}

/* Whether a contact within one primitive is only the joint of two pieces. The sides of a cusp stay within
 * the tolerance for some way. */
static bool contact_is_joint(const Outline *outline, const Contact *contact) {
  for (int side = 0; side < 2; side++) {
    const Piece *piece = &outline->pieces.items[contact->pieces[side]];
    const Piece *other = &outline->pieces.items[contact->pieces[!side]];
    bool curved = piece->curve.kind != CURVE_LINE || other->curve.kind != CURVE_LINE;
    double reach = (curved ? CURVED_JOINT : STRAIGHT_JOINT) * outline->extent;
    if (piece->next == contact->pieces[!side] &&
        stretch_is_short(&piece->curve, contact->s[side], piece->curve.end, reach) &&
        stretch_is_short(&other->curve, other->curve.start, contact->s[!side], reach))
      return true;
  }
  const Curve *curve = &outline->pieces.items[contact->pieces[0]].curve;
  return contact->pieces[0] == contact->pieces[1] &&
         stretch_is_short(curve, contact->s[0], contact->s[1], 100 * outline->tolerance);
}

static int compare_contacts(const void *first, const void *second) {
  const Contact *a = first, *b = second;
  for (int side = 0; side < 2; side++)
    if (a->pieces[side] != b->pieces[side])
      return a->pieces[side] - b->pieces[side];
  return order_of(a->s[0], b->s[0]);
}

/* Whether two pieces stay together from one contact to the next. */
static bool contacts_share_stretch(const Outline *outline, const Contact *a, const Contact *b) {
  if (a->pieces[0] != b->pieces[0] || a->pieces[1] != b->pieces[1])
    return false;
  Vector between = curve_point(&outline->pieces.items[a->pieces[0]].curve, 0.5 * (a->s[0] + b->s[0]));
  double s;
  return outline_find_on_piece(outline, a->pieces[1], -INFINITY, INFINITY, between, outline_reach(outline, 1),
                               &s);
}

/* The contact of a stretch at which curves of different curvature are tangent, or NULL. */
static const Contact *find_tangency(const Outline *outline, const Contact *first, const Contact *last) {
  const Piece *pieces = outline->pieces.items;
  for (const Contact *contact = first; contact <= last; contact++)
    if (contact->parallel &&
        !curves_bend_alike(&pieces[contact->pieces[0]].curve, contact->s[0],
                           &pieces[contact->pieces[1]].curve, contact->s[1], outline->extent))
      return contact;
  return NULL;
}

/* Curves that stay together for long, as the tail of a bump does with its base, are one curve from the first
 * contact to the last. Others meet at one point. The ends of pieces are vertices already. Tangent curves stay
 * within a snap for sqrt(8 radius snap), which may be long, and still meet at one point. */
static void add_stretch_points(Outline *outline, const Contact *first, const Contact *last,
                               PointList *points) {
  const Contact *tangency = outline->snap > 0 ? find_tangency(outline, first, last) : NULL;
  if (tangency) {
    LIST_ADD(&outline->pool, *points, tangency->point);
    return;
  }
  if (vector_distance(first->point, last->point) > LONG_STRETCH * outline->extent) {
    if (!first->at_end)
      LIST_ADD(&outline->pool, *points, first->point);
    if (!last->at_end)
      LIST_ADD(&outline->pool, *points, last->point);
    return;
  }
  const Contact *best = first;
  for (const Contact *contact = first; contact <= last; contact++) {
    if (contact->at_end)
      return;
    best = contact->demerit < best->demerit ? contact : best;
  }
  LIST_ADD(&outline->pool, *points, best->point);
}

static bool choose_points(Outline *outline, const Contact *contacts, int count, PointList *points,
                          Error *error) {
  for (int i = 0; i < count;) {
    const Contact *first = &contacts[i++];
    int node = outline->pieces.items[first->pieces[0]].node;
    if (node == outline->pieces.items[first->pieces[1]].node) {
      if (contact_is_joint(outline, first))
        continue;
      return FAIL_SHAPE(error, outline_region(outline, node),
                        "crosses or touches itself at (%g, %g); go round it once, in order, or join simpler "
                        "shapes with '+'",
                        first->point.x, first->point.y);
    }
    while (i < count && contacts_share_stretch(outline, &contacts[i - 1], &contacts[i]))
      i++;
    add_stretch_points(outline, first, &contacts[i - 1], points);
  }
  return !outline->pool.failed || FAIL_MEMORY(error);
}

bool contacts_find(Outline *outline, PointList *points, Error *error) {
  Comparison comparison = {.outline = outline};
  for (int span = 0; span < outline->spans.count; span++) {
    compare_with_later_spans(&comparison, span);
    int node = outline->pieces.items[outline->spans.items[span].curve].node;
    if (comparison.contacts.count > MOST_CONTACTS)
      return FAIL_SHAPE(error, outline_region(outline, node),
                        "meets other shapes too often; use fewer shapes");
  }
  LIST_SORT(comparison.contacts, compare_contacts);
  return choose_points(outline, comparison.contacts.items, comparison.contacts.count, points, error);
}
