#include "wave/port/sheet.h"

#include "base/ranks.h"

void onda_sheet_amplitudes(const onda_ports *ports, onda_box core, const onda_incident *incident,
                           onda_complex *out)
{
    for (int32_t m = 0; m < ports->mode_count; m++) out[m] = 0;
    for (const onda_source *source = incident->sources; source < incident->sources + incident->count;
         source++) {
        if (source->kind != ONDA_MODE) continue;
        const int32_t m = ports->port[source->port].first + source->index;
        out[m] += source->amplitude * onda_line_shift(&ports->mode[m], core);
    }
}

static bool has_port(const onda_ports *ports, int32_t side)
{
    for (int32_t p = 0; p < ports->count; p++)
        if (ports->port[p].given.side == side) return true;
    return false;
}

static void launch(const onda_sheets *sheets, int32_t m, const onda_line *on, onda_trace *trace)
{
    const onda_port_mode *mode = &sheets->ports->mode[m];
    const size_t columns = (size_t)sheets->columns;
    const onda_complex *amplitude = sheets->amplitude + columns * (size_t)m;
    const double size = onda_largest_part((const double *)amplitude, 2 * columns);
    if (size == 0) return;
    trace->incident_peak =
        fmax(trace->incident_peak, size * cabs(onda_mode_peak(mode->channel, mode->index)));
    trace->guided_power = fmax(trace->guided_power, size * size);
    for (size_t i = 0; i < (size_t)on->surface.point_count; i++) {
        const onda_complex current = 2 * I * onda_line_weight(mode, on->points[i]);
        for (size_t c = 0; c < columns; c++) on->samples[c + columns * i] += amplitude[c] * current;
    }
}

static onda_status add_sheets(const void *state, onda_trace *trace, const onda_discrete *d,
                              onda_arena *scratch)
{
    const onda_sheets *sheets = state;
    const size_t count = 2 * (size_t)sheets->columns * (size_t)sheets->ports->mode_count;
    ONDA_TRY(onda_ranks_match_numbers((const double *)sheets->amplitude, count, scratch->ctx));
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        if (!has_port(sheets->ports, side)) continue;
        onda_line on;
        const onda_status status =
            onda_line_find(sheets->surroundings, side, d, sheets->columns, &on, scratch);
        for (int32_t m = 0; m < sheets->ports->mode_count && status == ONDA_OK; m++)
            if (sheets->ports->mode[m].side == side) launch(sheets, m, &on, trace);
        if (status == ONDA_OK)
            onda_surface_add(&on.surface, ONDA_MOMENTS, 2 * sheets->columns, (double *)on.samples,
                             trace->load);
        onda_surface_clear(&on.surface);
        ONDA_TRY(status);
    }
    return ONDA_OK;
}

onda_load onda_sheet_load(const onda_sheets *sheets)
{
    return (onda_load){.columns = sheets->columns, .add = add_sheets, .state = sheets};
}

static void read_line(const onda_sheets *sheets, int32_t side, const onda_line *on, const onda_trace *trace,
                      onda_complex *out)
{
    const size_t columns = (size_t)sheets->columns;
    onda_surface_transpose(&on->surface, ONDA_MOMENTS, 2 * sheets->columns, trace->outer,
                           (double *)on->samples);
    for (size_t m = 0; m < (size_t)sheets->ports->mode_count; m++) {
        if (sheets->ports->mode[m].side != side) continue;
        for (size_t i = 0; i < (size_t)on->surface.point_count; i++) {
            const onda_complex weight = onda_line_weight(&sheets->ports->mode[m], on->points[i]);
            for (size_t c = 0; c < columns; c++)
                out[c + columns * m] += weight * on->samples[c + columns * i];
        }
    }
}

onda_status onda_sheets_read(const onda_sheets *sheets, const onda_discrete *discrete,
                             const onda_trace *trace, onda_complex *out, onda_context *ctx)
{
    const size_t count = (size_t)sheets->columns * (size_t)sheets->ports->mode_count;
    for (size_t i = 0; i < count; i++) out[i] = 0;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        if (!has_port(sheets->ports, side)) continue;
        onda_arena scratch = {.ctx = ctx};
        onda_line on;
        const onda_status status =
            onda_line_find(sheets->surroundings, side, discrete, sheets->columns, &on, &scratch);
        if (status == ONDA_OK) read_line(sheets, side, &on, trace, out);
        onda_surface_clear(&on.surface);
        onda_arena_release(&scratch);
        ONDA_TRY(status);
    }
    ONDA_TRY(onda_ranks_sum((double *)out, 2 * count, ctx));
    for (size_t i = 0; i < count; i++) out[i] -= sheets->amplitude[i];
    return ONDA_OK;
}
