#include "wave/port/line.h"

#include "geometry/plane.h"

onda_line_point onda_line_point_at(const onda_surroundings *surroundings, int32_t side, onda_point at)
{
    for (int32_t is_upper = 0; is_upper < 2; is_upper++) {
        const int32_t end = onda_side_at_end(side, is_upper);
        const onda_exterior *exterior = &surroundings->side[end];
        const double depth = onda_beyond(surroundings->core, end, at);
        if (depth <= 0) continue;
        onda_line_point out = {onda_side_level(surroundings->core, end), 0, 1};
        for (int32_t i = 0; i < exterior->layer_count && depth > onda_layer_end(exterior, i - 1); i++) {
            const double length = fmin(depth, onda_layer_end(exterior, i)) - onda_layer_end(exterior, i - 1);
            out.stretch = exterior->stretch[i];
            out.beyond += (is_upper ? length : -length) * out.stretch;
        }
        return out;
    }
    return (onda_line_point){onda_side_view(side, at).y, 0, 1};
}

bool onda_line_holds(const onda_surroundings *surroundings, int32_t side, const onda_mesh *mesh, int32_t edge)
{
    const onda_box core = surroundings->core;
    const onda_point a = mesh->vertices[mesh->edges[edge].vertex[0]].at;
    const onda_point b = mesh->vertices[mesh->edges[edge].vertex[1]].at;
    const double slack = 1e-13 * (box_size(core) + box_magnitude(core));
    return fabs(onda_beyond(core, side, a)) <= slack && fabs(onda_beyond(core, side, b)) <= slack;
}

onda_status onda_line_find(const onda_surroundings *surroundings, int32_t side, const onda_discrete *discrete,
                           int32_t columns, onda_line *out, onda_arena *arena)
{
    const onda_mesh *mesh = discrete->space->mesh;
    *out = (onda_line){0};
    int8_t *is_on = ONDA_TAKE(arena, int8_t, mesh->edge_count);
    if (!is_on) return ONDA_EMEMORY;
    for (int32_t edge = 0; edge < mesh->edge_count; edge++)
        is_on[edge] = (int8_t)onda_line_holds(surroundings, side, mesh, edge);
    ONDA_TRY(
        onda_surface_init(&out->surface, &discrete->skeleton, is_on, discrete->space->tables, arena->ctx));
    const int32_t count = out->surface.point_count;
    out->points = ONDA_TAKE(arena, onda_line_point, count);
    out->samples = ONDA_TAKE(arena, onda_complex, (size_t)count * (size_t)columns);
    if (!out->points || !out->samples) return ONDA_EMEMORY;
    for (int32_t i = 0; i < count; i++)
        out->points[i] = onda_line_point_at(surroundings, side, out->surface.at[i]);
    return ONDA_OK;
}

onda_complex onda_line_weight(const onda_port_mode *mode, onda_line_point at)
{
    const onda_multilayer *stack = &mode->channel->stack;
    const int32_t layer = onda_layer_at(stack, at.inside);
    if (stack->layer[layer].is_conductor) return 0;
    const onda_complex gamma = mode->channel->mode[mode->index].gamma[layer];
    const onda_complex tail = at.beyond == 0 ? 1 : cexp((layer == 0 ? -gamma : gamma) * at.beyond);
    return mode->beta * stack->layer[layer].alpha * at.stretch * tail *
           onda_mode_in_layer(mode->channel, mode->index, layer, at.inside, NULL);
}

onda_complex onda_line_shift(const onda_port_mode *mode, onda_box core)
{
    const double inward = (mode->at - onda_side_level(core, mode->side)) * (mode->side % 2 ? -1 : 1);
    return cexp(I * mode->beta * inward);
}
