/* search.h: box trees over arrays of structures, and an order in which neighbours stay close. */
#ifndef ONDA_MESH_SEARCH_H
#define ONDA_MESH_SEARCH_H

#include "geometry/boxtree.h"

/* Replaces the tree by one over `count` structures of the given size, each of which begins with its box. */
onda_status onda_search_build(onda_boxtree *tree, int32_t count, const void *items, size_t size,
                              onda_context *ctx);

/* A tree over items whose order is already coherent, in O(count). */
onda_status onda_search_build_ordered(onda_boxtree *tree, int32_t count, onda_box_function item_box,
                                      const void *items, onda_context *ctx);

typedef struct {
    const onda_boxtree *tree;
    onda_box window;
    int32_t cursor;
} onda_hits;

static inline onda_hits onda_search_window(const onda_boxtree *tree, onda_box window)
{
    return (onda_hits){tree, window, 0};
}

/* Sets *item to the next one whose box meets the window. False when there are no more. */
static inline bool onda_next_hit(onda_hits *hits, int32_t *item)
{
    *item = onda_boxtree_next(hits->tree, hits->window, &hits->cursor);
    return *item >= 0;
}

/* The place of a point along a Hilbert curve that fills the bounds: below 2^52. */
double onda_hilbert_key(onda_box bounds, onda_point at);

#endif
