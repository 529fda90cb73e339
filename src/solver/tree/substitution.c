#include "solver/tree/substitution.h"

#include <omp.h>

/* Fewer unknowns than this are not worth waking the threads for. */
enum { THREADED_UNKNOWNS = 3000 };

/* Replaces the eliminated loads by their particular solution, and gives what they add to the kept ones.
 * False if they are zero, as they are in most nodes of a scattering problem. */
static bool condense_loads(const onda_condensed_node *own, int32_t width, double *x, double *scratch,
                           double *added)
{
    const onda_matrix *response = &own->elimination->response;
    double *solution = onda_row(scratch, width, response->rows);
    onda_rows_gather(response->rows, own->eliminated, width, x, scratch);
    if (onda_largest_part(scratch, (size_t)response->rows * (size_t)width) == 0) return false;
    onda_matrix_apply(response, true, width, scratch, 0, added);
    onda_matrix_apply(&own->elimination->inverse, false, width, scratch, 0, solution);
    onda_rows_put(response->rows, own->eliminated, width, solution, x);
    return true;
}

/* Neighbours add to the same rows, so one thread does that, in an order that no thread count changes. */
onda_status onda_substitute_forward(const onda_substructure *substructure, int32_t width, double *x,
                                    onda_context *ctx)
{
    const onda_substructure *s = substructure;
    onda_arena arena = {.ctx = ctx};
    const size_t room = 2 * (size_t)s->longest * (size_t)width + 8;
    double *scratch = ONDA_TAKE(&arena, double, room *(size_t)omp_get_max_threads());
    double *added = ONDA_TAKE(&arena, double, (s->most_kept + 8) * (size_t)width);
    bool *is_loaded = ONDA_TAKE(&arena, bool, s->tree->count);
    for (int32_t depth = 0; depth < s->depth_count && scratch && added && is_loaded; depth++) {
        const int32_t first = s->first_at_depth[depth], end = s->first_at_depth[depth + 1];
#pragma omp parallel for schedule(dynamic, 1 + (end - first) / 64) if (s->unknown_count > THREADED_UNKNOWNS)
        for (int32_t i = first; i < end; i++) {
            const onda_condensed_node *own = &s->condensed[s->by_depth[i]];
            is_loaded[i] = condense_loads(own, width, x, scratch + room * (size_t)omp_get_thread_num(),
                                          added + own->first_kept * (size_t)width);
        }
        for (int32_t i = first; i < end; i++) {
            const onda_condensed_node *own = &s->condensed[s->by_depth[i]];
            if (is_loaded[i])
                onda_rows_add(own->elimination->response.columns, own->kept, width,
                              added + own->first_kept * (size_t)width, x);
        }
    }
    onda_arena_release(&arena);
    return onda_progress(ctx, NULL, -1);
}

onda_status onda_substitute_backward(const onda_substructure *substructure, int32_t width, double *x,
                                     onda_context *ctx)
{
    const onda_substructure *s = substructure;
    double *scratch = onda_block_new(s->longest * omp_get_max_threads(), width, ctx);
    if (!scratch) return ONDA_EMEMORY;
    for (int32_t depth = s->depth_count - 1; depth >= 0; depth--) {
        const int32_t first = s->first_at_depth[depth], end = s->first_at_depth[depth + 1];
#pragma omp parallel for schedule(dynamic, 1 + (end - first) / 64) if (s->unknown_count > THREADED_UNKNOWNS)
        for (int32_t i = first; i < end; i++) {
            const onda_condensed_node *own = &s->condensed[s->by_depth[i]];
            const onda_matrix *response = &own->elimination->response;
            if (response->rows == 0) continue;
            double *known = onda_row(scratch, width, s->longest * omp_get_thread_num());
            double *result = onda_row(known, width, response->columns);
            onda_rows_gather(response->columns, own->kept, width, x, known);
            onda_matrix_apply(response, false, width, known, 0, result);
            onda_rows_add(response->rows, own->eliminated, width, result, x);
        }
    }
    onda_free(scratch);
    return onda_progress(ctx, NULL, -1);
}
