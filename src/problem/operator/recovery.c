#include "problem/operator/recovery.h"

#include <omp.h>

#include "element/tensor.h"

onda_workspace *onda_workspaces(const onda_discrete *discrete, onda_arena *arena)
{
    const size_t rows = (size_t)onda_most_rows(discrete), tensor = (size_t)ONDA_MAX_MODES * ONDA_MAX_MODES;
    onda_workspace *all = ONDA_TAKE(arena, onda_workspace, omp_get_max_threads());
    for (int32_t t = 0; all && t < omp_get_max_threads(); t++) {
        onda_complex *room = ONDA_TAKE(arena, onda_complex, 2 * rows + 2 * tensor + ONDA_OPERATOR_SCRATCH);
        if (!room) return NULL;
        onda_complex *tensors = room + 2 * rows;
        all[t] = (onda_workspace){room, room + rows, {tensors, tensors + tensor}, tensors + 2 * tensor};
    }
    return all;
}

void onda_recover_element(const onda_discrete *discrete, int32_t element, const onda_complex *moments,
                          const onda_workspace *w, onda_complex *out)
{
    const int32_t *degree = discrete->space->degree[element];
    onda_operator_extend(discrete->placements[element].op, w->boundary, moments, w->tensor[0], w->scratch);
    onda_placement_to_element(&discrete->placements[element], w->tensor[0], out);
    onda_tensor_to_legendre(degree, out);
}

onda_status onda_recover_field(const onda_discrete *discrete, const onda_trace *trace, onda_piecewise **out,
                               onda_context *ctx)
{
    const onda_space *space = discrete->space;
    const int32_t count = space->mesh->element_count;
    ONDA_TRY(onda_piecewise_new(space->mesh, (const int32_t(*)[2])space->degree, out, ctx));
    onda_arena arena = {.ctx = ctx};
    const onda_workspace *workspaces = onda_workspaces(discrete, &arena);
#pragma omp parallel for schedule(dynamic, 16)
    for (int32_t e = 0; e < count; e++) {
        if (!workspaces || !discrete->placements[e].op ||
            onda_progress(ctx, "filling in elements", (double)e / count) != ONDA_OK)
            continue;
        const onda_workspace *w = &workspaces[omp_get_thread_num()];
        onda_trace_gather(trace, discrete, e, (double *)w->boundary);
        onda_recover_element(discrete, e, trace->moments ? trace->moments[e] : NULL, w,
                             (*out)->coefficients + (*out)->offset[e]);
    }
    onda_arena_release(&arena);
    return onda_status_of(ctx);
}
