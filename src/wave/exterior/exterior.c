#include "wave/exterior/exterior.h"

/* The layer beyond a side that holds a point; -1 on the core's side of it. */
static int32_t layer_at(const onda_surroundings *surroundings, int32_t side, onda_point at)
{
    const onda_exterior *exterior = &surroundings->side[side];
    const double depth = onda_beyond(surroundings->core, side, at);
    int32_t layer = -1;
    while (layer + 1 < exterior->layer_count && depth > onda_layer_end(exterior, layer)) layer++;
    return layer;
}

void onda_surroundings_stretch(const onda_surroundings *surroundings, onda_point at, onda_complex factor[2])
{
    factor[0] = factor[1] = 1;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const int32_t layer = layer_at(surroundings, side, at);
        if (layer >= 0) factor[side / 2] = surroundings->side[side].stretch[layer];
    }
}

const onda_exterior *onda_exterior_ending_at(const onda_surroundings *surroundings, onda_point at)
{
    int32_t nearest = 0;
    double least = INFINITY;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const double gap = surroundings->side[side].thickness - onda_beyond(surroundings->core, side, at);
        if (gap < least) nearest = side;
        least = fmin(least, gap);
    }
    return &surroundings->side[nearest];
}

static onda_status split_across_layers(void *state, const onda_element *element, uint8_t *split,
                                       onda_context *ctx)
{
    const onda_surroundings *surroundings = state;
    const onda_box box = element->bounds;
    *split = 0;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        if (!element->is_rectangle && layer_at(surroundings, side, element->center) < 0) continue;
        const double inset =
            fmin(onda_layer_end(&surroundings->side[side], 0) / 128, element->length[side / 2] / 4);
        const int32_t low = layer_at(surroundings, side, (onda_point){box.x0 + inset, box.y0 + inset}),
                      high = layer_at(surroundings, side, (onda_point){box.x1 - inset, box.y1 - inset});
        if (!element->is_rectangle || (low < 0) != (high < 0))
            return onda_fail(ctx, ONDA_EINPUT,
                             "'mesh' has no edge where this scene's PML starts, near (%g, %g); make it with "
                             "this scene's own mesh method",
                             element->center.x, element->center.y);
        if (low != high) *split |= ONDA_SPLIT_U << side / 2;
    }
    return ONDA_OK;
}

onda_status onda_surroundings_fit(const onda_surroundings *surroundings, const onda_mesh *mesh,
                                  onda_mesh **out, onda_context *ctx)
{
    return onda_mesh_refine(mesh, split_across_layers, (void *)surroundings, out, NULL, ctx);
}
