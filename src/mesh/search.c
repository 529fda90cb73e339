#include "mesh/search.h"

#include "base/memory.h"

typedef struct {
    const char *first;
    size_t size;
} array;

static onda_box leading_box(const void *items, int32_t item)
{
    const array *a = items;
    return *(const onda_box *)(a->first + a->size * (size_t)item);
}

onda_status onda_search_build(onda_boxtree *tree, int32_t count, const void *items, size_t size,
                              onda_context *ctx)
{
    onda_boxtree_release(tree);
    return onda_boxtree_build(tree, count, leading_box, &(array){items, size}, ctx);
}

static onda_box add_range(onda_boxtree *tree, int32_t first, int32_t count, onda_box_function item_box,
                          const void *items)
{
    onda_boxtree_node *node = &tree->nodes[tree->node_count++];
    node->item = count == 1 ? first : -1;
    node->box = count == 1 ? item_box(items, first) : add_range(tree, first, count / 2, item_box, items);
    if (count > 1)
        node->box =
            box_union(node->box, add_range(tree, first + count / 2, count - count / 2, item_box, items));
    node->after = tree->node_count;
    return node->box;
}

onda_status onda_search_build_ordered(onda_boxtree *tree, int32_t count, onda_box_function item_box,
                                      const void *items, onda_context *ctx)
{
    *tree = (onda_boxtree){.nodes = ONDA_NEW(onda_boxtree_node, 2 * (size_t)count, ctx)};
    if (!tree->nodes) return ONDA_EMEMORY;
    if (count > 0) add_range(tree, 0, count, item_box, items);
    return ONDA_OK;
}

double onda_hilbert_key(onda_box bounds, onda_point at)
{
    const double size = box_size(bounds), scale = size > 0 ? (0x1p26 - 1) / size : 0;
    uint32_t x = (uint32_t)(scale * clamp(at.x - bounds.x0, 0, size));
    uint32_t y = (uint32_t)(scale * clamp(at.y - bounds.y0, 0, size));
    uint64_t key = 0;
    for (uint32_t bit = 26; bit-- > 0;) {
        const uint32_t right = (x >> bit) & 1U, up = (y >> bit) & 1U;
        key = 4 * key + ((3 * right) ^ up);
        /* The lower quadrants are transposed, and the right one is also turned half round. */
        const uint32_t change = (up - 1) & (x ^ y ^ (0 - right));
        x ^= change;
        y ^= change;
    }
    return (double)key;
}
