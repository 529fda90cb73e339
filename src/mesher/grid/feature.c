#include "mesher/grid/feature.h"

#include <stdlib.h>

#include "mesh/plane.h"

static onda_status gather(const onda_plan *plan, int32_t *parent, int32_t *feature_of,
                          onda_features *features)
{
    const onda_arrangement *arrangement = plan->arrangement;
    for (int32_t a = 0; a < arrangement->arc_count; a++) {
        const onda_arc *arc = &arrangement->arcs[a];
        if (plan->tracks[a].role != ONDA_ROLE_LOOSE || plan->tracks[a].axis >= 0) continue;
        int32_t own = 0,
                *slot = onda_arc_is_loop(arc) ? &own : &feature_of[onda_find_set(parent, arc->node[0])];
        if (*slot == 0) {
            const onda_feature empty = {.bounds = arc->bounds, .size = INFINITY};
            ONDA_TRY(ONDA_APPEND(*features, empty, plan->ctx));
            *slot = features->count;
        }
        onda_feature *feature = &features->at[*slot - 1];
        feature->bounds = box_union(feature->bounds, arc->bounds);
        feature->length += plan->outline.totals[a].length;
        feature->piece_count += onda_plan_piece_count(plan, a);
        feature->size = lesser(feature->size, plan->tracks[a].size);
        for (int32_t k = 0; k < 2 && !onda_arc_is_loop(arc); k++) {
            const onda_anchor *anchor = &plan->anchors.at[arc->node[k]];
            if (anchor->slanted_count < anchor->arc_count) feature->is_attached = true;
        }
    }
    return ONDA_OK;
}

onda_status onda_features_find(const onda_plan *plan, onda_features *features)
{
    const onda_arrangement *arrangement = plan->arrangement;
    int32_t *parent = ONDA_NEW(int32_t, 2 * (size_t)arrangement->node_count, plan->ctx);
    if (!parent) return ONDA_EMEMORY;
    for (int32_t n = 0; n < arrangement->node_count; n++) parent[n] = n;
    for (int32_t a = 0; a < arrangement->arc_count; a++) {
        const onda_arc *arc = &arrangement->arcs[a];
        if (plan->tracks[a].axis >= 0 || onda_arc_is_loop(arc)) continue;
        const int32_t first = onda_find_set(parent, arc->node[0]);
        parent[first] = onda_find_set(parent, arc->node[1]);
    }
    const onda_status status = gather(plan, parent, parent + arrangement->node_count, features);
    onda_free(parent);
    return status;
}

double onda_root_count(double length, double fine, double coarse)
{
    const double slack = 1 - 1e-9, cells = ceil(slack * length / lesser(fine, coarse));
    double count = cells;
    for (int32_t level = 1; ldexp(1, level) < 2 * cells; level++) {
        const double roots = ceil(ldexp(cells, -level));
        if (ldexp(roots, level) <= 1.2 * cells && slack * length / roots <= coarse) count = roots;
    }
    return count;
}

static bool are_alike(const onda_feature *a, const onda_feature *b)
{
    const double slack = 1e-6 * box_size(a->bounds);
    return fabs(box_span(a->bounds, 0) - box_span(b->bounds, 0)) <= slack &&
           fabs(box_span(a->bounds, 1) - box_span(b->bounds, 1)) <= slack;
}

/* One of the kind with the most pieces in all; of equals, the larger. NULL if none stands free. */
static const onda_feature *dominant_feature(const onda_features *features, onda_ranked *ranks)
{
    int32_t count = 0;
    for (int32_t i = 0; i < features->count; i++) {
        const onda_box bounds = features->at[i].bounds;
        if (!features->at[i].is_attached)
            ranks[count++] = (onda_ranked){-box_span(bounds, 0) - 0.7 * box_span(bounds, 1), i};
    }
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    const onda_feature *best = NULL, *kind = NULL;
    double best_total = 0, total = 0;
    for (int32_t i = 0; i < count; i++) {
        const onda_feature *feature = &features->at[ranks[i].index];
        if (!kind || !are_alike(kind, feature)) {
            kind = feature;
            total = 0;
        }
        total += feature->piece_count;
        if (total <= 1.5 * best_total) continue;
        best = kind;
        best_total = total;
    }
    return best;
}

/* For a feature that two cells can span: one root, as large as fits, so that no thin strips run from it.
 * Copies stand `pitch` apart, and `room` from the nearest bound. */
static onda_frame_lines small_frame(double width, double cell, double pitch, double room, double largest)
{
    double half = lesser(width, cell);
    if (pitch <= 2 * lesser(room, 64 * largest)) {
        half = pitch / 2;
    } else if (isfinite(pitch)) {
        half = ldexp(pitch, -(int)ceil(log2(pitch / (2.5 * half))));
    } else {
        while (3 * half <= room && 2 * half <= largest) half *= 2;
    }
    if (half > room && room > 0.55 * width) half = room;
    return (onda_frame_lines){.half_width = half, .root_count = 1, .cell = lesser(half, width)};
}

/* For a larger one: few roots that halve to cells of just this size, with a cell or so to spare. */
static onda_frame_lines large_frame(const onda_feature *feature, int32_t axis, double pitch, double room,
                                    double largest)
{
    const double extent = box_span(feature->bounds, axis), cell = lesser(onda_feature_cell(feature), largest);
    const double needed = 2 * ceil(0.5 * extent / cell + 0.75), roomy = 2 * room - cell;
    double width = needed * cell;
    if (width > roomy && 2 * room > extent) width = 2 * room;
    for (int32_t level = 1; ldexp(cell, level) <= largest * (1 + 1e-9) && ldexp(1, level) < 2 * needed;
         level++) {
        const double cells = ldexp(ceil(ldexp(needed, -level)), level);
        if (cells <= 1.34 * needed && cells * cell <= roomy) width = cells * cell;
    }
    if (pitch < 1.3 * width) width = pitch;
    return (onda_frame_lines){.half_width = width / 2,
                              .root_count =
                                  (int32_t)onda_root_count(width, lesser(feature->size, 1.2 * cell), largest),
                              .cell = cell};
}

/* Sets one frame at each distinct centre of the features that are like `kind`. */
static onda_status frame_axis(const onda_features *features, const onda_feature *kind, int32_t axis,
                              onda_box room, double largest, onda_ranked *ranks, onda_frames *frames,
                              onda_context *ctx)
{
    int32_t count = 0;
    for (int32_t i = 0; i < features->count; i++)
        if (!features->at[i].is_attached && are_alike(kind, &features->at[i]))
            ranks[count++] = (onda_ranked){coordinate(box_center(features->at[i].bounds), axis), i};
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    const double extent = box_span(kind->bounds, axis);
    double pitch = INFINITY;
    for (int32_t i = 1; i < count; i++)
        if (ranks[i].key - ranks[i - 1].key > 1e-6 * extent)
            pitch = lesser(pitch, ranks[i].key - ranks[i - 1].key);
    if (pitch < 0.45 * extent) return ONDA_OK;
    const double margin =
        lesser(ranks[0].key - box_low(room, axis), box_high(room, axis) - ranks[count - 1].key);
    const double cell = lesser(kind->size, largest), width = box_size(kind->bounds);
    onda_frame_lines frame = kind->piece_count < 10 && cell >= 0.7 * width
                                 ? small_frame(width, cell, pitch, margin, largest)
                                 : large_frame(kind, axis, pitch, margin, largest);
    frame.copies = count;
    for (int32_t i = 0; i < count; i++) {
        if (i > 0 && ranks[i].key - ranks[i - 1].key <= 1e-6 * extent) continue;
        frame.center = ranks[i].key;
        ONDA_TRY(ONDA_APPEND(*frames, frame, ctx));
    }
    return ONDA_OK;
}

onda_status onda_features_frame(const onda_features *features, onda_box room, double largest,
                                onda_frames frames[2], onda_context *ctx)
{
    onda_ranked *ranks = ONDA_NEW(onda_ranked, features->count, ctx);
    if (!ranks) return ONDA_EMEMORY;
    const onda_feature *kind = dominant_feature(features, ranks);
    onda_status status = ONDA_OK;
    for (int32_t axis = 0; axis < 2 && kind && status == ONDA_OK; axis++)
        status = frame_axis(features, kind, axis, room, largest, ranks, &frames[axis], ctx);
    onda_free(ranks);
    if ((double)frames[0].count * frames[1].count > 6.0 * features->count)
        frames[0].count = frames[1].count = 0;
    return status;
}
