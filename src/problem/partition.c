#include "problem/partition.h"

#include <stdlib.h>

enum { BITS = 24 };

typedef struct {
    uint64_t position;
    int32_t element;
} stop;

/* The position along the curve of a cell of a 2^BITS grid. Each quadrant is a turned or mirrored copy of the
 * whole. */
static uint64_t hilbert_position(uint32_t x, uint32_t y)
{
    uint64_t position = 0;
    for (int32_t bit = BITS - 1; bit >= 0; bit--) {
        const uint32_t right = x >> bit & 1U, upper = y >> bit & 1U;
        position = 4 * position + (upper ? 1 + right : 3 * right);
        if (upper) continue;
        const uint32_t old_x = x;
        x = right ? ~y : y;
        y = right ? ~old_x : old_x;
    }
    return position;
}

static int by_position(const void *left, const void *right)
{
    const stop *a = left, *b = right;
    return a->position != b->position ? (a->position < b->position ? -1 : 1) : a->element - b->element;
}

/* Memory and time both follow the unknowns; a dense element's cost several times a separable one's. */
static double cost_of(const onda_space *space, int32_t e)
{
    return onda_tensor_size(space->degree[e]) * (space->scales[e].is_separable ? 1 : 4);
}

onda_status onda_partition(const onda_space *space, int32_t ranks, int32_t *owner, onda_context *ctx)
{
    const onda_mesh *mesh = space->mesh;
    stop *stops = ONDA_NEW(stop, mesh->element_count, ctx);
    if (!stops) return ONDA_EMEMORY;
    const onda_box box = mesh->bounds;
    const double cells = (1U << BITS) - 1;
    double total = 0, passed = 0;
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const onda_point at = mesh->elements[e].center;
        stops[e] = (stop){hilbert_position((uint32_t)(cells * (at.x - box.x0) / (box.x1 - box.x0)),
                                           (uint32_t)(cells * (at.y - box.y0) / (box.y1 - box.y0))),
                          e};
        total += cost_of(space, e);
    }
    qsort(stops, (size_t)mesh->element_count, sizeof *stops, by_position);
    for (int32_t i = 0; i < mesh->element_count; i++) {
        const double cost = cost_of(space, stops[i].element);
        owner[stops[i].element] = (int32_t)(ranks * (passed + cost / 2) / total);
        passed += cost;
    }
    onda_free(stops);
    return ONDA_OK;
}
