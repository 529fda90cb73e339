#include "study/sweep.h"

#include "base/ranks.h"
#include "wave/scene/placing.h"

/* far[o + observed_count s] for each wave s, whose phase is 0 at the band's centre. */
static onda_status solve_block(onda_scattering *scattering, const onda_sweep *sweep, const double *angles,
                               int32_t count, onda_complex *far, onda_context *ctx)
{
    onda_source sources[ONDA_MAX_COLUMNS];
    onda_incident sums[ONDA_MAX_COLUMNS];
    for (int32_t c = 0; c < count; c++) {
        sources[c] = (onda_source){
            .kind = ONDA_PLANE_WAVE, .amplitude = 1, .position = sweep->band.center, .angle = angles[c]};
        ONDA_TRY(onda_scene_place_sources(scattering->scene, 1, &sources[c], NULL, &sums[c], ctx));
    }
    onda_cauchy cauchy;
    onda_matrix by_angle = {0};
    onda_status status = onda_scattering_scatter(scattering, count, sums, &cauchy, ctx);
    if (status == ONDA_OK) status = onda_matrix_init(&by_angle, count, sweep->observed_count, 2, ctx);
    if (status == ONDA_OK)
        status = onda_far_field(sweep->background, &cauchy, sweep->observed_count, sweep->observed,
                                (onda_complex *)by_angle.entry, ctx);
    if (status == ONDA_OK)
        onda_matrix_transpose(&by_angle, &(onda_matrix){sweep->observed_count, count, 2, (double *)far});
    onda_matrix_clear(&by_angle);
    onda_cauchy_clear(&cauchy);
    return status;
}

/* Dirichlet's kernel for an odd number of equally spaced angles, at a distance x from one of them. */
static double cardinal(int32_t count, double x)
{
    const double half = remainder(x, 2 * ONDA_PI) / 2;
    return half == 0 ? 1 : sin(count * half) / (count * sin(half));
}

static onda_status run_sweep(onda_scattering *scattering, const onda_sweep *sweep, double *rcs,
                             onda_arena *arena)
{
    const int32_t solved = onda_min(sweep->incident_count,
                                    sweep->background->is_uniform ? 2 * sweep->band.order + 1 : INT32_MAX),
                  observed = sweep->observed_count;
    const bool interpolates = solved < sweep->incident_count;
    ONDA_TRY(onda_memory_check(16.0 * solved * observed, "the far fields", arena->ctx));
    double *angles = ONDA_TAKE(arena, double, solved);
    onda_complex *far = ONDA_TAKE(arena, onda_complex, (size_t)solved * (size_t)observed),
                 *row = ONDA_TAKE(arena, onda_complex, observed);
    if (!angles || !far || !row) return ONDA_EMEMORY;
    for (int32_t s = 0; s < solved; s++)
        angles[s] = interpolates ? 2 * ONDA_PI * s / solved : sweep->incident[s];
    const int32_t most = onda_model_block_size(scattering->model), blocks = onda_divide_up(solved, most);
    for (int32_t b = 0; b < blocks; b++) {
        const int32_t first = (int32_t)((int64_t)solved * b / blocks),
                      end = (int32_t)((int64_t)solved * (b + 1) / blocks);
        ONDA_TRY(solve_block(scattering, sweep, angles + first, end - first,
                             far + (size_t)first * (size_t)observed, arena->ctx));
    }
    for (int32_t i = 0; i < sweep->incident_count; i++) {
        const int32_t first = sweep->is_paired ? i : 0, count = sweep->is_paired ? 1 : observed;
        for (int32_t o = 0; o < count; o++) row[o] = 0;
        for (int32_t s = interpolates ? 0 : i; s < (interpolates ? solved : i + 1); s++)
            onda_row_add((double *)row, interpolates ? cardinal(solved, sweep->incident[i] - angles[s]) : 1,
                         (double *)(far + (size_t)s * (size_t)observed + first), 2 * count);
        for (int32_t o = 0; o < count; o++) *rcs++ = 2 * ONDA_PI * onda_abs2(row[o]);
        ONDA_TRY(onda_progress(arena->ctx, "interpolating in angle", (double)i / sweep->incident_count));
    }
    return ONDA_OK;
}

onda_status onda_sweep_rcs(onda_scattering *scattering, const onda_sweep *sweep, double *rcs,
                           onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    run_sweep(scattering, sweep, rcs, &arena);
    onda_arena_release(&arena);
    return onda_ranks_agree(ctx);
}
