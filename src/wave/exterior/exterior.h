/* exterior.h: what stands for the rest of the plane beyond each side of the meshed core: a strip in which
 * the coordinate across that side is stretched, and a condition where the strip ends. */
#ifndef ONDA_WAVE_EXTERIOR_EXTERIOR_H
#define ONDA_WAVE_EXTERIOR_EXTERIOR_H

#include "mesh/mesh.h"

enum { ONDA_MAX_EXTERIOR_LAYERS = 24 };

/* Of n layers, the last is the outer half of the strip, the one before it the next quarter, and so on. */
typedef struct {
    double thickness;
    int32_t layer_count;
    onda_complex stretch[ONDA_MAX_EXTERIOR_LAYERS]; /* complex length over real length */
    bool is_dirichlet;                              /* where it ends; otherwise the flux is zero there */
    double reflection;                              /* at worst */
} onda_exterior;

/* The depth at which layer i ends. */
static inline double onda_layer_end(const onda_exterior *exterior, int32_t i)
{
    return i < 0 ? 0 : ldexp(exterior->thickness, i + 1 - exterior->layer_count);
}

typedef struct {
    onda_box core;
    onda_exterior side[ONDA_SIDES];
} onda_surroundings;

/* Of x and of y; 1 in the core. */
void onda_surroundings_stretch(const onda_surroundings *surroundings, onda_point at, onda_complex factor[2]);

/* The exterior that ends at a point of the mesh's outer boundary. */
const onda_exterior *onda_exterior_ending_at(const onda_surroundings *surroundings, onda_point at);

/* Splits the strips' elements until each lies in one layer. */
onda_status onda_surroundings_fit(const onda_surroundings *surroundings, const onda_mesh *mesh,
                                  onda_mesh **out, onda_context *ctx);

#endif
