#include "wave/vector/picture.h"

#include "problem/vector/field.h"

static onda_status apply(const void *state, int32_t label, size_t count, const onda_point *at,
                         const onda_jet *jets, onda_complex *out, onda_context *ctx)
{
    const onda_picture *picture = state;
    (void)jets;
    for (size_t i = 0; i < count; i++) {
        onda_complex e[3], h[3], flow[3];
        ONDA_TRY(picture->sample(picture->state, at[i], label, e, h, ctx));
        for (int32_t c = 0; c < 3; c++) {
            const int32_t a = (c + 1) % 3, b = (c + 2) % 3;
            flow[c] = creal(e[a] * conj(h[b]) - e[b] * conj(h[a]));
        }
        const onda_complex *vector = picture->observable == ONDA_ELECTRIC   ? e
                                     : picture->observable == ONDA_MAGNETIC ? h
                                                                            : flow;
        out[i] = picture->component == ONDA_MAGNITUDE ? sqrt(onda_norm2(vector)) : vector[picture->component];
    }
    return ONDA_OK;
}

onda_derivation onda_picture_derivation(const onda_picture *picture)
{
    return (onda_derivation){apply, picture, true,
                             picture->component == ONDA_MAGNITUDE || picture->observable == ONDA_POYNTING};
}
