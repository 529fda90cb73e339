/* trace.c: each step fits the zero set as a graph over its tangent, from roots along the normal. Steps shrink
 * toward a point where it is not smooth, and bisection on the length of the last one then finds that point.
 */
#include "geometry/implicit/trace.h"

#include "base/memory.h"
#include "geometry/curve/span.h"
#include "geometry/implicit/saddle.h"
#include "geometry/implicit/stroke.h"

/* Empirical, as fractions of the bounds' size. A march has stalled when a step of STALL fails, or of STALL
 * times the radius of curvature if that is less, down to LEAST_STEP. */
static const double MOST_STEP = 0.125, STALL = 1e-4, LEAST_STEP = 1e-10;
static const double TANGENT_RING = 1e-8, SADDLE_REACH = 1e-2, NOISE_PROBE = 1e-6, MOST_NOISE = 1e-9;

static const double MOST_SLOPE = 0.3; /* of a step's chord */

enum { MAX_STEPS = 20000 };

/* A place on the zero set, and a way along it. */
typedef struct {
    onda_point at, tangent;
    double side;      /* +1 if the inside is on the left, or else -1 */
    double curvature; /* in magnitude; infinite until it is known */
} heading;

static heading turned_back(heading h)
{
    return (heading){h.at, times(-1, h.tangent), -h.side, h.curvature};
}

static heading heading_after(const onda_panel *step, double side)
{
    onda_point d[3];
    onda_panel_at(step, step->t1, 3, d);
    return (heading){d[0], unit(d[1]), side, fabs(cross(unit(d[1]), d[2])) / dot(d[1], d[1])};
}

static double size_of(const onda_tracer *tracer)
{
    return box_size(tracer->level->bounds);
}

/* The root nearest to *depth on the line from `base` toward the inside, by a search that starts with steps of
 * `stride` and goes no further than `reach`. False if there is none. */
static bool find_root(const onda_level *level, onda_point base, onda_point inward, double stride,
                      double reach, double *depth)
{
    double near = *depth, near_value = onda_level_at(level, advance(base, near, inward));
    for (; stride <= reach; stride *= 3) {
        const double far = *depth + (near_value < 0 ? -stride : stride);
        const double far_value = onda_level_at(level, advance(base, far, inward));
        if ((far_value < 0) != (near_value < 0)) {
            *depth = onda_level_root(level, base, inward, near, near_value, far, far_value);
            return true;
        }
        near = far;
        near_value = far_value;
    }
    return false;
}

/* The polynomial through the last three of the first `count` samples, or as many as there are, at s[count].
 */
static double extrapolate(const double *s, const double *depth, int32_t count)
{
    const int32_t first = onda_max(count - 3, 0);
    double sum = 0;
    for (int32_t i = first; i < count; i++) {
        double term = depth[i];
        for (int32_t j = first; j < count; j++)
            if (j != i) term *= (s[count] - s[j]) / (s[i] - s[j]);
        sum += term;
    }
    return sum;
}

static bool stays_in(onda_box box, onda_panel *step)
{
    onda_spline spline = {.panel_count = 1, .panels = step};
    const onda_piece piece = onda_piece_of(
        (onda_curve){.kind = ONDA_CURVE_SPLINE, .axis = {1, 0}, .a = 1, .spline = &spline}, 0, step->t1);
    const onda_box reached = onda_piece_box(&piece);
    return reached.x0 >= box.x0 && reached.x1 <= box.x1 && reached.y0 >= box.y0 && reached.y1 <= box.y1;
}

/* Returns the fit's error, which is infinite if the zero set is not a shallow graph within the bounds, or if
 * the fit leaves them by more than the slack and the overshoot. */
static double fit_step(const onda_tracer *tracer, const heading *h, double length, double overshoot,
                       onda_panel *step)
{
    const double slack = onda_tracer_slack(tracer);
    const onda_box allowed = box_grown(tracer->level->bounds, slack);
    const onda_point inward = times(h->side, left_of(h->tangent));
    double s[ONDA_PANEL_SAMPLES + 1] = {0}, depth[ONDA_PANEL_SAMPLES + 1] = {0}, miss = 0;
    onda_point samples[ONDA_PANEL_SAMPLES];
    for (int32_t j = 1; j <= ONDA_PANEL_SAMPLES; j++) {
        s[j] = length * onda_panel_node(j - 1);
        const onda_point base = advance(h->at, s[j], h->tangent);
        const double guess = depth[j] = extrapolate(s, depth, j),
                     reach = 0.25 * (s[j] - s[j - 1]) + 8 * slack;
        if (!find_root(tracer->level, base, inward, greater(slack / 8, miss / 4), reach, &depth[j]))
            return INFINITY;
        miss = lesser(fabs(depth[j] - guess), reach);
        samples[j - 1] = advance(base, depth[j], inward);
        if (fabs(depth[j]) > MOST_SLOPE * s[j] + 8 * slack || !box_holds(allowed, samples[j - 1]))
            return INFINITY;
    }
    const double error = onda_panel_fit(step, 0, length, samples, tracer->tolerance);
    const onda_box inner = box_grown(allowed, -2 * length);
    if (error > tracer->tolerance || box_holds(inner, h->at)) return error;
    return stays_in(box_grown(allowed, overshoot), step) ? error : INFINITY;
}

/* A corner may lie beyond the last sample, so the step's end must be checked too. */
static bool try_step(const onda_tracer *tracer, const heading *h, double length, onda_panel *step)
{
    if (fit_step(tracer, h, length, 0, step) > tracer->tolerance) return false;
    const heading end = heading_after(step, h->side);
    const double slack = onda_tracer_slack(tracer);
    const onda_point inward = times(slack * h->side, left_of(end.tangent));
    return onda_level_at(tracer->level, plus(end.at, inward)) < 0 &&
           onda_level_at(tracer->level, minus(end.at, inward)) >= 0;
}

/* The known corner that one step of about this length can end on, or -1. */
static int32_t try_corners(const onda_tracer *tracer, const heading *h, double length, onda_panel *step)
{
    const double near = 4 * onda_tracer_slack(tracer);
    for (int32_t i = 0; i < tracer->corners.count; i++) {
        const onda_point corner = tracer->corners.items[i], ahead = minus(corner, h->at);
        const double s = dot(ahead, h->tangent);
        if (s <= near || s > 1.25 * length || fabs(cross(h->tangent, ahead)) > MOST_SLOPE * s + near)
            continue;
        if (fit_step(tracer, h, s, near, step) <= tracer->tolerance &&
            distance_between(heading_after(step, h->side).at, corner) <= near)
            return i;
    }
    return -1;
}

/* Moves from a stall to the corner ahead, which is within `beyond`. Bisects from some way back, where the
 * fit is sensitive to a jump in curvature too. */
static onda_status find_corner(const onda_tracer *tracer, heading *h, double back, double beyond)
{
    const heading backward = turned_back(*h);
    onda_panel step = {0};
    while (!try_step(tracer, &backward, back, &step)) {
        back /= 2;
        if (back < LEAST_STEP * size_of(tracer)) return onda_trace_refuse(h->at, tracer->level->ctx);
    }
    const heading start = turned_back(heading_after(&step, backward.side));
    for (double good = back / 2, bad = back + 2 * beyond; bad - good > tracer->tolerance;) {
        const double length = 0.5 * (good + bad);
        const bool fits = try_step(tracer, &start, length, &step);
        *(fits ? &good : &bad) = length;
        if (fits) *h = heading_after(&step, start.side);
    }
    return onda_progress(tracer->level->ctx, "tracing a shape", -1);
}

/* The error of a step so short that only noise is left; infinite if that is too much to put up with. */
static double noise_ahead(const onda_tracer *tracer, heading h, double length)
{
    onda_tracer lax = *tracer;
    lax.tolerance = MOST_NOISE * size_of(tracer);
    onda_panel step = {0};
    const double noise = fit_step(&lax, &h, length, 0, &step);
    return noise <= lax.tolerance ? noise : INFINITY;
}

/* Returns whether it had to raise the tolerance. */
static bool allow_for(onda_tracer *tracer, double noise)
{
    if (noise <= tracer->tolerance / 3 || isinf(noise)) return false;
    tracer->tolerance = 6 * noise;
    return true;
}

static onda_status keep_step(onda_tracer *tracer, const onda_panel *step, heading *h)
{
    onda_context *ctx = tracer->level->ctx;
    if (tracer->step_count == MAX_STEPS) return onda_trace_refuse(h->at, ctx);
    ONDA_TRY(ONDA_RESERVE(tracer->steps, tracer->step_capacity, tracer->step_count + 1, ctx));
    tracer->steps[tracer->step_count++] = *step;
    *h = heading_after(step, h->side);
    return ONDA_OK;
}

/* Makes a saddle a known corner. If it was one already, it is the noise about it that stalls the march. */
static onda_status prepare_for_saddle(onda_tracer *tracer, onda_point saddle)
{
    const double most = MOST_NOISE * size_of(tracer);
    for (int32_t i = 0; i < tracer->corners.count; i++) {
        if (distance_between(tracer->corners.items[i], saddle) > most) continue;
        tracer->tolerance *= 4;
        return tracer->tolerance <= most ? ONDA_OK : onda_trace_refuse(saddle, tracer->level->ctx);
    }
    return onda_point_append(&tracer->corners, saddle, tracer->level->ctx);
}

/* Steps on until it reaches a known corner, or finds a new one. Leaves *h there, and its index in *corner. */
static onda_status march(onda_tracer *tracer, heading *h, int32_t *corner)
{
    const double size = size_of(tracer);
    const heading start = *h;
    tracer->step_count = 0;
    for (double length = MOST_STEP * size;;) {
        ONDA_TRY(onda_progress(tracer->level->ctx, "tracing a shape", -1));
        onda_panel step = {0};
        onda_point saddle;
        *corner = try_corners(tracer, h, length, &step);
        if (*corner >= 0) {
            ONDA_TRY(keep_step(tracer, &step, h));
            h->at = tracer->corners.items[*corner];
            return ONDA_OK;
        }
        const double stall = greater(STALL * lesser(size, 1 / h->curvature), LEAST_STEP * size);
        if (try_step(tracer, h, length, &step)) {
            ONDA_TRY(keep_step(tracer, &step, h));
            length = lesser(1.5 * length, MOST_STEP * size);
        } else if (length > stall) {
            length /= 2;
        } else if (onda_level_saddle(tracer->level, h->at, SADDLE_REACH * size, &saddle)) {
            ONDA_TRY(prepare_for_saddle(tracer, saddle));
            *h = start;
            tracer->step_count = 0;
            length = MOST_STEP * size;
        } else if (allow_for(tracer, noise_ahead(tracer, turned_back(*h), 16 * stall))) {
            length = MOST_STEP * size;
        } else {
            ONDA_TRY(find_corner(tracer, h, 16 * stall, length));
            *corner = tracer->corners.count;
            return onda_point_append(&tracer->corners, h->at, tracer->level->ctx);
        }
    }
}

static onda_status head_from(onda_tracer *tracer, onda_point seed, heading *h)
{
    onda_branch branches[ONDA_RING_SAMPLES];
    const double radius = TANGENT_RING * size_of(tracer) + 256 * onda_tracer_slack(tracer);
    if (onda_level_branches(tracer->level, seed, radius, branches) != 2)
        return onda_trace_refuse(seed, tracer->level->ctx);
    *h = (heading){seed, branches[branches[1].has_inside_on_left].direction, 1, INFINITY};
    const double length = NOISE_PROBE * size_of(tracer);
    allow_for(tracer, lesser(noise_ahead(tracer, *h, length), noise_ahead(tracer, turned_back(*h), length)));
    return ONDA_OK;
}

/* The first march has the seed as a corner, in case it comes round. Otherwise a second finds the other end,
 * and a third goes from end to end in long steps. */
onda_status onda_trace_stroke(onda_tracer *tracer, onda_point seed, onda_piece *stroke)
{
    onda_point_list *corners = &tracer->corners;
    heading start;
    ONDA_TRY(head_from(tracer, seed, &start));
    const int32_t seed_index = corners->count;
    ONDA_TRY(onda_point_append(corners, seed, tracer->level->ctx));
    heading h = start;
    int32_t corner;
    ONDA_TRY(march(tracer, &h, &corner));
    corners->items[seed_index] = corners->items[--corners->count];
    if (corner == seed_index) return onda_trace_join(tracer, NULL, stroke);
    h = turned_back(start);
    ONDA_TRY(march(tracer, &h, &corner));
    h = turned_back(h);
    const onda_point from = h.at;
    const int32_t known = corners->count;
    ONDA_TRY(march(tracer, &h, &corner));
    if (corner >= known) return onda_trace_refuse(h.at, tracer->level->ctx);
    return onda_trace_join(tracer, (onda_point[]){from, h.at}, stroke);
}

void onda_tracer_release(onda_tracer *tracer)
{
    onda_free(tracer->corners.items);
    onda_free(tracer->steps);
}
