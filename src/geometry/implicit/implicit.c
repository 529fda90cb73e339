/* implicit.c: the shape where a function is negative. Its zero set is traced once, stroke by stroke, and
 * closed by the sides of the bounds. After that the function is not needed. */
#include "geometry/implicit/implicit.h"
#include "base/memory.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/implicit/trace.h"

/* Of the bounds' size: the accuracy that is sought, and how far from a corner other strokes are looked for.
 */
static const double ACCURACY = 1e-15, CORNER_RING = 1e-4;

enum { MAX_STROKES = 20000 };

typedef enum { OWNER_BOUNDS, OWNER_STROKE } owner;

typedef struct {
    onda_level level;
    onda_tracer tracer;
    onda_point_list seeds; /* points of the zero set, which may not have been traced yet */
    onda_rim *strokes;     /* of one piece each */
    int32_t stroke_count;
    size_t stroke_capacity;
    onda_piece_list pieces;
    onda_network_options network; /* of the pieces */
} drawing;

static bool is_traced(const drawing *d, onda_point seed)
{
    const double near = 256 * onda_tracer_slack(&d->tracer);
    for (int32_t i = d->stroke_count - 1; i >= 0; i--)
        if (onda_span_index_distance(&d->strokes[i].index, seed, near) < near) return true;
    return false;
}

/* The next stroke may be too short for the grid to have met it. */
static onda_status seed_around(drawing *d, onda_point corner)
{
    onda_branch branches[ONDA_RING_SAMPLES];
    const double radius = CORNER_RING * box_size(d->level.bounds) + 4096 * onda_tracer_slack(&d->tracer);
    const int32_t count = onda_level_branches(&d->level, corner, radius, branches);
    for (int32_t i = 0; i < count; i++) {
        const onda_point seed = advance(corner, radius, branches[i].direction);
        if (box_holds(box_grown(d->level.bounds, -0.1 * radius), seed))
            ONDA_TRY(onda_point_append(&d->seeds, seed, d->level.ctx));
    }
    return ONDA_OK;
}

static onda_status add_stroke(drawing *d, onda_point seed)
{
    onda_context *ctx = d->level.ctx;
    if (d->stroke_count == MAX_STROKES)
        return onda_fail(ctx, ONDA_ELIMIT, "the boundary f = 0 has more than the limit of %d pieces",
                         MAX_STROKES);
    ONDA_TRY(ONDA_RESERVE(d->strokes, d->stroke_capacity, d->stroke_count + 1, ctx));
    onda_piece stroke;
    ONDA_TRY(onda_trace_stroke(&d->tracer, seed, &stroke));
    stroke.owner = OWNER_STROKE;
    const onda_status status = onda_rim_build(&d->strokes[d->stroke_count++], 1, &stroke, ctx);
    onda_spline_release(stroke.curve.spline);
    ONDA_TRY(status);
    if (!is_traced(d, seed)) return onda_trace_refuse(seed, ctx);
    for (int k = 0; k < 2 && !stroke.is_loop; k++) ONDA_TRY(seed_around(d, stroke.end[k]));
    return onda_piece_append(&d->pieces, stroke, ctx);
}

static void label_edge(void *state, const onda_network *network, const onda_strand *leader, int32_t *left,
                       int32_t *right)
{
    const drawing *d = state;
    int32_t sides[2] = {0, 0}; /* by owner */
    for (int32_t i = (int32_t)(leader - network->strands); i >= 0; i = network->strands[i].next)
        sides[network->strands[i].piece->owner] += onda_strand_side(&network->strands[i]);
    int32_t inside = sides[OWNER_STROKE]; /* positive on the left, and zero if there is no border */
    if (sides[OWNER_BOUNDS] != 0 && inside == 0) {
        const onda_curve_jet middle = onda_strand_middle(leader);
        const onda_point within =
            advance(middle.at, sides[OWNER_BOUNDS] * d->network.resolution / 4, left_of(middle.velocity));
        if (onda_level_at(&d->level, within) < 0) inside = sides[OWNER_BOUNDS];
    }
    if (inside * sides[OWNER_BOUNDS] < 0) inside = 0;
    *left = inside > 0 ? 0 : ONDA_OUTSIDE;
    *right = inside < 0 ? 0 : ONDA_OUTSIDE;
}

static onda_status close_with_bounds(drawing *d, onda_shape **out)
{
    onda_context *ctx = d->level.ctx;
    const onda_box box = d->level.bounds;
    const onda_point corners[4] = {{box.x0, box.y0}, {box.x1, box.y0}, {box.x1, box.y1}, {box.x0, box.y1}};
    for (int32_t i = 0; i < 4; i++)
        ONDA_TRY(onda_piece_append(&d->pieces, onda_piece_segment(corners[i], corners[(i + 1) % 4]), ctx));
    d->network = (onda_network_options){
        .piece_count = d->pieces.count,
        .pieces = d->pieces.items,
        .window = WHOLE_PLANE,
        .resolution = greater(onda_resolution(box, 0), 4 * onda_tracer_slack(&d->tracer))};
    d->network.blur = d->network.resolution;
    onda_flaw flaw;
    const onda_status status = onda_shape_of_edges(&d->network, label_edge, d, &flaw, out, ctx);
    if (status == ONDA_EMESH) onda_trace_refuse(flaw.at, ctx);
    return onda_shape_finish(*out, onda_status_of(ctx), out);
}

static onda_status draw(drawing *d, int32_t corner_count, const onda_point *corners, onda_shape **out)
{
    onda_context *ctx = d->level.ctx;
    for (int32_t i = 0; i < corner_count; i++)
        ONDA_TRY(onda_point_append(&d->tracer.corners, corners[i], ctx));
    ONDA_TRY(onda_level_seeds(&d->level, &d->seeds));
    for (int32_t i = 0; i < corner_count; i++) ONDA_TRY(seed_around(d, corners[i]));
    for (int32_t i = 0; i < d->seeds.count; i++) {
        if (!is_traced(d, d->seeds.items[i])) ONDA_TRY(add_stroke(d, d->seeds.items[i]));
        ONDA_TRY(onda_progress(ctx, "tracing a shape", (double)i / d->seeds.count));
    }
    return close_with_bounds(d, out);
}

onda_status onda_shape_implicit(onda_level_function level, void *state, onda_box bounds, int32_t corner_count,
                                const onda_point *corners, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    const double width = bounds.x1 - bounds.x0, height = bounds.y1 - bounds.y0;
    if (!is_length(width) || !is_length(height) || lesser(width, height) < 1e6 * onda_resolution(bounds, 0))
        return onda_fail(ctx, ONDA_EINPUT, "the size of the bounds, %g by %g, is out of range", width,
                         height);
    drawing d = {.level = {level, state, bounds, ctx}};
    d.tracer = (onda_tracer){.level = &d.level,
                             .tolerance = ACCURACY * box_size(bounds) + DBL_EPSILON * box_magnitude(bounds)};
    const onda_status status = draw(&d, corner_count, corners, out);
    onda_tracer_release(&d.tracer);
    for (int32_t i = 0; i < d.stroke_count; i++) onda_rim_release(&d.strokes[i]);
    onda_free(d.strokes);
    onda_free(d.seeds.items);
    onda_free(d.pieces.items);
    return status;
}
