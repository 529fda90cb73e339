#include "geometry/fit/outline.h"

#include "base/memory.h"
#include "geometry/network/network.h"
#include "geometry/shape/tree.h"

onda_status onda_fitted_append(onda_piece_list *pieces, onda_piece piece, onda_context *ctx)
{
    const onda_status status = onda_piece_append(pieces, piece, ctx);
    if (status != ONDA_OK) onda_spline_release(piece.curve.spline);
    return status;
}

void onda_fitted_clear(onda_piece_list *pieces)
{
    for (int32_t i = 0; i < pieces->count; i++) onda_spline_release(pieces->items[i].curve.spline);
    onda_free(pieces->items);
    *pieces = (onda_piece_list){0};
}

/* A junction that cuts a piece, or ends a stretch that is passed twice; or -1. */
static int32_t find_contact(const onda_network *network, double resolution, int32_t *degree)
{
    for (int32_t i = 0; i < 2 * network->strand_count; i++) degree[network->strands[i / 2].junction[i % 2]]++;
    for (int32_t i = 0; i < 2 * network->strand_count; i++) {
        const onda_strand *strand = &network->strands[i / 2];
        const int32_t junction = strand->junction[i % 2];
        const bool is_end =
            !strand->piece->is_loop &&
            distance_between(network->junctions[junction].at, strand->piece->end[i % 2]) <= 2 * resolution;
        if (!strand->is_leader || (degree[junction] != 2 && (!is_end || degree[junction] % 2)))
            return junction;
    }
    return network->strand_count > 0 ? -1 : 0;
}

onda_status onda_shape_of_fitted(const onda_piece_list *pieces, onda_shape **out, onda_point *contact,
                                 onda_context *ctx)
{
    ONDA_TRY(onda_shape_of_pieces(pieces->count, pieces->items, out, ctx));
    onda_shape *leaf = *out;
    const onda_network_options options = {.piece_count = leaf->rim.piece_count,
                                          .pieces = leaf->rim.pieces,
                                          .window = WHOLE_PLANE,
                                          .resolution = onda_resolution(leaf->box, 0)};
    leaf->rim.blur = onda_rounding(box_size(leaf->box));
    onda_network network;
    const onda_status status = onda_network_build(&network, &options, ctx);
    int32_t *degree = status == ONDA_OK ? ONDA_NEW(int32_t, network.junction_count, ctx) : NULL;
    const int32_t junction = degree ? find_contact(&network, options.resolution, degree) : -1;
    if (junction >= 0) *contact = network.junctions[junction].at;
    if (junction >= 0 || !degree) {
        onda_shape_release(leaf);
        *out = NULL;
    }
    onda_free(degree);
    onda_network_release(&network);
    return onda_status_of(ctx);
}

bool onda_run_is_straight(const onda_run *run, double tolerance)
{
    const onda_point *p = run->points, axis = unit(minus(p[run->count - 1], p[0]));
    if (same_point(p[run->count - 1], p[0])) return false;
    for (int32_t i = 1; i < run->count; i++)
        if (fabs(cross(axis, minus(p[i], p[0]))) > tolerance || dot(axis, minus(p[i], p[i - 1])) < -tolerance)
            return false;
    return true;
}
