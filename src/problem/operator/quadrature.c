#include "problem/operator/quadrature.h"

#include "base/memory.h"
#include "spectral/legendre.h"

int32_t onda_quadrature_points(const onda_space *space, int32_t element, int32_t direction)
{
    return onda_min(space->degree[element][direction] + 3 + space->media[element].degree[direction] / 2,
                    ONDA_MAX_POINTS);
}

/* Fills q->u with the value and the derivatives in u and v. */
static onda_status evaluate(onda_quadrature *q, const int32_t degree[2], const onda_complex *legendre)
{
    onda_factor value[2], slope[2];
    for (int32_t d = 0; d < 2; d++) {
        const int32_t n = q->rule[d]->n;
        double *table = ONDA_TAKE(&q->arena, double, (size_t)n *(size_t)(degree[d] + 1)),
               unused[ONDA_MAX_MODES];
        if (!table) return ONDA_EMEMORY;
        for (int32_t i = 0; i < n; i++)
            onda_legendre(degree[d], q->rule[d]->node[i], unused, onda_row(table, degree[d] + 1, i));
        value[d] = (onda_factor){q->rule[d]->legendre, n, degree[d] + 1, n, false};
        slope[d] = (onda_factor){table, n, degree[d] + 1, degree[d] + 1, true};
    }
    onda_complex *result = ONDA_TAKE(&q->arena, onda_complex, 5 * (size_t)q->count);
    if (!result) return ONDA_EMEMORY;
    onda_complex *by_u = result + q->count, *by_v = by_u + q->count, *scratch = by_v + q->count;
    onda_tensor_apply(value[0], value[1], legendre, scratch, result);
    onda_tensor_apply(slope[0], value[1], legendre, scratch, by_u);
    onda_tensor_apply(value[0], slope[1], legendre, scratch, by_v);
    for (int32_t i = 0; i < q->count; i++) q->u[i] = (onda_jet){result[i], by_u[i], by_v[i]};
    return ONDA_OK;
}

onda_status onda_quadrature_init(onda_quadrature *q, const onda_space *space, int32_t element,
                                 const onda_complex *legendre, onda_context *ctx)
{
    const int32_t nu = onda_quadrature_points(space, element, 0),
                  nv = onda_quadrature_points(space, element, 1);
    *q = (onda_quadrature){
        .count = nu * nv,
        .rule = {onda_tables_rule(space->tables, nu, ctx), onda_tables_rule(space->tables, nv, ctx)},
        .arena = {.ctx = ctx}};
    onda_frame *frames = ONDA_TAKE(&q->arena, onda_frame, q->count);
    q->at = ONDA_TAKE(&q->arena, onda_point, q->count);
    q->weight = ONDA_TAKE(&q->arena, double, q->count);
    q->u = ONDA_TAKE(&q->arena, onda_jet, q->count);
    if (!q->rule[0] || !q->rule[1] || !frames || !q->at || !q->weight || !q->u) return ONDA_EMEMORY;
    if (legendre) ONDA_TRY(evaluate(q, space->degree[element], legendre));
    onda_mesh_map(space->mesh, element, nu, q->rule[0]->node, nv, q->rule[1]->node, frames);
    for (int32_t i = 0; i < q->count; i++) {
        const onda_point du = frames[i].du, dv = frames[i].dv;
        const double jacobian = du.x * dv.y - du.y * dv.x;
        const onda_complex by_u = q->u[i].dx / jacobian, by_v = q->u[i].dy / jacobian;
        q->at[i] = frames[i].at;
        q->weight[i] = jacobian * q->rule[0]->weight[i % nu] * q->rule[1]->weight[i / nu];
        q->u[i].dx = by_u * dv.y - by_v * du.y;
        q->u[i].dy = by_v * du.x - by_u * dv.x;
    }
    return ONDA_OK;
}

void onda_quadrature_clear(onda_quadrature *q)
{
    onda_arena_release(&q->arena);
}
