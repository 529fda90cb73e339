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
        onda_block_new(all->slot_count + all->row_count, width, ctx),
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

/* A subdomain's rows of dual->local: its slots, and then its primal unknowns. */
static double *local_rows(const onda_dual *dual, const onda_subdomain *own)
{
    return onda_row(dual->local, dual->width, own->first_slot + own->first_row);
}

onda_status onda_dual_solve(onda_dual *dual, const double *load, double *solution, onda_context *ctx)
{
    const onda_subdomains *all = &dual->system->subdomains;
    const int32_t width = dual->width;
#pragma omp parallel for schedule(dynamic) if (all->slot_count > THREADED_SLOTS)
    for (int32_t s = 0; s < all->count; s++) {
        const onda_subdomain *own = &all->subdomains[s];
        const onda_elimination *elimination = &own->factors->elimination;
        double *x = local_rows(dual, own);
        onda_row_copy(x, onda_row(load, width, own->first_slot), elimination->eliminated * width);
        memset(onda_row(x, width, elimination->eliminated), 0,
               sizeof *x * (size_t)elimination->schur.rows * (size_t)width);
        onda_elimination_forward(elimination, width, x);
    }
    for (const onda_subdomain *own = all->subdomains; own < all->subdomains + all->count; own++)
        onda_rows_add(own->factors->elimination.schur.rows, all->rows + own->first_row, width,
                      onda_row(local_rows(dual, own), width, own->factors->dual_count), dual->primal);
    ONDA_TRY(onda_coarse_solve(&dual->system->coarse, width, dual->primal, ctx));
#pragma omp parallel for schedule(dynamic) if (all->slot_count > THREADED_SLOTS)
    for (int32_t s = 0; s < all->count; s++) {
        const onda_subdomain *own = &all->subdomains[s];
        const onda_elimination *elimination = &own->factors->elimination;
        double *x = local_rows(dual, own);
        onda_rows_gather(elimination->schur.rows, all->rows + own->first_row, width, dual->primal,
                         onda_row(x, width, elimination->eliminated));
        onda_elimination_backward(elimination, width, x);
        onda_row_copy(onda_row(solution, width, own->first_slot), x, elimination->eliminated * width);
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
