#include "wave/port/channel.h"

double onda_channel_wavenumber(const onda_multilayer *channel)
{
    double densest = 0, least = INFINITY;
    for (const onda_layer *layer = channel->layer; layer < channel->layer + channel->count; layer++) {
        if (layer->is_conductor) continue;
        densest = fmax(densest, creal(layer->k2));
        least = fmin(least, cabs(layer->k2));
    }
    return sqrt(fmax(densest, least));
}

onda_complex onda_channels_alpha(const onda_channels *channels, double along)
{
    for (int32_t i = 0; i < channels->count; i++) {
        const onda_multilayer *stack = &channels->list[i].stack;
        const onda_layer *layer = &stack->layer[onda_layer_at(stack, along)];
        if (!layer->is_conductor) return layer->alpha;
    }
    return 0;
}

static onda_status layer_of(const onda_contents *contents, int32_t label, int32_t side, onda_layer *out,
                            onda_context *ctx)
{
    const onda_material *material = &contents->materials[label];
    *out = (onda_layer){.is_conductor = true};
    if (material->is_conductor) return ONDA_OK;
    onda_region region;
    ONDA_TRY(onda_material_region(material, &region, ctx));
    const onda_complex *c = region.constant.value;
    if (region.sample || c[ONDA_XY] != 0 || region.gyration != 0 || c[ONDA_XX] != c[ONDA_YY] ||
        c[ONDA_BETA] == 0)
        return onda_fail(ctx, ONDA_EINPUT,
                         "scene: 'objects[%d]' crosses the %s side of the domain, so its eps and mu must be "
                         "constant, isotropic and not 0",
                         label - contents->layer_count + 1, onda_side_name(side));
    *out = (onda_layer){c[ONDA_XX], -c[ONDA_BETA] / c[ONDA_XX], false};
    return ONDA_OK;
}

/* Cuts a multilayer that may have conductors anywhere. */
static onda_status cut(const onda_multilayer *whole, onda_channels *out, onda_context *ctx)
{
    if (!(out->list = ONDA_NEW(onda_modes, whole->count, ctx))) return ONDA_EMEMORY;
    for (int32_t first = 0, last = 0; last < whole->count; last++) {
        if (last + 1 < whole->count && !whole->layer[last].is_conductor) continue;
        const onda_multilayer channel = {last - first + 1, whole->layer + first, whole->face + first,
                                         whole->is_te};
        first = last;
        if (onda_is_closed(&channel) && channel.count < 3) continue;
        const double k = onda_is_closed(&channel) ? onda_channel_wavenumber(&channel) : 0;
        ONDA_TRY(onda_modes_find(&channel, -k * k, &out->list[out->count++], ctx));
    }
    return ONDA_OK;
}

static onda_status find(const onda_perimeter *perimeter, int32_t side, const double span[2],
                        onda_channels *out, onda_arena *scratch)
{
    const onda_section *section = &perimeter->side[side];
    onda_layer *layer = ONDA_TAKE(scratch, onda_layer, section->count);
    double *face = ONDA_TAKE(scratch, double, section->count);
    if (!layer || !face) return ONDA_EMEMORY;
    int32_t count = 0;
    for (int32_t i = 0; i < section->count; i++) {
        if (onda_section_top(section, i) <= span[0] || onda_section_bottom(section, i) >= span[1]) continue;
        if (count > 0 && onda_is_same_medium(&perimeter->contents, section->label[i - 1], section->label[i]))
            continue;
        if (count > 0) face[count - 1] = section->face[i - 1];
        ONDA_TRY(layer_of(&perimeter->contents, section->label[i], side, &layer[count++], scratch->ctx));
    }
    return cut(&(onda_multilayer){count, layer, face, perimeter->contents.materials[0].is_te}, out,
               scratch->ctx);
}

onda_status onda_channels_find(const onda_perimeter *perimeter, int32_t side, const double span[2],
                               onda_channels *out, onda_context *ctx)
{
    *out = (onda_channels){0};
    onda_arena scratch = {.ctx = ctx};
    const onda_status status = find(perimeter, side, span, out, &scratch);
    onda_arena_release(&scratch);
    return status;
}

void onda_channels_clear(onda_channels *channels)
{
    for (int32_t i = 0; i < channels->count; i++) onda_modes_clear(&channels->list[i]);
    onda_free(channels->list);
    *channels = (onda_channels){0};
}
