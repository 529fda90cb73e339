#include "study/design/moments.h"

#include <string.h>

#include "geometry/plane.h"
#include "spectral/legendre.h"

onda_status onda_moments_begin(onda_trace *trace, const onda_discrete *discrete, onda_context *ctx)
{
    const int32_t count = discrete->space->mesh->element_count;
    trace->moments = onda_alloc((size_t)count, sizeof(onda_complex *), ctx);
    if (!trace->moments) return ONDA_EMEMORY;
    trace->element_count = count;
    return ONDA_OK;
}

onda_status onda_moments_add(onda_trace *trace, const onda_discrete *discrete, int32_t element, int32_t nu,
                             const double *u, int32_t nv, const double *v, const onda_jet *weights,
                             onda_context *ctx)
{
    if (!discrete->placements[element].op) return ONDA_OK;
    const int32_t *degree = discrete->space->degree[element];
    if (!trace->moments[element])
        trace->moments[element] = ONDA_NEW(onda_complex, onda_tensor_size(degree), ctx);
    onda_complex *tensor = trace->moments[element];
    if (!tensor) return ONDA_EMEMORY;
    double basis[ONDA_MAX_MODES], slope[ONDA_MAX_MODES];
    onda_frame frames[ONDA_MAX_POINTS];
    for (int32_t j = 0; j < nv; j++) {
        onda_complex on_value[ONDA_MAX_MODES] = {0}, on_slope[ONDA_MAX_MODES] = {0}; /* in v */
        onda_mesh_map(discrete->space->mesh, element, nu, u, 1, &v[j], frames);
        for (int32_t i = 0; i < nu; i++) {
            const onda_frame f = frames[i];
            const onda_jet w = weights[i + nu * j];
            const double det = cross(f.du, f.dv);
            const onda_complex on_u = (w.dx * f.dv.y - w.dy * f.dv.x) / det,
                               on_v = (w.dy * f.du.x - w.dx * f.du.y) / det;
            onda_basis(degree[0], u[i], basis, slope);
            for (int32_t a = 0; a <= degree[0]; a++) {
                on_value[a] += w.value * basis[a] + on_u * slope[a];
                on_slope[a] += on_v * basis[a];
            }
        }
        onda_basis(degree[1], v[j], basis, slope);
        for (int32_t b = 0; b <= degree[1]; b++)
            for (int32_t a = 0; a <= degree[0]; a++)
                tensor[a + (degree[0] + 1) * b] += on_value[a] * basis[b] + on_slope[a] * slope[b];
    }
    return ONDA_OK;
}

onda_status onda_moments_condense(const onda_trace *trace, const onda_discrete *discrete,
                                  const bool *is_chosen, double *load, onda_arena *scratch)
{
    onda_complex *work = ONDA_TAKE(scratch, onda_complex, ONDA_OPERATOR_SCRATCH),
                 *local = ONDA_TAKE(scratch, onda_complex, onda_most_rows(discrete));
    if (!work || !local) return ONDA_EMEMORY;
    for (int32_t e = 0; e < trace->element_count; e++) {
        if (!trace->moments[e] || (is_chosen && !is_chosen[e])) continue;
        onda_operator_condense(discrete->placements[e].op, trace->moments[e], local, work);
        onda_skeleton_scatter(&discrete->skeleton, e, 2, 1, (double *)local, load);
    }
    return ONDA_OK;
}

onda_status onda_moments_end(onda_trace *trace, const onda_discrete *discrete, onda_arena *scratch)
{
    onda_complex *own = ONDA_TAKE(scratch, onda_complex, ONDA_MAX_MODES * ONDA_MAX_MODES);
    if (!own) return ONDA_EMEMORY;
    for (int32_t e = 0; e < trace->element_count; e++) {
        if (!trace->moments[e]) continue;
        memcpy(own, trace->moments[e], sizeof *own * (size_t)onda_tensor_size(discrete->space->degree[e]));
        onda_placement_to_operator(&discrete->placements[e], own, trace->moments[e]);
    }
    return onda_moments_condense(trace, discrete, NULL, trace->load, scratch);
}
