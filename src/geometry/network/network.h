/* network.h: finite pieces of curves, cut where they meet into a planar graph. */
#ifndef ONDA_GEOMETRY_NETWORK_NETWORK_H
#define ONDA_GEOMETRY_NETWORK_NETWORK_H

#include "geometry/curve/span.h"

enum { ONDA_MAX_CONTACTS = 4000000 };

typedef struct {
    onda_point at;
    bool is_pinned;
} onda_junction;

/* The part of a piece between two junctions. Strands that coincide are one edge of the graph: the one on the
 * simplest curve leads it, and the others follow in a list. */
typedef struct {
    const onda_piece *piece;
    double t0, t1;
    int32_t junction[2];
    int32_t next; /* the next strand of the same edge, or -1 */
    bool is_leader;
    bool is_opposed; /* it runs against its leader */
} onda_strand;

typedef struct {
    int32_t junction_count, strand_count;
    onda_junction *junctions;
    onda_strand *strands;
} onda_network;

typedef struct {
    int32_t piece_count;
    const onda_piece *pieces; /* the network borrows them */
    int32_t pin_count;
    const onda_point *pins;
    onda_box window;   /* contacts outside it may be missed */
    double resolution; /* points this close are one junction, and strands this close one edge */
    double blur;       /* how far the pieces may be from where they were meant, beyond rounding */
} onda_network_options;

/* Release it whether or not this succeeds. */
onda_status onda_network_build(onda_network *network, const onda_network_options *options, onda_context *ctx);
void onda_network_release(onda_network *network);

/* The resolution for features in a box, whose coordinates were computed from numbers of this magnitude. */
static inline double onda_resolution(onda_box box, double magnitude)
{
    return 1e-13 * box_size(box) + 64 * DBL_EPSILON * greater(magnitude, box_magnitude(box));
}

/* What a few dozen operations on numbers of this magnitude can put between points that should coincide. */
static inline double onda_rounding(double magnitude)
{
    return 32 * DBL_EPSILON * magnitude;
}

static inline onda_curve_jet onda_strand_middle(const onda_strand *strand)
{
    return onda_curve_at(&strand->piece->curve, 0.5 * (strand->t0 + strand->t1));
}

/* +1 if the strand's piece has its inside on the left of the strand's leader, or else -1. */
static inline int32_t onda_strand_side(const onda_strand *strand)
{
    return strand->is_opposed == strand->piece->is_reversed ? 1 : -1;
}

#endif
