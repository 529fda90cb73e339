#include "ode/banded.h"

onda_banded onda_banded_take(onda_arena *arena, int32_t size, int32_t width)
{
    return (onda_banded){.size = size,
                         .width = width,
                         .entries = ONDA_TAKE(arena, onda_complex, (size_t)size * (3 * (size_t)width + 1)),
                         .pivots = ONDA_TAKE(arena, int32_t, size)};
}

static double magnitude(onda_complex z)
{
    return fabs(creal(z)) + fabs(cimag(z));
}

static void swap(onda_complex *a, onda_complex *b)
{
    const onda_complex kept = *a;
    *a = *b;
    *b = kept;
}

/* The diagonal is left holding the pivots' reciprocals, and the columns below it the multipliers. */
onda_status onda_banded_eliminate(onda_banded *band, int32_t count, onda_context *ctx)
{
    for (int32_t k = 0; k < count; k++) {
        const int32_t last_row = onda_min(k + band->width, band->size - 1);
        const int32_t length = onda_min(2 * band->width + 1, band->size - k);
        int32_t pivot = k;
        if (k % 1024 == 0) ONDA_TRY(onda_progress(ctx, "solving", -1));
        for (int32_t i = k + 1; i <= last_row; i++)
            if (magnitude(*onda_banded_at(band, i, k)) > magnitude(*onda_banded_at(band, pivot, k)))
                pivot = i;
        band->pivots[k] = pivot;
        onda_complex *top = onda_banded_at(band, k, k);
        for (int32_t j = 0; j < length; j++) swap(top + j, onda_banded_at(band, pivot, k + j));
        const double size = magnitude(top[0]);
        if (!(size > 0)) return ONDA_ESINGULAR;
        top[0] = 1 / (top[0] / size) / size;
        for (int32_t i = k + 1; i <= last_row; i++) {
            onda_complex *row = onda_banded_at(band, i, k);
            if (row[0] == 0) continue;
            const onda_complex multiplier = row[0] *= top[0];
            for (int32_t j = 1; j < length; j++) row[j] -= multiplier * top[j];
        }
    }
    band->eliminated = count;
    return ONDA_OK;
}

void onda_banded_forward(const onda_banded *band, onda_complex *x)
{
    for (int32_t k = 0; k < band->eliminated; k++) {
        swap(&x[k], &x[band->pivots[k]]);
        for (int32_t i = k + 1; i <= onda_min(k + band->width, band->size - 1); i++)
            x[i] -= *onda_banded_at(band, i, k) * x[k];
    }
}

void onda_banded_backward(const onda_banded *band, onda_complex *x)
{
    for (int32_t k = band->eliminated - 1; k >= 0; k--) {
        const onda_complex *row = onda_banded_at(band, k, k);
        onda_complex sum = x[k];
        for (int32_t j = 1; j < onda_min(2 * band->width + 1, band->size - k); j++) sum -= row[j] * x[k + j];
        x[k] = sum * row[0];
    }
}
