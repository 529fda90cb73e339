#include "field/field.h"

#include <float.h>
#include <string.h>

#include "base/limits.h"
#include "base/memory.h"
#include "mesh/core.h"
#include "spectral/legendre.h"

/* Points go to a thread this many at a time. */
enum { CHUNK = 256 };

/* Where a point lies. The element is -1 in a void, beyond the window, and outside. */
typedef struct {
    int32_t label, element;
    double u, v;
    bool is_beyond;
} place;

onda_status onda_piecewise_new(onda_mesh *mesh, const int32_t (*degree)[2], onda_piecewise **out,
                               onda_context *ctx)
{
    const size_t count = (size_t)mesh->element_count;
    *out = NULL;
    for (size_t e = 0; e < count; e++)
        if (onda_min(degree[e][0], degree[e][1]) < 0 ||
            onda_max(degree[e][0], degree[e][1]) > ONDA_MAX_DEGREE)
            return onda_fail(ctx, ONDA_EINPUT, "an element's degree must be from 0 to %d", ONDA_MAX_DEGREE);

    onda_piecewise *piecewise = ONDA_NEW(onda_piecewise, 1, ctx);
    if (!piecewise) return ONDA_EMEMORY;
    piecewise->references = 1;
    piecewise->mesh = onda_mesh_retain(mesh);
    piecewise->degree = onda_alloc(count, sizeof *piecewise->degree, ctx);
    piecewise->offset = ONDA_NEW(size_t, count + 1, ctx);
    if (piecewise->degree && piecewise->offset) {
        memcpy(piecewise->degree, degree, count * sizeof *degree);
        for (size_t e = 0; e < count; e++)
            piecewise->offset[e + 1] =
                piecewise->offset[e] + (size_t)(degree[e][0] + 1) * (size_t)(degree[e][1] + 1);
        piecewise->coefficients = ONDA_NEW(onda_complex, piecewise->offset[count], ctx);
    }
    if (!piecewise->coefficients) {
        onda_piecewise_release(piecewise);
        return ONDA_EMEMORY;
    }
    *out = piecewise;
    return ONDA_OK;
}

onda_piecewise *onda_piecewise_retain(onda_piecewise *piecewise)
{
    piecewise->references++;
    return piecewise;
}

void onda_piecewise_release(onda_piecewise *piecewise)
{
    if (!piecewise || --piecewise->references > 0) return;
    onda_mesh_release(piecewise->mesh);
    onda_free(piecewise->degree);
    onda_free(piecewise->offset);
    onda_free(piecewise->coefficients);
    onda_free(piecewise);
}

/* The sum of c[i + (pu + 1) j] in_u[i] in_v[j]. Summing over j first leaves independent accumulators. */
static onda_complex contract(const onda_piecewise *piecewise, int32_t element, const double *in_u,
                             const double *in_v)
{
    const int32_t pu = piecewise->degree[element][0], pv = piecewise->degree[element][1];
    const onda_complex *c = piecewise->coefficients + piecewise->offset[element];
    onda_complex partial[ONDA_MAX_DEGREE + 1], sum = 0;
    for (int32_t i = 0; i <= pu; i++) partial[i] = 0;
    for (int32_t j = 0; j <= pv; j++, c += pu + 1)
        for (int32_t i = 0; i <= pu; i++) partial[i] += c[i] * in_v[j];
    for (int32_t i = 0; i <= pu; i++) sum += partial[i] * in_u[i];
    return sum;
}

onda_complex onda_piecewise_value(const onda_piecewise *piecewise, int32_t element, double u, double v)
{
    double in_u[ONDA_MAX_DEGREE + 1], in_v[ONDA_MAX_DEGREE + 1];
    onda_legendre(piecewise->degree[element][0], u, in_u, NULL);
    onda_legendre(piecewise->degree[element][1], v, in_v, NULL);
    return contract(piecewise, element, in_u, in_v);
}

static double jacobian(const onda_frame *frame)
{
    return frame->du.x * frame->dv.y - frame->du.y * frame->dv.x;
}

onda_jet onda_piecewise_at(const onda_piecewise *piecewise, int32_t element, double u, double v)
{
    double in_u[ONDA_MAX_DEGREE + 1], slope_u[ONDA_MAX_DEGREE + 1];
    double in_v[ONDA_MAX_DEGREE + 1], slope_v[ONDA_MAX_DEGREE + 1];
    onda_frame frame;
    onda_legendre(piecewise->degree[element][0], u, in_u, slope_u);
    onda_legendre(piecewise->degree[element][1], v, in_v, slope_v);
    onda_mesh_map(piecewise->mesh, element, 1, &u, 1, &v, &frame);
    const onda_complex by_u = contract(piecewise, element, slope_u, in_v) / jacobian(&frame);
    const onda_complex by_v = contract(piecewise, element, in_u, slope_v) / jacobian(&frame);
    return (onda_jet){.value = contract(piecewise, element, in_u, in_v),
                      .dx = by_u * frame.dv.y - by_v * frame.du.y,
                      .dy = by_v * frame.du.x - by_u * frame.dv.x};
}

onda_field onda_field_retained(const onda_field *view)
{
    onda_mesh_retain((onda_mesh *)view->mesh);
    if (view->polynomials) onda_piecewise_retain((onda_piecewise *)view->polynomials);
    onda_continuation_retain(view->continuation);
    return *view;
}

void onda_field_drop(onda_field *field)
{
    onda_continuation_release(field->continuation);
    onda_piecewise_release((onda_piecewise *)field->polynomials);
    onda_mesh_release((onda_mesh *)field->mesh);
    *field = (onda_field){0};
}

/* A point this near a boundary is on it: curved edges follow their shapes to about 1e-12 of a cell, and
 * coordinates are rounded. */
static double boundary_slack(onda_box box)
{
    const double reach = fmax(fmax(fabs(box.x0), fabs(box.x1)), fmax(fabs(box.y0), fabs(box.y1)));
    return 2e-12 * fmax(box.x1 - box.x0, box.y1 - box.y0) + 16 * DBL_EPSILON * reach;
}

bool onda_field_is_beyond(const onda_field *field, onda_point at)
{
    return field->is_endless && !box_holds(box_grown(field->window, -boundary_slack(field->window)), at);
}

bool onda_field_is_physical(const onda_field *field, int32_t element)
{
    return box_holds(field->window, field->mesh->elements[element].center);
}

/* An element of the PML does not count: its gradient is stretched. */
static bool find_physical(const onda_field *field, onda_point at, place *out)
{
    out->element = onda_mesh_locate(field->mesh, at, &out->u, &out->v);
    if (out->element < 0) return false;
    out->label = field->mesh->elements[out->element].region;
    return onda_field_is_physical(field, out->element);
}

/* Looks for an element at a distance `step` all round the point, and returns to it by one Newton step. */
static bool find_nearby(const onda_field *field, onda_point at, double step, place *out)
{
    static const onda_point ways[] = {{1, 1}, {-1, -1}, {1, -1}, {-1, 1}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        if (!find_physical(field, (onda_point){at.x + step * ways[i].x, at.y + step * ways[i].y}, out))
            continue;
        onda_frame frame;
        onda_mesh_map(field->mesh, out->element, 1, &out->u, 1, &out->v, &frame);
        const double dx = (at.x - frame.at.x) / jacobian(&frame), dy = (at.y - frame.at.y) / jacobian(&frame);
        out->u = fmax(-1, fmin(1, out->u + dx * frame.dv.y - dy * frame.dv.x));
        out->v = fmax(-1, fmin(1, out->v + dy * frame.du.x - dx * frame.du.y));
        return true;
    }
    return false;
}

static place find(const onda_field *field, onda_point in_plane)
{
    const onda_point at = onda_rotated(in_plane, -field->angle);
    const place outside = {
        .label = field->is_endless ? 0 : ONDA_OUTSIDE, .element = -1, .is_beyond = field->is_endless};
    const double slack = boundary_slack(field->window);
    place found = {0};
    if (!box_holds(box_grown(field->window, slack), at)) return outside;
    if (find_physical(field, at, &found)) return found;
    /* The mesh's own tolerance may give the PML a point that is well inside the window. */
    const bool is_in_pml = found.element >= 0;
    if (find_nearby(field, at, 2 * slack, &found)) return found;
    if (is_in_pml && find_nearby(field, at, 1e3 * slack, &found)) return found;
    const int32_t label = onda_arrangement_label(onda_mesh_arrangement(field->mesh), at);
    if (onda_mesh_is_void(field->mesh, label)) return (place){.label = label, .element = -1};
    return onda_field_is_beyond(field, at) ? outside : (place){.label = ONDA_OUTSIDE, .element = -1};
}

double onda_field_weight(const onda_field *field, int32_t label)
{
    if (!field->analytic.sample) return 0;
    return onda_field_is_background(field, label) ? field->background_weight : field->region_weight;
}

bool onda_field_is_thread_safe(const onda_field *field)
{
    return !field->analytic.sample || field->analytic.is_thread_safe;
}

static onda_status add_analytic(const onda_field *field, onda_point at, int32_t label, onda_jet *sum,
                                onda_context *ctx)
{
    const double weight = onda_field_weight(field, label);
    if (weight == 0) return ONDA_OK;
    onda_jet known;
    ONDA_TRY(field->analytic.sample(field->analytic.state, 1, &at, &known, ctx));
    sum->value += weight * known.value;
    sum->dx += weight * known.dx;
    sum->dy += weight * known.dy;
    return ONDA_OK;
}

static onda_status evaluate(const onda_field *field, onda_point at, place where, bool wants_gradient,
                            onda_jet *out, onda_context *ctx)
{
    *out = (onda_jet){0};
    if (field->continuation && where.is_beyond) {
        ONDA_TRY(field->continuation->sample(field->continuation, 1, &at, wants_gradient, out, ctx));
    } else if (field->polynomials && where.element >= 0) {
        if (wants_gradient)
            *out = onda_jet_turned(onda_piecewise_at(field->polynomials, where.element, where.u, where.v),
                                   polar(field->angle));
        else
            out->value = onda_piecewise_value(field->polynomials, where.element, where.u, where.v);
    }
    return add_analytic(field, at, where.label, out, ctx);
}

static onda_status evaluate_inside(const onda_field *field, onda_point at, place where, bool wants_gradient,
                                   onda_jet *out, onda_context *ctx)
{
    const onda_box box = field->window;
    if (where.label != ONDA_OUTSIDE) return evaluate(field, at, where, wants_gradient, out, ctx);
    *out = (onda_jet){0};
    if (box_holds(box, at))
        return onda_fail(ctx, ONDA_EINPUT, "the point (%.12g, %.12g) is outside the domain", at.x, at.y);
    return onda_fail(ctx, ONDA_EINPUT,
                     "the point (%.12g, %.12g) is outside the domain, where x is in [%.9g, %.9g] and y in "
                     "[%.9g, %.9g]",
                     at.x, at.y, box.x0, box.x1, box.y0, box.y1);
}

onda_status onda_field_at(const onda_field *field, onda_point at, onda_jet *out, onda_context *ctx)
{
    return evaluate_inside(field, at, find(field, at), true, out, ctx);
}

onda_status onda_field_probe(const onda_field *field, onda_point at, onda_jet *out, int32_t *label,
                             onda_context *ctx)
{
    const place where = find(field, at);
    *label = where.label;
    return evaluate_inside(field, at, where, true, out, ctx);
}

onda_status onda_field_value(const onda_field *field, onda_point at, onda_complex *out, onda_context *ctx)
{
    onda_jet jet;
    const onda_status status = evaluate_inside(field, at, find(field, at), false, &jet, ctx);
    *out = jet.value;
    return status;
}

/* The continuation is faster on many points at once, so those beyond the window wait until the end. */
static onda_status evaluate_chunk(const onda_field *field, size_t count, const onda_point *at,
                                  onda_complex *out, onda_context *ctx)
{
    onda_point beyond[CHUNK];
    onda_jet continued[CHUNK];
    size_t index[CHUNK], waiting = 0;
    onda_continuation *continuation = field->continuation;
    for (size_t i = 0; i < count; i++) {
        const place where = find(field, at[i]);
        onda_jet jet = {.value = onda_complex_of(NAN, NAN)};
        if (where.is_beyond && continuation) {
            beyond[waiting] = at[i];
            index[waiting++] = i;
        } else if (where.label != ONDA_OUTSIDE) {
            ONDA_TRY(evaluate(field, at[i], where, false, &jet, ctx));
        }
        out[i] = jet.value;
    }
    if (waiting == 0) return ONDA_OK;
    ONDA_TRY(continuation->sample(continuation, waiting, beyond, false, continued, ctx));
    for (size_t i = 0; i < waiting; i++) {
        ONDA_TRY(add_analytic(field, beyond[i], 0, &continued[i], ctx));
        out[index[i]] = continued[i].value;
    }
    return ONDA_OK;
}

onda_status onda_field_values(const onda_field *field, size_t count, const onda_point *at, onda_complex *out,
                              onda_context *ctx)
{
#pragma omp parallel for schedule(dynamic) if (onda_field_is_thread_safe(field) && count > CHUNK)
    for (size_t first = 0; first < count; first += CHUNK)
        if (onda_progress(ctx, "sampling", (double)first / (double)count) == ONDA_OK)
            evaluate_chunk(field, count - first < CHUNK ? count - first : CHUNK, at + first, out + first,
                           ctx);
    return onda_status_of(ctx);
}
