#include "wave/port/absorber.h"

#include "geometry/plane.h"

/* A lossy mode must not grow much on its way back to the sheet that launches it. */
onda_box onda_ports_core(const onda_ports *ports, onda_box features, double wavelength)
{
    const double size = box_size(features), usual = size > 0 ? fmin(size, 1.5 * wavelength) : wavelength / 4;
    double margin[2] = {usual, usual};
    for (const onda_port_mode *mode = ports->mode; mode < ports->mode + ports->mode_count; mode++)
        margin[mode->side / 2] = fmin(margin[mode->side / 2], 0.5 / fabs(cimag(mode->beta)));
    return (onda_box){features.x0 - margin[0], features.x1 + margin[0], features.y0 - margin[1],
                      features.y1 + margin[1]};
}

/* The slowest mode of a closed channel, or NULL. */
static const onda_mode *matched_mode(const onda_modes *channel)
{
    const onda_mode *slowest = NULL;
    for (int32_t m = 0; m < channel->count && onda_is_closed(&channel->stack); m++)
        if (!slowest || cabs(channel->mode[m].beta) < cabs(slowest->beta)) slowest = &channel->mode[m];
    return slowest;
}

/* Waves exp(-j kappa s), which a PML along (1, -slope) damps as if their wavenumber were
 * Re kappa - Im kappa / slope. The first pass finds a slope at which all of them decay. */
static void note_wave(onda_outlook *view, onda_complex kappa, bool has_slope)
{
    if (has_slope)
        view->k = fmin(view->k, creal(kappa) - cimag(kappa) / view->slope);
    else if (creal(kappa) < 0)
        view->slope = fmin(view->slope, cimag(kappa) / (2 * creal(kappa)));
    if (fabs(cimag(kappa)) < cabs(kappa) / 2) view->fastest = fmax(view->fastest, cabs(kappa));
}

static void note_channel(onda_outlook *view, const onda_modes *channel, bool has_slope)
{
    const onda_multilayer *stack = &channel->stack;
    if (onda_is_closed(stack)) note_wave(view, onda_channel_wavenumber(stack), has_slope);
    for (int32_t end = 0; end < 2; end++) {
        const onda_layer *layer = &stack->layer[end ? stack->count - 1 : 0];
        const onda_complex k = csqrt(layer->k2);
        if (!layer->is_conductor) note_wave(view, onda_complex_of(creal(k), -fabs(cimag(k))), has_slope);
    }
    const onda_mode *matched = matched_mode(channel);
    for (const onda_mode *mode = channel->mode; mode < channel->mode + channel->count; mode++)
        if (mode != matched) note_wave(view, mode->beta, has_slope);
}

onda_outlook onda_ports_outlook(const onda_ports *ports, onda_box core, onda_box features, int32_t side)
{
    onda_outlook view = onda_outlook_of(core, features, side, &(onda_background){0});
    view = (onda_outlook){INFINITY, 0, 1, fmax(view.margin, 1e-3 * box_size(core)),
                          fmax(view.span, 2 * (side < ONDA_SOUTH ? core.y1 - core.y0 : 0))};
    const onda_channels *channels = &ports->side[side];
    for (int32_t has_slope = 0; has_slope < 2; has_slope++) {
        for (int32_t c = 0; c < channels->count; c++) note_channel(&view, &channels->list[c], has_slope);
        for (const onda_port_mode *mode = ports->mode; mode < ports->mode + ports->mode_count; mode++) {
            const onda_multilayer *stack = &mode->channel->stack;
            const int32_t layer = side % 2 ? 0 : stack->count - 1;
            if (mode->side / 2 != side / 2 && !stack->layer[layer].is_conductor)
                note_wave(&view, -I * mode->channel->mode[mode->index].gamma[layer], has_slope);
        }
    }
    if (isinf(view.k)) view.k = 1e3 / view.margin; /* nothing gets there */
    view.fastest = fmax(view.fastest, view.k);
    return view;
}

/* alpha du/dn = -j beta alpha u */
int32_t onda_end_conditions(const onda_ports *ports, onda_condition *out)
{
    int32_t count = 0;
    for (const onda_channels *side = ports->side; side < ports->side + ONDA_SIDES; side++)
        for (const onda_modes *channel = side->list; channel < side->list + side->count; channel++) {
            const onda_mode *matched = matched_mode(channel);
            for (int32_t i = 0; matched && i < channel->stack.count; i++, count++)
                if (out)
                    out[count] =
                        (onda_condition){.gamma.constant = I * matched->beta * channel->stack.layer[i].alpha};
        }
    return count;
}

int32_t onda_end_condition_at(const onda_ports *ports, int32_t side, double along)
{
    int32_t first = 0;
    for (int32_t s = 0; s <= side; s++)
        for (int32_t c = 0; c < ports->side[s].count; c++) {
            const onda_modes *channel = &ports->side[s].list[c];
            if (!matched_mode(channel)) continue;
            const int32_t layer = onda_layer_at(&channel->stack, along);
            if (s == side && !channel->stack.layer[layer].is_conductor) return first + layer;
            first += channel->stack.count;
        }
    return -1;
}
