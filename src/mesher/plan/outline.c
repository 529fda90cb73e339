#include "mesher/plan/outline.h"

#include "mesh/plane.h"

onda_arc_point onda_arc_sample(const onda_arc *arc, double t)
{
    onda_arc_point sample = {.t = t};
    sample.at = onda_arc_at(arc, t, &sample.velocity, NULL);
    return sample;
}

double onda_arc_radius(const onda_arc *arc, double t)
{
    onda_point velocity, acceleration;
    onda_arc_at(arc, t, &velocity, &acceleration);
    const double speed = norm(velocity), bending = fabs(cross(velocity, acceleration));
    return bending > 0 ? speed * speed * speed / bending : INFINITY;
}

/* Newton's method on (x - p) . x' = 0, within [low, high], in steps that turn the tangent only a little. */
static onda_arc_point descend(const onda_arc *arc, onda_point p, double t, double low, double high)
{
    onda_arc_point sample = {.t = t};
    for (int32_t iteration = 0;; iteration++) {
        onda_point acceleration;
        sample.at = onda_arc_at(arc, sample.t, &sample.velocity, &acceleration);
        const onda_point away = minus(sample.at, p);
        const double speed2 = dot(sample.velocity, sample.velocity), slope = dot(away, sample.velocity);
        const double rounding =
            2e-16 * (fabs(p.x) + fabs(p.y) + sqrt(speed2) * fabs(sample.t)) + 1e-15 * norm(away);
        if (iteration == 40 || fabs(slope) <= rounding * sqrt(speed2)) return sample;
        const double longest = 0.7 * sqrt(speed2 / greater(dot(acceleration, acceleration), 1e-60 * speed2));
        const double change = -slope / greater(speed2 + dot(away, acceleration), 0.02 * speed2);
        const double next = clamp(sample.t + clamp(change, -longest, longest), low, high);
        if (next == sample.t) return sample;
        sample.t = next;
    }
}

onda_arc_point onda_arc_project(const onda_arc *arc, onda_point p, double t)
{
    if (arc->kind == ONDA_ARC_CIRCULAR && onda_arc_is_loop(arc)) {
        const onda_point center = box_center(arc->bounds), outward = unit(minus(p, center));
        const double turn = atan2(outward.y, outward.x) - t, radius = 0.5 * box_size(arc->bounds);
        if (!same_point(p, center))
            return (onda_arc_point){t + turn - 2 * ONDA_PI * floor(0.5 + turn / (2 * ONDA_PI)),
                                    advance(center, radius, outward), times(radius, left_of(outward))};
    }
    return onda_arc_is_loop(arc) ? descend(arc, p, t, -INFINITY, INFINITY)
                                 : descend(arc, p, t, arc->t0, arc->t1);
}

/* How far a segment can stray from its chord: twice the sagitta of a circle with the steeper end's slope. */
static double slack_of(onda_arc_point a, onda_arc_point b)
{
    const onda_point chord = minus(b.at, a.at);
    return 0.5 * greater(fabs(cross(chord, a.velocity)) / norm(a.velocity),
                         fabs(cross(chord, b.velocity)) / norm(b.velocity));
}

/* Whether the arc from a to b turns little, and its middle is where the cubic through its ends puts it. */
static bool is_simple(onda_arc_point a, onda_arc_point middle, onda_arc_point b)
{
    const onda_point cubic = advance(halfway(a.at, b.at), (b.t - a.t) / 8, minus(a.velocity, b.velocity));
    return fabs(angle_between(a.velocity, middle.velocity)) +
                   fabs(angle_between(middle.velocity, b.velocity)) <
               0.42 &&
           distance_between(cubic, middle.at) <= 2e-3 * distance_between(a.at, b.at);
}

static onda_status add_segments(onda_outline *outline, int32_t index, onda_arc_point a, onda_arc_point b,
                                int32_t depth, onda_context *ctx)
{
    const onda_arc *arc = &outline->arrangement->arcs[index];
    const double length = distance_between(a.at, b.at);
    if (arc->kind == ONDA_ARC_GENERAL && depth < 30 && length > 16 * outline->arrangement->resolution) {
        const onda_arc_point middle = onda_arc_sample(arc, 0.5 * (a.t + b.t));
        if (!is_simple(a, middle, b)) {
            ONDA_TRY(add_segments(outline, index, a, middle, depth + 1, ctx));
            return add_segments(outline, index, middle, b, depth + 1, ctx);
        }
    }
    onda_arc_totals *totals = &outline->totals[index];
    const onda_point center = box_center(arc->bounds);
    totals->length += length;
    totals->turning += fabs(angle_between(a.velocity, b.velocity));
    totals->area += cross(minus(a.at, center), minus(b.at, center)) / 2;
    const onda_segment segment = {box_grown(box_of(a.at, b.at), slack_of(a, b)), index, {a, b}};
    return ONDA_APPEND(outline->segments, segment, ctx);
}

static onda_status add_arc(onda_outline *outline, int32_t index, onda_context *ctx)
{
    const onda_arc *arc = &outline->arrangement->arcs[index];
    int32_t count = 16;
    if (arc->kind == ONDA_ARC_CIRCULAR) count = 1 + (int32_t)((arc->t1 - arc->t0) / 0.4);
    if (arc->kind == ONDA_ARC_STRAIGHT) /* a long slanted segment's box would touch too many windows */
        count = 1 + (int32_t)(16 * lesser(box_span(arc->bounds, 0), box_span(arc->bounds, 1)) /
                              box_size(outline->arrangement->bounds));
    const onda_arc_point first = onda_arc_sample(arc, arc->t0);
    onda_arc_point a = first;
    for (int32_t i = 1; i <= count; i++) {
        const double t = i == count ? arc->t1 : arc->t0 + (arc->t1 - arc->t0) * i / count;
        const onda_arc_point b = i == count && onda_arc_is_loop(arc)
                                     ? (onda_arc_point){t, first.at, first.velocity}
                                     : onda_arc_sample(arc, t);
        ONDA_TRY(add_segments(outline, index, a, b, 0, ctx));
        a = b;
    }
    return ONDA_OK;
}

onda_status onda_outline_build(onda_outline *outline, const onda_arrangement *arrangement, onda_context *ctx)
{
    outline->arrangement = arrangement;
    outline->totals = ONDA_NEW(onda_arc_totals, arrangement->arc_count, ctx);
    if (!outline->totals) return ONDA_EMEMORY;
    for (int32_t i = 0; i < arrangement->arc_count; i++) {
        if (i % 1024 == 0) ONDA_TRY(onda_progress(ctx, "meshing", -1));
        ONDA_TRY(add_arc(outline, i, ctx));
    }
    return onda_search_build(&outline->search, outline->segments.count, outline->segments.at,
                             sizeof(onda_segment), ctx);
}

void onda_outline_release(onda_outline *outline)
{
    onda_free(outline->segments.at);
    onda_free(outline->totals);
    onda_boxtree_release(&outline->search);
}

onda_feet onda_outline_feet(const onda_outline *outline, onda_point from, double radius)
{
    return (onda_feet){outline, onda_search_window(&outline->search, box_around(from, radius)), from, radius};
}

bool onda_next_foot(onda_feet *feet, onda_arc_foot *foot)
{
    for (int32_t i; onda_next_hit(&feet->hits, &i);) {
        const onda_segment *segment = &feet->outline->segments.at[i];
        const onda_arc_point *a = &segment->end[0], *b = &segment->end[1];
        const double before = dot(minus(a->at, feet->from), a->velocity);
        const double after = dot(minus(b->at, feet->from), b->velocity);
        if (!(before < 0 && after >= 0)) continue;
        const double guess = a->t + (b->t - a->t) * before / (before - after);
        foot->arc = segment->arc;
        foot->on = descend(&feet->outline->arrangement->arcs[foot->arc], feet->from, guess, a->t, b->t);
        foot->distance = distance_between(foot->on.at, feet->from);
        if (foot->distance <= feet->radius) return true;
    }
    return false;
}

static bool is_near(const onda_arc *arc, onda_arc_point a, onda_arc_point b, onda_box box, double margin)
{
    const double gap = box_segment_distance(box, a.at, b.at), slack = slack_of(a, b);
    if (gap - slack >= margin) return false;
    if (gap + slack < margin || slack < 0.1 * margin || distance_between(a.at, b.at) < margin)
        return gap < margin;
    const onda_arc_point middle = onda_arc_sample(arc, 0.5 * (a.t + b.t));
    return is_near(arc, a, middle, box, margin) || is_near(arc, middle, b, box, margin);
}

bool onda_segment_is_near(const onda_outline *outline, const onda_segment *segment, onda_box box,
                          double margin)
{
    return is_near(&outline->arrangement->arcs[segment->arc], segment->end[0], segment->end[1], box, margin);
}
