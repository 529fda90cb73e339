/* The eigenvalues of the preconditioned dual operator, for studying the method on small problems. */
#include <lapacke.h>

#include "base/ranks.h"
#include "solver/dual_primal/dual.h"
#include "solver/dual_primal/spectrum.h"

enum { MOST_MULTIPLIERS = 4000, WORK_PER_ROW = 64 };

static onda_status find_spectrum(onda_dual *dual, onda_complex *eigenvalues, onda_arena *arena)
{
    const int32_t slots = dual->system->subdomains.slot_count, n = slots / 2,
                  *partner = dual->system->pairing.partner;
    onda_complex *matrix = ONDA_TAKE(arena, onda_complex, (size_t)n * (size_t)n);
    onda_complex *x = ONDA_TAKE(arena, onda_complex, 3 * slots),
                 *work = ONDA_TAKE(arena, onda_complex, WORK_PER_ROW * n);
    double *real_work = ONDA_TAKE(arena, double, slots);
    if (!matrix || !x || !work || !real_work) return ONDA_EMEMORY;
    onda_complex *y = x + slots, *z = y + slots, *next = matrix;
    for (int32_t slot = 0; slot < slots; slot++) {
        if (partner[slot] < slot) continue;
        x[slot] = 1;
        x[partner[slot]] = -1;
        ONDA_TRY(onda_dual_apply(dual, (double *)x, (double *)y, arena->ctx));
        ONDA_TRY(onda_dual_precondition(dual, (double *)y, (double *)z, arena->ctx));
        x[slot] = x[partner[slot]] = 0;
        for (int32_t i = 0; i < slots; i++)
            if (partner[i] > i) *next++ = z[i];
        ONDA_TRY(onda_progress(arena->ctx, "forming the dual operator", (double)slot / slots));
    }
    if (n == 0 || LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, eigenvalues, NULL, 1, NULL, 1,
                                     work, WORK_PER_ROW * n, real_work) == 0)
        return ONDA_OK;
    return onda_fail(arena->ctx, ONDA_ECONVERGE, "the eigenvalues of the spectrum did not converge");
}

onda_status onda_system_spectrum(const onda_system *system, onda_complex **out, int32_t *count,
                                 onda_context *ctx)
{
    *out = NULL;
    *count = system->subdomains.slot_count / 2;
    if (onda_rank_count() > 1) return onda_fail(ctx, ONDA_EINPUT, "'spectrum' runs on one rank only");
    if (*count > MOST_MULTIPLIERS)
        return onda_fail(ctx, ONDA_ELIMIT, "'spectrum' takes at most %d multipliers, and this problem has %d",
                         MOST_MULTIPLIERS, *count);
    onda_dual dual;
    onda_arena arena = {.ctx = ctx};
    onda_status status = onda_dual_init(&dual, system, 2, ctx);
    if (status == ONDA_OK)
        status =
            (*out = ONDA_NEW(onda_complex, *count, ctx)) ? find_spectrum(&dual, *out, &arena) : ONDA_EMEMORY;
    onda_dual_clear(&dual);
    onda_arena_release(&arena);
    return status;
}
