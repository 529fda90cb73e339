/* piecewise.c: the polynomials on a mesh's elements. */
#include <string.h>

#include "base/limits.h"
#include "base/memory.h"
#include "field/field.h"
#include "mesh/core.h"
#include "spectral/legendre.h"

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
