/* rim.h: a region given by the pieces of its boundary. Every leaf of a shape's tree is one. */
#ifndef ONDA_GEOMETRY_SHAPE_RIM_H
#define ONDA_GEOMETRY_SHAPE_RIM_H

#include "geometry/curve/span.h"

typedef struct {
    int32_t piece_count;
    onda_piece *pieces; /* it retains their spline */
    onda_span_index index;
    bool is_unbounded; /* some piece is infinite */
    bool is_inverted;  /* the inside is where a ray crosses the boundary an even number of times */
    bool is_open;      /* its pieces are a path, with no inside */
    bool is_derived;   /* it was taken from a chart, not given by the user's own numbers */
    double blur;       /* how far fitting or charting may have moved it, beyond rounding */
} onda_rim;

/* Copies pieces that form closed loops, or run to infinity. Release it whether or not this succeeds. */
onda_status onda_rim_build(onda_rim *rim, int32_t count, const onda_piece *pieces, onda_context *ctx);
void onda_rim_release(onda_rim *rim);

bool onda_rim_holds(const onda_rim *rim, onda_point at);

/* The signed distance, negative inside. */
double onda_rim_value(const onda_rim *rim, onda_point at);

/* Whether they are the same to the last bit. */
bool onda_rims_are_equal(const onda_rim *a, const onda_rim *b);

#endif
