#include "wave/exterior/pml.h"

onda_outlook onda_outlook_of(onda_box core, onda_box objects, int32_t side, const onda_background *background)
{
    const double margin[2] = {fmin(objects.x0 - core.x0, core.x1 - objects.x1),
                              fmin(objects.y0 - core.y0, core.y1 - objects.y1)};
    const double span[2] = {fmax(objects.x1 - core.x0, core.x1 - objects.x0),
                            fmax(objects.y1 - core.y0, core.y1 - objects.y0)};
    const double k = background->k[side];
    const bool is_lateral = side == ONDA_WEST || side == ONDA_EAST;
    /* A stack sends waves back up the sides. */
    const double along = is_lateral && background->layers ? 2 * (core.y1 - core.y0) : span[1 - side / 2];
    return (onda_outlook){k, is_lateral ? background->fastest : k, is_lateral ? background->side_slope : 1,
                          margin[side / 2], along};
}

/* |exp(-jkR)| for the complex distance R from an object's image to the farthest point of the same wall. */
static double image_strength(onda_outlook view, onda_complex depth)
{
    const onda_complex across = view.k * (view.margin + 2 * depth);
    const double along = view.k * view.span;
    return exp(-fabs(cimag(csqrt(across * across + along * along))));
}

onda_exterior onda_pml_uniform(onda_outlook view, double thickness, onda_complex stretch)
{
    return (onda_exterior){thickness, 1, {stretch}, true, image_strength(view, thickness * stretch)};
}

/* The depth runs at 45 degrees if it may, so that evanescent waves decay as fast as travelling ones. */
onda_exterior onda_pml_design(onda_outlook view, double thickness, double reflection, bool is_fine)
{
    const onda_complex direction = onda_complex_of(1, -view.slope) / hypot(1, view.slope);
    const double first_phase = is_fine ? 6 : 28;
    double depth = 1 / view.k;
    for (int32_t step = 0; step < 1000 && image_strength(view, depth * direction) > reflection; step++)
        depth *= 1.03;
    const double first = fmin(first_phase / view.fastest, (is_fine ? 1 : 1.5) * view.margin);
    const double growth = fmax(is_fine ? 2 : 3, pow(2 * depth / first, 1.0 / ONDA_MAX_EXTERIOR_LAYERS));
    const double wanted = ceil(log(1 + (growth - 1) * depth / first) / log(growth));
    const int32_t n = (int32_t)fmin(fmax(wanted, 1), ONDA_MAX_EXTERIOR_LAYERS);
    onda_exterior pml = {thickness, n, {0}, true, image_strength(view, depth * direction)};
    for (int32_t i = 0; i < n; i++) {
        const double length = depth * (growth - 1) * pow(growth, i) / (pow(growth, n) - 1);
        pml.stretch[i] = direction * length / (onda_layer_end(&pml, i) - onda_layer_end(&pml, i - 1));
    }
    return pml;
}
