#include "wave/port/lighting.h"

#include <stdlib.h>

#include "base/ranks.h"
#include "geometry/plane.h"
#include "spectral/bessel.h"
#include "wave/port/exposure.h"

/* Visits each plane wave that the sources are made of. */
typedef struct {
    const onda_lighting *lighting;
    void (*visit)(void *state, const onda_exposure *exposure, onda_complex amplitude);
    void *state;
    onda_exposure exposure;
    onda_context *ctx;
} walker;

static bool is_wave(const onda_source *source)
{
    return source->kind == ONDA_PLANE_WAVE || source->kind == ONDA_BEAM;
}

bool onda_has_waves(const onda_incident *incident)
{
    for (int32_t i = 0; i < incident->count; i++)
        if (is_wave(&incident->sources[i])) return true;
    return false;
}

static bool is_open(const onda_ports *ports, int32_t side, int32_t label)
{
    const onda_section *section = &ports->perimeter.side[side];
    return onda_is_same_medium(&ports->perimeter.contents, section->label[0], label) &&
           onda_is_same_medium(&ports->perimeter.contents, section->label[section->count - 1], label);
}

/* A stack is lit from above or below, however low the wave. */
static int32_t front_of(const onda_ports *ports, const onda_source *source)
{
    if (ports->perimeter.contents.layer_count == 1) return onda_front_side(ports, polar(source->angle));
    return sin(source->angle) < 0 ? ONDA_NORTH : ONDA_SOUTH;
}

onda_status onda_lighting_check(const onda_ports *ports, const onda_source *source, onda_context *ctx)
{
    if (source->kind == ONDA_GIVEN_FIELD)
        return onda_fail(
            ctx, ONDA_EINPUT,
            "a source given by a function cannot light a scene with ports, whose guides never end; use "
            "a mode, a plane wave, a beam, a line source or a dipole");
    if (!is_wave(source)) return ONDA_OK;
    const int32_t front = front_of(ports, source);
    if (front >= 0 && is_open(ports, front, source->label)) return ONDA_OK;
    return onda_fail(
        ctx, ONDA_EINPUT,
        "the %s with angle %g would come through an object that goes on for ever; make a substrate a "
        "stack, or let the wave come from the background's side",
        source->kind == ONDA_BEAM ? "beam" : "plane wave", source->angle);
}

static void visit_wave(walker *w, const onda_source *source, onda_point d, int32_t front, double weight)
{
    if (onda_exposure_aim(&w->exposure, d, front))
        w->visit(w->state, &w->exposure,
                 weight * source->amplitude * onda_phasor(-source->k * dot(d, source->position)));
}

/* One quarter of the directions that fall on a side, at the angle middle - half cos u from its axis, which
 * makes the square roots at critical angles smooth. */
typedef struct {
    const onda_ports *ports;
    int32_t front;
    double k2, phase;
    double middle, half;
} sector;

static onda_point direction_in(const sector *s, double u)
{
    const onda_point own = polar(s->middle - s->half * cos(u));
    return onda_side_view(s->front, (onda_point){s->front % 2 ? -own.x : own.x, own.y});
}

/* Every side's outer channels, which include those that are lit. */
static int32_t probe_channels(const sector *s, onda_point d, onda_complex *out)
{
    int32_t count = 0;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const onda_channels *channels = &s->ports->side[side];
        const double along = onda_side_view(side, d).y;
        if (side == (s->front ^ 1)) continue;
        const onda_multilayer *stack = &channels->list[along < 0 ? 0 : channels->count - 1].stack;
        if (stack->count == 1) continue;
        if (out) onda_waves_probe(stack, s->k2, s->k2 * along * along, out + count);
        count += stack->count;
    }
    return count;
}

static void probe_sector(const void *state, double u, onda_complex *out)
{
    out[0] = 1;
    probe_channels(state, direction_in(state, u), out + 1);
}

static double phase_over(const void *state, double from, double to)
{
    const sector *s = state;
    return s->phase * s->half * (to - from);
}

/* The angles from a side's axis at which a wave grazes a half-space of some side; the last is pi / 2. */
static int32_t find_kinks(const sector *s, onda_ranked *kinks)
{
    int32_t count = 0;
    for (int32_t corner = 0; corner < 2 * ONDA_SIDES; corner++) {
        const onda_channels *channels = &s->ports->side[corner / 2];
        if (channels->count == 0) continue;
        const onda_multilayer *stack = &channels->list[corner % 2 ? 0 : channels->count - 1].stack;
        const onda_layer *far = &stack->layer[onda_half_space(stack, corner % 2)];
        if (!onda_is_transparent(far) || creal(far->k2) >= s->k2) continue;
        const double ratio = sqrt(creal(far->k2) / s->k2);
        kinks[count++].key = corner / 4 == s->front / 2 ? acos(ratio) : asin(ratio);
    }
    kinks[count++].key = ONDA_PI / 2;
    qsort(kinks, (size_t)count, sizeof *kinks, onda_compare_ranked);
    return count;
}

/* J0(kR) is the mean of exp(kb cos(a - angle)) times the plane wave toward a. */
static onda_status visit_sector(walker *w, const onda_source *source, const sector *s, double kb)
{
    onda_complex scaled_i0;
    onda_bessel_j_scaled(0, onda_complex_of(0, kb), &scaled_i0);
    const onda_integrands integrands = {1 + probe_channels(s, direction_in(s, ONDA_PI / 2), NULL),
                                        probe_sector, phase_over, s};
    onda_abscissae rule = {0};
    onda_status status = onda_adaptive_rule(&integrands, 0, ONDA_PI, &rule, w->ctx);
    for (int32_t i = 0; i < rule.count && status == ONDA_OK; i++) {
        const onda_point d = direction_in(s, rule.at[i].at), off = minus(d, polar(source->angle));
        const double weight = rule.at[i].weight * s->half * sin(rule.at[i].at) * exp(-kb * dot(off, off) / 2);
        visit_wave(w, source, d, s->front, weight / (2 * ONDA_PI * creal(scaled_i0)));
        status = onda_progress(w->ctx, NULL, -1);
    }
    onda_free(rule.at);
    return status;
}

/* Those of a beam's waves that fall on one side. */
static onda_status visit_beam(walker *w, const onda_source *source, int32_t front)
{
    const onda_box core = w->lighting->surroundings->core;
    const double k = source->k, kb = pow(k * source->waist, 2) / 2;
    const double spread = kb > 18 ? 2 * asin(sqrt(18 / kb)) : INFINITY;
    const double distance = distance_between(source->position, box_center(core)) + 3 * box_size(core);
    sector s = {w->lighting->ports, front, k * k, .phase = 1.3 * (k * distance + 6 * sqrt(kb))};
    if (!(s.phase * fmin(spread, 1) < 1e6))
        return onda_fail(w->ctx, ONDA_ELIMIT,
                         "the beam's focus is too many wavelengths away to sum its plane waves");
    const onda_point own = onda_side_view(front, polar(source->angle));
    const double axis = atan2(own.y, front % 2 ? -own.x : own.x);
    onda_ranked kinks[2 * ONDA_SIDES + 1] = {0};
    const int32_t count = find_kinks(&s, kinks);
    for (int32_t i = 0; i < 2 * count; i++) {
        const double inner = i < 2 ? 0 : kinks[i / 2 - 1].key, outer = kinks[i / 2].key;
        double low = i % 2 ? -outer : inner, high = i % 2 ? -inner : outer;
        const double nearest = (low + high) / 2 + remainder(axis - (low + high) / 2, 2 * ONDA_PI);
        if (spread < ONDA_PI / 2) {
            low = fmax(low, nearest - spread);
            high = fmin(high, nearest + spread);
        }
        s.middle = (low + high) / 2;
        s.half = (high - low) / 2;
        if (low < high) ONDA_TRY(visit_sector(w, source, &s, kb));
    }
    return ONDA_OK;
}

static onda_status visit_source(walker *w, const onda_source *source)
{
    const onda_ports *ports = w->lighting->ports;
    const int32_t front = front_of(ports, source);
    if (source->kind == ONDA_PLANE_WAVE) {
        visit_wave(w, source, polar(source->angle), front, 1);
        return ONDA_OK;
    }
    ONDA_TRY(visit_beam(w, source, front));
    const bool has_rear =
        ports->perimeter.contents.layer_count == 1 && is_open(ports, front ^ 1, source->label);
    return has_rear ? visit_beam(w, source, front ^ 1) : ONDA_OK;
}

static onda_status walk(walker *w)
{
    const onda_incident *incident = w->lighting->incident;
    onda_status status =
        onda_exposure_init(&w->exposure, w->lighting->ports, w->lighting->surroundings->core, w->ctx);
    for (int32_t i = 0; i < incident->count && status == ONDA_OK; i++)
        if (is_wave(&incident->sources[i])) status = visit_source(w, &incident->sources[i]);
    onda_exposure_clear(&w->exposure);
    return status;
}

/* Corner c of the core lies on the sides c % 2 and 2 + c / 2. */
static onda_point corner_of(onda_box core, int32_t c)
{
    return (onda_point){onda_side_level(core, c % 2), onda_side_level(core, ONDA_SOUTH + c / 2)};
}

typedef struct {
    onda_line line[ONDA_SIDES]; /* its samples are the jumps */
    onda_complex *slope[ONDA_SIDES];
    onda_complex shared[4]; /* by corner: the waves that both of its sides hold, there */
} jumps;

static void add_jumps(void *state, const onda_exposure *exposure, onda_complex amplitude)
{
    jumps *sum = state;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const onda_line *line = &sum->line[side];
        for (int32_t i = 0; exposure->side[side].stack && i < line->surface.point_count; i++) {
            const onda_complex jump = amplitude * onda_exposure_jump(exposure, side, line->points[i]);
            line->samples[i] += jump;
            sum->slope[side][i] -= I * exposure->side[side].outward * jump;
        }
    }
    for (int32_t c = 0; c < 4; c++)
        if (exposure->side[c % 2].stack && exposure->side[ONDA_SOUTH + c / 2].stack)
            sum->shared[c] += amplitude * onda_exposure_wave(exposure, corner_of(exposure->core, c));
}

static int32_t vertex_at(const onda_mesh *mesh, onda_point at)
{
    int32_t nearest = 0;
    for (int32_t v = 1; v < mesh->vertex_count; v++)
        if (distance_between(mesh->vertices[v].at, at) < distance_between(mesh->vertices[nearest].at, at))
            nearest = v;
    return nearest;
}

/* Adds values on the skeleton to the offsets of the elements beyond two sides, which may be the same. */
static onda_status shift_beyond(const onda_discrete *d, onda_box core, const int32_t sides[2],
                                const onda_complex *lift, onda_trace *trace, onda_context *ctx)
{
    for (int32_t e = 0; e < trace->element_count; e++) {
        const onda_point center = d->space->mesh->elements[e].center;
        if (!d->placements[e].op || onda_beyond(core, sides[0], center) < 0 ||
            onda_beyond(core, sides[1], center) < 0)
            continue;
        if (!trace->offset[e])
            trace->offset[e] = ONDA_NEW(onda_complex, onda_element_rows(&d->skeleton, e), ctx);
        if (!trace->offset[e]) return ONDA_EMEMORY;
        onda_skeleton_gather(&d->skeleton, e, 2, (const double *)lift, (double *)trace->offset[e]);
    }
    return ONDA_OK;
}

/* The skeleton keeps what the core's side of each line sees. At a corner the projection takes the mean of the
 * jumps on its two hands, which differ by the shared wave. */
static onda_status apply_jumps(const onda_lighting *lighting, const jumps *sum, onda_trace *trace,
                               const onda_discrete *d, onda_arena *scratch)
{
    const onda_box core = lighting->surroundings->core;
    int32_t vertex[4];
    for (int32_t c = 0; c < 4; c++) vertex[c] = vertex_at(d->space->mesh, corner_of(core, c));
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const onda_line *line = &sum->line[side];
        onda_complex *lift = ONDA_TAKE(scratch, onda_complex, d->skeleton.unknown_count);
        onda_complex *at_corner = ONDA_TAKE(scratch, onda_complex, d->skeleton.unknown_count);
        if (!lift || !at_corner) return ONDA_EMEMORY;
        for (int32_t i = 0; i < line->surface.point_count; i++) {
            const onda_line_point at = line->points[i];
            if (at.beyond == 0) trace->incident_peak = fmax(trace->incident_peak, cabs(line->samples[i]));
            line->samples[i] *= -1;
            sum->slope[side][i] *= at.stretch * onda_channels_alpha(&lighting->ports->side[side], at.inside);
        }
        onda_surface_add(&line->surface, ONDA_MOMENTS, 2, (double *)sum->slope[side], trace->load);
        onda_surface_add(&line->surface, ONDA_PROJECTION, 2, (double *)line->samples, (double *)lift);
        for (int32_t c = 0; c < 4; c++)
            if (side == c % 2 || side == ONDA_SOUTH + c / 2) lift[vertex[c]] -= sum->shared[c] / 2;
        ONDA_TRY(shift_beyond(d, core, (int32_t[]){side, side}, lift, trace, scratch->ctx));
        const int32_t c = side; /* there are as many corners */
        at_corner[vertex[c]] = sum->shared[c];
        ONDA_TRY(
            shift_beyond(d, core, (int32_t[]){c % 2, ONDA_SOUTH + c / 2}, at_corner, trace, scratch->ctx));
    }
    return ONDA_OK;
}

static onda_status add_load(const onda_lighting *lighting, jumps *sum, onda_trace *trace,
                            const onda_discrete *d, onda_arena *scratch)
{
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        ONDA_TRY(onda_line_find(lighting->surroundings, side, d, 1, &sum->line[side], scratch));
        sum->slope[side] = ONDA_TAKE(scratch, onda_complex, sum->line[side].surface.point_count);
        if (!sum->slope[side]) return ONDA_EMEMORY;
    }
    ONDA_TRY(walk(&(walker){lighting, add_jumps, sum, .ctx = scratch->ctx}));
    ONDA_TRY(onda_ranks_match_numbers((double *)sum->shared, 8, scratch->ctx));
    if (!trace->offset)
        trace->offset =
            onda_alloc((size_t)d->space->mesh->element_count, sizeof(onda_complex *), scratch->ctx);
    if (!trace->offset) return ONDA_EMEMORY;
    trace->element_count = d->space->mesh->element_count;
    return apply_jumps(lighting, sum, trace, d, scratch);
}

onda_status onda_lighting_add(const onda_lighting *lighting, onda_trace *trace, const onda_discrete *discrete,
                              onda_arena *scratch)
{
    if (!onda_has_waves(lighting->incident)) return ONDA_OK;
    jumps sum = {0};
    const onda_status status = add_load(lighting, &sum, trace, discrete, scratch);
    for (int32_t side = 0; side < ONDA_SIDES; side++) onda_surface_clear(&sum.line[side].surface);
    return status;
}

static void add_tails(void *state, const onda_exposure *exposure, onda_complex amplitude)
{
    onda_complex *sum = state;
    for (int32_t m = 0; m < exposure->ports->mode_count; m++)
        sum[m] += amplitude * onda_exposure_tails(exposure, &exposure->ports->mode[m], false);
}

onda_status onda_lighting_add_tails(const onda_lighting *lighting, onda_complex *sum, onda_context *ctx)
{
    return walk(&(walker){lighting, add_tails, sum, .ctx = ctx});
}
