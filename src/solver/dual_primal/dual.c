#include "solver/dual_primal/dual.h"

#include <string.h>

/* Fewer slots than this are not worth waking the threads for. */
enum { THREADED_SLOTS = 1000 };

onda_status onda_dual_init(onda_dual *dual, const onda_system *system, int32_t width, onda_context *ctx)
{
    const onda_subdomains *all = &system->subdomains;
    *dual = (onda_dual){
        system,
        width,
        onda_block_new(system->coarse.clusters.unknown_count, width, ctx),
        onda_block_new(all->row_count, width, ctx),
        {onda_block_new(all->slot_count, width, ctx), onda_block_new(all->slot_count, width, ctx)}};
    return dual->primal && dual->local && dual->slots[0] && dual->slots[1] ? ONDA_OK : ONDA_EMEMORY;
}

void onda_dual_clear(onda_dual *dual)
{
    onda_free(dual->primal);
    onda_free(dual->local);
    onda_free(dual->slots[0]);
    onda_free(dual->slots[1]);
    *dual = (onda_dual){0};
}

static size_t slot_length(const onda_dual *dual)
{
    return (size_t)dual->system->subdomains.slot_count * (size_t)dual->width;
}

void onda_dual_zero_primal(onda_dual *dual)
{
    memset(dual->primal, 0,
           sizeof(double) * (size_t)dual->system->coarse.clusters.unknown_count * (size_t)dual->width);
}

onda_status onda_dual_solve(onda_dual *dual, const double *load, double *solution, onda_context *ctx)
{
    const onda_subdomains *all = &dual->system->subdomains;
    const int32_t width = dual->width;
#pragma omp parallel for schedule(dynamic) if (all->slot_count > THREADED_SLOTS)
    for (int32_t s = 0; s < all->count; s++) {
        const onda_subdomain *own = &all->subdomains[s];
        const double *own_load = onda_row(load, width, own->first_slot);
        onda_matrix_apply(&own->factors->elimination.response, true, width, own_load, 0,
                          onda_row(dual->local, width, own->first_row));
        onda_matrix_apply(&own->factors->elimination.inverse, false, width, own_load, 0,
                          onda_row(solution, width, own->first_slot));
    }
    onda_rows_add(all->row_count, all->rows, width, dual->local, dual->primal);
    ONDA_TRY(onda_coarse_solve(&dual->system->coarse, width, dual->primal, ctx));
    onda_rows_gather(all->row_count, all->rows, width, dual->primal, dual->local);
#pragma omp parallel for schedule(dynamic) if (all->slot_count > THREADED_SLOTS)
    for (int32_t s = 0; s < all->count; s++) {
        const onda_subdomain *own = &all->subdomains[s];
        onda_matrix_apply(&own->factors->elimination.response, false, width,
                          onda_row(dual->local, width, own->first_row), 1,
                          onda_row(solution, width, own->first_slot));
    }
    return ONDA_OK;
}

static onda_status add_partner(onda_dual *dual, double sign, const double *x, double *y, onda_context *ctx)
{
    ONDA_TRY(onda_pairing_swap(&dual->system->pairing, dual->width, x, dual->slots[1], ctx));
    for (size_t i = 0; i < slot_length(dual); i++) y[i] = x[i] + sign * dual->slots[1][i];
    return ONDA_OK;
}

onda_status onda_dual_jump(onda_dual *dual, const double *x, double *y, onda_context *ctx)
{
    return add_partner(dual, -1, x, y, ctx);
}

onda_status onda_dual_sum(onda_dual *dual, double *x, onda_context *ctx)
{
    return add_partner(dual, 1, x, x, ctx);
}

void onda_dual_weigh(const onda_dual *dual, bool by_partner, double *x)
{
    const int32_t count = dual->system->subdomains.slot_count;
    const double *weight = dual->system->weight + (by_partner ? count : 0);
    for (int32_t slot = 0; slot < count; slot++)
        for (int32_t c = 0; c < dual->width; c++) *x++ *= weight[slot];
}

onda_status onda_dual_apply(void *state, const double *x, double *y, onda_context *ctx)
{
    onda_dual *dual = state;
    onda_dual_zero_primal(dual);
    ONDA_TRY(onda_dual_solve(dual, x, y, ctx));
    return onda_dual_jump(dual, y, y, ctx);
}

/* C W S W C^T: the softer side takes the larger part of a jump. */
onda_status onda_dual_precondition(void *state, const double *x, double *y, onda_context *ctx)
{
    onda_dual *dual = state;
    const onda_subdomains *all = &dual->system->subdomains;
    memcpy(dual->slots[0], x, sizeof *x * slot_length(dual));
    onda_dual_weigh(dual, true, dual->slots[0]);
#pragma omp parallel for schedule(dynamic) if (all->slot_count > THREADED_SLOTS)
    for (int32_t s = 0; s < all->count; s++) {
        const int32_t first = all->subdomains[s].first_slot;
        onda_matrix_apply(&all->subdomains[s].factors->preconditioner, false, dual->width,
                          onda_row(dual->slots[0], dual->width, first), 0, onda_row(y, dual->width, first));
    }
    onda_dual_weigh(dual, true, y);
    return onda_dual_jump(dual, y, y, ctx);
}
