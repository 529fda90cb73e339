#include "mesher/plan/blocking.h"

#include "mesh/plane.h"

static onda_status find_facets(onda_blocking *blocking, const onda_draft *draft, onda_pairs *sides)
{
    const onda_block *end = blocking->blocks.at + blocking->blocks.count;
    ONDA_TRY(onda_pairs_reserve(sides, 7 * (size_t)blocking->blocks.count, draft->ctx));
    for (const onda_block *block = blocking->blocks.at; block < end; block++)
        for (int32_t k = 0; k < block->count; k++)
            ONDA_TRY(
                onda_pairs_set(sides, block->joint[k], block->joint[(k + 1) % block->count], 0, draft->ctx));
    for (const onda_block *block = blocking->blocks.at; block < end; block++)
        for (int32_t k = 0; k < block->count; k++) {
            const int32_t a = block->joint[k], b = block->joint[(k + 1) % block->count];
            if (onda_pairs_get(sides, b, a) >= 0) continue;
            const onda_facet facet = {box_of(onda_draft_point(draft, a), onda_draft_point(draft, b)),
                                      {a, b},
                                      (int32_t)(block - blocking->blocks.at),
                                      k,
                                      NULL};
            ONDA_TRY(ONDA_APPEND(blocking->facets, facet, draft->ctx));
        }
    return ONDA_OK;
}

onda_status onda_blocking_close(onda_blocking *blocking, const onda_draft *draft)
{
    if (blocking->blocks.count == 0) return ONDA_OK;
    onda_pairs sides = {0};
    const onda_status status = find_facets(blocking, draft, &sides);
    onda_pairs_release(&sides);
    ONDA_TRY(status);
    ONDA_TRY(onda_search_build(&blocking->block_search, blocking->blocks.count, blocking->blocks.at,
                               sizeof(onda_block), draft->ctx));
    return onda_search_build(&blocking->facet_search, blocking->facets.count, blocking->facets.at,
                             sizeof(onda_facet), draft->ctx);
}

void onda_blocking_release(onda_blocking *blocking)
{
    onda_free(blocking->blocks.at);
    onda_free(blocking->facets.at);
    onda_boxtree_release(&blocking->block_search);
    onda_boxtree_release(&blocking->facet_search);
}

/* By the crossings of a ray along +x. Polygons that share a side judge it alike, so none leaves a crack. */
bool onda_polygon_holds(int32_t count, const onda_point *corners, onda_point at)
{
    bool is_inside = false;
    for (int32_t k = 0; k < count; k++) {
        const onda_point a = corners[k], b = corners[(k + 1) % count];
        if ((a.y > at.y) == (b.y > at.y)) continue;
        const onda_point low = a.y < b.y ? a : b, high = a.y < b.y ? b : a;
        if (cross(minus(high, low), minus(at, low)) > 0) is_inside = !is_inside;
    }
    return is_inside;
}

bool onda_blocking_holds(const onda_blocking *blocking, const onda_draft *draft, onda_point at)
{
    onda_hits hits = onda_search_window(&blocking->block_search, box_around(at, 0));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_block *block = &blocking->blocks.at[i];
        onda_point corners[ONDA_MOST_JOINTS];
        for (int32_t k = 0; k < block->count; k++) corners[k] = onda_draft_point(draft, block->joint[k]);
        if (onda_polygon_holds(block->count, corners, at)) return true;
    }
    return false;
}

bool onda_blocking_is_near(const onda_blocking *blocking, const onda_draft *draft, onda_box box,
                           double margin)
{
    onda_hits hits = onda_search_window(&blocking->facet_search, box_grown(box, margin));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const int32_t *joint = blocking->facets.at[i].joint;
        if (box_segment_distance(box, onda_draft_point(draft, joint[0]), onda_draft_point(draft, joint[1])) <=
            margin)
            return true;
    }
    return onda_blocking_holds(blocking, draft, box_center(box));
}
