#include "problem/operator/loss.h"

#include "base/ranks.h"

/* S is symmetric, so Im u^H S u is u^H (Im S) u. */
static double loss_of(const onda_matrix *s, const onda_complex *u)
{
    double sum = 0;
    for (int32_t j = 0; j < s->rows; j++)
        for (int32_t i = j; i < s->rows; i++)
            sum += (i == j ? 1 : 2) * onda_matrix_at(s, i, j)[1] *
                   (creal(u[i]) * creal(u[j]) + cimag(u[i]) * cimag(u[j]));
    return sum;
}

onda_status onda_find_losses(const onda_discrete *discrete, const onda_trace *trace, double **out,
                             onda_context *ctx)
{
    const onda_mesh *mesh = discrete->space->mesh;
    double *loss = *out = ONDA_NEW(double, mesh->region_count + 1, ctx);
    onda_complex *local = loss ? ONDA_NEW(onda_complex, onda_most_rows(discrete) + 4, ctx) : NULL;
    if (!local) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++) {
        if (!discrete->placements[e].op || !discrete->space->scales[e].is_physical ||
            discrete->leaves[e].schur->parts == 1)
            continue;
        onda_trace_gather(trace, discrete, e, (double *)local);
        loss[mesh->elements[e].region] += loss_of(discrete->leaves[e].schur, local);
    }
    onda_free(local);
    return onda_ranks_sum(loss, (size_t)mesh->region_count + 1, ctx);
}
