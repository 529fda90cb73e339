/* span.h: pieces cut into spans, which are simple enough to search by Newton's method. */
#ifndef ONDA_GEOMETRY_CURVE_SPAN_H
#define ONDA_GEOMETRY_CURVE_SPAN_H

#include "geometry/boxtree.h"
#include "geometry/curve/curve.h"

/* A span is monotone in x and in y, so its ends give its bounding box. Unless it is circular, it also turns
 * by less than ONDA_SPAN_TURN radians, and lies within one panel of a spline. */
typedef struct {
    const onda_piece *piece;
    double t0, t1;
    onda_point end[2];
} onda_span;

#define ONDA_SPAN_TURN 0.4

static inline onda_box onda_span_box(const onda_span *span)
{
    return box_of(span->end[0], span->end[1]);
}

/* Visits the spans of a piece in order, until a visit fails. It never allocates. */
typedef onda_status (*onda_span_visitor)(void *state, const onda_span *span);
onda_status onda_piece_visit(const onda_piece *piece, onda_span_visitor visit, void *state);

onda_box onda_piece_box(const onda_piece *piece);

/* The signed area swept by the line from `anchor` to a point that runs along the piece. */
double onda_piece_sweep(const onda_piece *piece, onda_point anchor);

/* The t in the span that is nearest to a point, and how near that is. */
typedef struct {
    double t, distance;
} onda_foot;

onda_foot onda_span_nearest(const onda_span *span, onda_point at);

/* The point of a finite span that is level with `at` along `axis`, or else the nearer end.
 * The span must be monotone along the axis. */
onda_curve_jet onda_span_level_with(const onda_span *span, onda_point at, onda_point axis);

/* The spans of a list of pieces, which it borrows, in order and in a tree. */
typedef struct {
    onda_span *spans;
    int32_t count;
    size_t capacity;
    onda_boxtree tree;
} onda_span_index;

onda_status onda_span_index_build(onda_span_index *index, int32_t piece_count, const onda_piece *pieces,
                                  onda_context *ctx);
void onda_span_index_release(onda_span_index *index);

/* The distance to the nearest span, or `limit` if that is less. */
double onda_span_index_distance(const onda_span_index *index, onda_point at, double limit);

#endif
