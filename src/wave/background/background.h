/* background.h: what fills the plane when there are no objects. The rest of the engine knows it only
 * through this interface. */
#ifndef ONDA_WAVE_BACKGROUND_BACKGROUND_H
#define ONDA_WAVE_BACKGROUND_BACKGROUND_H

#include "mesh/core.h"
#include "wave/source/source.h"

typedef struct onda_background onda_background;
typedef struct onda_cauchy onda_cauchy;

typedef struct {
    /* Adds a source's field in the bare background. */
    onda_status (*add_source)(const onda_background *background, const onda_source *source, size_t count,
                              const onda_point *at, onda_jet *sum, onda_context *ctx);
    /* The wave v from the direction `angle`, scaled so that the far field of a scattered wave w is the
     * integral of alpha (w dv/dn - v dw/dn) round the objects. Safe on any thread. */
    void (*far_kernel)(const onda_background *background, double angle, size_t count, const onda_point *at,
                       onda_jet *out);
    /* The scattered field outside a core that holds the objects. The caller owns *out, which is NULL on
     * failure. */
    onda_status (*continue_field)(const onda_background *background, const onda_cauchy *cauchy,
                                  const onda_core *core, onda_continuation **out, onda_context *ctx);
} onda_background_calls;

struct onda_background {
    const onda_background_calls *calls;
    double k[ONDA_SIDES]; /* of the waves that leave through each side */
    double unit_power;    /* Im(u conj(alpha du/dn)) of a unit plane wave */
    bool is_uniform;      /* the same in every direction, so that the mesh may be turned */
};

static inline double onda_largest_wavenumber(const onda_background *background)
{
    const double *k = background->k;
    return fmax(fmax(k[ONDA_WEST], k[ONDA_EAST]), fmax(k[ONDA_SOUTH], k[ONDA_NORTH]));
}

/* A sum of sources in a background. It borrows both. */
typedef struct {
    const onda_background *background;
    int32_t count;
    const onda_source *sources;
} onda_incident;

/* Borrows the sum. */
onda_analytic onda_incident_field(const onda_incident *incident);

#endif
