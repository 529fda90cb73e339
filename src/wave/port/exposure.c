#include "wave/port/exposure.h"

#include "geometry/plane.h"

/* A wave along an axis is turned off it by this, so that it comes from one corner. */
static const double GRAZING = 1e-14;

onda_status onda_exposure_init(onda_exposure *out, const onda_ports *ports, onda_box core, onda_context *ctx)
{
    int32_t count = 0;
    for (int32_t side = 0; side < ONDA_SIDES; side++) count += ports->perimeter.side[side].count;
    *out = (onda_exposure){.ports = ports, .core = core, .room = ONDA_NEW(onda_waves, count, ctx)};
    return out->room ? ONDA_OK : ONDA_EMEMORY;
}

void onda_exposure_clear(onda_exposure *exposure)
{
    onda_free(exposure->room);
    *exposure = (onda_exposure){0};
}

static onda_point off_axis(onda_point d)
{
    return (onda_point){fabs(d.x) < GRAZING ? copysign(GRAZING, d.x) : d.x,
                        fabs(d.y) < GRAZING ? copysign(GRAZING, d.y) : d.y};
}

static bool has_like_corners(const onda_perimeter *perimeter, int32_t side)
{
    const onda_section *section = &perimeter->side[side];
    return onda_is_same_medium(&perimeter->contents, section->label[0], section->label[section->count - 1]);
}

int32_t onda_front_side(const onda_ports *ports, onda_point direction)
{
    const onda_point d = off_axis(direction);
    const int32_t upright = d.x < 0 ? ONDA_EAST : ONDA_WEST, level = d.y < 0 ? ONDA_NORTH : ONDA_SOUTH;
    const int32_t first = fabs(d.x) > fabs(d.y) ? upright : level, second = upright + level - first;
    return has_like_corners(&ports->perimeter, first)    ? first
           : has_like_corners(&ports->perimeter, second) ? second
                                                         : -1;
}

/* The channel at one end of a side, or NULL if the side is all conductor. */
static const onda_multilayer *end_channel(const onda_ports *ports, int32_t side, bool is_upper)
{
    const onda_channels *channels = &ports->side[side];
    return channels->count > 0 ? &channels->list[is_upper ? 0 : channels->count - 1].stack : NULL;
}

bool onda_exposure_aim(onda_exposure *exposure, onda_point direction, int32_t front)
{
    const onda_point d = exposure->direction = off_axis(direction);
    const int32_t upright = d.x < 0 ? ONDA_EAST : ONDA_WEST, level = d.y < 0 ? ONDA_NORTH : ONDA_SOUTH;
    const onda_multilayer *first = end_channel(exposure->ports, upright, d.y < 0);
    exposure->medium = first ? &first->layer[onda_half_space(first, d.y < 0)] : NULL;
    if (!first || !onda_is_transparent(exposure->medium)) return false;
    onda_waves *room = exposure->room;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        onda_lit_side *lit = &exposure->side[side];
        *lit = (onda_lit_side){0};
        if (side != upright && side != level && (front < 0 || side / 2 == front / 2)) continue;
        const onda_point own = onda_side_view(side, d), k = times(sqrt(creal(exposure->medium->k2)), own);
        *lit = (onda_lit_side){end_channel(exposure->ports, side, own.y < 0), room, k, side % 2 ? k.x : -k.x};
        if (lit->stack->count > 1) onda_waves_light(lit->stack, own, 1, room);
        room += lit->stack->count;
    }
    return true;
}

onda_complex onda_exposure_wave(const onda_exposure *exposure, onda_point at)
{
    return onda_phasor(sqrt(creal(exposure->medium->k2)) * dot(exposure->direction, at));
}

onda_complex onda_exposure_field(const onda_exposure *exposure, int32_t side, double along)
{
    const onda_lit_side *lit = &exposure->side[side];
    const onda_point at = {onda_side_level(exposure->core, side), along};
    if (lit->stack->count == 1) return onda_phasor(dot(lit->k, at));
    if (lit->stack->layer[onda_layer_at(lit->stack, along)].is_conductor) return 0;
    return onda_waves_at(lit->stack, lit->waves, lit->k.x, at).value;
}

onda_complex onda_exposure_jump(const onda_exposure *exposure, int32_t side, onda_line_point at)
{
    if (at.beyond == 0) return onda_exposure_field(exposure, side, at.inside);
    const onda_lit_side *lit = &exposure->side[side];
    const bool is_upper = creal(at.beyond) > 0, is_origin = is_upper == (lit->k.y < 0);
    const int32_t layer = onda_half_space(lit->stack, is_upper);
    const onda_complex along = at.inside + at.beyond;
    const double across = lit->k.x * onda_side_level(exposure->core, side);
    onda_complex jump = 0; /* first the wave that leaves the multilayer */
    if (lit->stack->count == 1) {
        jump = is_origin ? 0 : onda_phasor(across + lit->k.y * along);
    } else if (!lit->stack->layer[layer].is_conductor) {
        const onda_waves *own = &lit->waves[layer];
        const onda_complex height = along - onda_layer_top(lit->stack, layer);
        jump =
            (is_upper ? own->up : own->down) * onda_phasor(across + own->q * (is_upper ? height : -height));
    }
    const bool is_shared = exposure->side[onda_side_at_end(side, is_upper)].stack != NULL;
    return is_shared && !is_origin ? jump - onda_phasor(across + lit->k.y * along) : jump;
}

/* Both are exponentials there. */
onda_complex onda_exposure_tails(const onda_exposure *exposure, const onda_port_mode *mode, bool is_net)
{
    onda_complex sum = 0;
    for (int32_t is_upper = 0; is_upper < 2; is_upper++) {
        const int32_t end = onda_side_at_end(mode->side, is_upper);
        const onda_point corner = {onda_side_level(exposure->core, mode->side),
                                   onda_side_level(exposure->core, end)};
        const onda_complex weight = onda_line_weight(mode, (onda_line_point){corner.y, 0, 1});
        if (!exposure->side[end].stack || weight == 0) continue;
        onda_complex v = onda_exposure_field(exposure, end, corner.x);
        if (is_net && exposure->side[mode->side].stack)
            v -= onda_exposure_wave(exposure, onda_side_view(mode->side, corner));
        const int32_t layer = onda_half_space(&mode->channel->stack, is_upper);
        sum += weight * v / (mode->channel->mode[mode->index].gamma[layer] + I * exposure->side[end].outward);
    }
    return sum;
}
