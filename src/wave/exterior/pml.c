#include "wave/exterior/pml.h"

/* How the objects lie toward the two walls across one direction. */
typedef struct {
    double margin; /* to the nearer wall */
    double span;   /* the farthest that a wave can run along the walls */
} outlook;

static outlook outlook_of(onda_box window, onda_box objects, int32_t d)
{
    const double margin[2] = {fmin(objects.x0 - window.x0, window.x1 - objects.x1),
                              fmin(objects.y0 - window.y0, window.y1 - objects.y1)};
    const double span[2] = {fmax(objects.x1 - window.x0, window.x1 - objects.x0),
                            fmax(objects.y1 - window.y0, window.y1 - objects.y0)};
    return (outlook){margin[d], span[1 - d]};
}

/* |exp(-jkR)| for the complex distance R from an object's image to the farthest point of the same wall. */
static double image_strength(outlook view, onda_complex depth, double k)
{
    const onda_complex across = k * (view.margin + 2 * depth);
    return exp(-fabs(cimag(csqrt(across * across + k * view.span * k * view.span))));
}

onda_pml onda_pml_uniform(onda_box window, double thickness, onda_complex stretch, double k, onda_box objects)
{
    onda_pml pml = {
        .window = window, .thickness = thickness, .layer_count = {1, 1}, .stretch = {{stretch}, {stretch}}};
    for (int32_t d = 0; d < 2; d++)
        pml.reflection =
            fmax(pml.reflection, image_strength(outlook_of(window, objects, d), thickness * stretch, k));
    return pml;
}

/* The real depth at which layer i of n ends, as a part of the frame. */
static double layer_end(int32_t i, int32_t n)
{
    return i < 0 ? 0 : ldexp(1, i + 1 - n);
}

/* The depth runs at 45 degrees, so that evanescent waves decay as fast as travelling ones. */
onda_pml onda_pml_design(onda_box window, double thickness, double reflection, bool is_fine, double k,
                         onda_box objects)
{
    const onda_complex direction = onda_complex_of(sqrt(0.5), -sqrt(0.5));
    const double growth = is_fine ? 2 : 3, first_phase = is_fine ? 6 : 28;
    onda_pml pml = {.window = window, .thickness = thickness};
    for (int32_t d = 0; d < 2; d++) {
        const outlook view = outlook_of(window, objects, d);
        double depth = 1 / k;
        for (int32_t step = 0; step < 1000 && image_strength(view, depth * direction, k) > reflection; step++)
            depth *= 1.03;
        pml.reflection = fmax(pml.reflection, image_strength(view, depth * direction, k));
        const double first = fmin(first_phase / k, (is_fine ? 1 : 1.5) * view.margin);
        const double wanted = ceil(log(1 + (growth - 1) * depth / first) / log(growth));
        const int32_t n = pml.layer_count[d] = (int32_t)fmin(fmax(wanted, 1), ONDA_MAX_PML_LAYERS);
        for (int32_t i = 0; i < n; i++) {
            const double length = depth * (growth - 1) * pow(growth, i) / (pow(growth, n) - 1);
            pml.stretch[d][i] = direction * length / (thickness * (layer_end(i, n) - layer_end(i - 1, n)));
        }
    }
    return pml;
}

/* The layer that holds a coordinate; -1 in the window. */
static int32_t layer_at(const onda_pml *pml, int32_t d, double x)
{
    const double depth =
        d == 0 ? fmax(pml->window.x0 - x, x - pml->window.x1) : fmax(pml->window.y0 - x, x - pml->window.y1);
    int32_t layer = -1;
    while (layer + 1 < pml->layer_count[d] && depth > pml->thickness * layer_end(layer, pml->layer_count[d]))
        layer++;
    return layer;
}

void onda_pml_stretch(const onda_pml *pml, onda_point at, onda_complex factor[2])
{
    for (int32_t d = 0; d < 2; d++) {
        const int32_t layer = layer_at(pml, d, d == 0 ? at.x : at.y);
        factor[d] = layer < 0 ? 1 : pml->stretch[d][layer];
    }
}

static onda_status split_across_layers(void *state, const onda_element *element, uint8_t *split,
                                       onda_context *ctx)
{
    const onda_pml *pml = state;
    const double ends[2][2] = {{element->bounds.x0, element->bounds.x1},
                               {element->bounds.y0, element->bounds.y1}};
    const double center[2] = {element->center.x, element->center.y};
    *split = 0;
    for (int32_t d = 0; d < 2; d++) {
        const double inset = ldexp(pml->thickness, -pml->layer_count[d] - 6), width = ends[d][1] - ends[d][0];
        const bool is_in_frame = layer_at(pml, d, center[d]) >= 0;
        if (!element->is_rectangle && !is_in_frame) continue;
        const int32_t low = layer_at(pml, d, ends[d][0] + fmin(inset, width / 4)),
                      high = layer_at(pml, d, ends[d][1] - fmin(inset, width / 4));
        if (!element->is_rectangle || (low < 0) != (high < 0))
            return onda_fail(ctx, ONDA_EINPUT,
                             "'mesh' has no edge where this scene's PML starts, near (%g, %g); make it with "
                             "this scene's own mesh method",
                             center[0], center[1]);
        if (low != high) *split |= ONDA_SPLIT_U << d;
    }
    return ONDA_OK;
}

onda_status onda_pml_fit(const onda_pml *pml, const onda_mesh *mesh, onda_mesh **out, onda_context *ctx)
{
    return onda_mesh_refine(mesh, split_across_layers, (void *)pml, out, NULL, ctx);
}
