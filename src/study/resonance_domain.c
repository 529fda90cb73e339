#include "study/resonance_domain.h"

#include "geometry/plane.h"
#include "wave/exterior/pml.h"
#include "wave/scene/meshing.h"
#include "wave/scene/strip.h"

/* No PML absorbs an order on its branch cut. One is made for those that decay at this part of k, or more. */
static const double LEAST_DECAY = 0.03;

/* Of a solve's margin round the objects. Here the estimate sees the near field's error in the PML. */
static const double MARGIN_SHARE = 0.6;

/* What a PML reflects changes k in proportion to Im k. A resonance also grows with distance, as exp(Im k r),
 * and so comes back stronger from across the core. */
static double allowed_reflection(const onda_resonance_search *search, double index, double across)
{
    const double loss = fmax(search->cell.y1, 1e-12 * search->cell.x0);
    return fmin(0.1 * search->tolerance * fmax(search->cell.x0 / (10 * loss), 1), 1e-5) *
           exp(-fmin(loss * index * across, 100));
}

static onda_status mesh_open(const onda_resonance_search *search, onda_layout *layout,
                             onda_surroundings *surroundings, onda_mesh **out, onda_context *ctx)
{
    const onda_scene *scene = search->scene;
    ONDA_TRY(onda_layout_hug(layout, scene, false, ctx));
    const double margin = MARGIN_SHARE * (layout->core.box.x1 - layout->extent.x1);
    layout->core.box = onda_scene_over_faces(scene, box_grown(layout->extent, margin), margin);
    if (search->has_domain) layout->core.box = box_union(layout->core.box, scene->domain);
    ONDA_TRY(
        onda_scene_mesh(scene, layout, &(onda_mesh_options){0}, sqrt(search->tolerance), true, out, ctx));
    const onda_box core = surroundings->core = layout->core.box, cell = search->cell;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        onda_outlook view = onda_outlook_of(core, layout->extent, side, &scene->background);
        const double index = view.k / scene->materials[0].k;
        view.k = index * fmax(cell.x0 - fmax(cell.y1, 0) / view.slope, 0.1 * cell.x0) / search->pml_depth;
        const double reflection =
            allowed_reflection(search, index, side / 2 == 0 ? core.x1 - core.x0 : core.y1 - core.y0);
        surroundings->side[side] = onda_pml_design(view, (*out)->bounds.y1 - core.y1, reflection, false);
    }
    return ONDA_OK;
}

/* The k of a wave at normal incidence that decays in the PML as the slowest order does anywhere in the cell.
 */
static double slowest_order(const onda_resonance_search *search, onda_complex index)
{
    enum { STEPS = 64 };
    const onda_box cell = search->cell;
    const double spacing = 2 * ONDA_PI / search->scene->period;
    double least = INFINITY;
    for (int32_t i = 0; i < 2 * (STEPS + 1); i++) {
        const onda_complex k = index * onda_complex_of(cell.x0 + (cell.x1 - cell.x0) * (i >> 1) / STEPS,
                                                       i % 2 ? cell.y1 : cell.y0);
        for (int32_t sign = -1; sign <= 1; sign += 2) {
            const double below = floor((sign * creal(k) - search->kx) / spacing);
            for (int32_t m = 0; m < 2; m++) {
                const double along = search->kx + (below + m) * spacing;
                least = fmin(least, fabs(cimag(csqrt(k * k - along * along) * (1 - I))));
            }
        }
    }
    return fmax(least, LEAST_DECAY * cabs(index) * cell.x0);
}

static onda_status mesh_periodic(const onda_resonance_search *search, onda_surroundings *surroundings,
                                 onda_mesh **out, onda_context *ctx)
{
    const onda_scene *scene = search->scene;
    const double margin = fmin(0.47 * scene->period, onda_scene_wavelength(scene));
    onda_box core = onda_scene_over_faces(scene, box_grown(scene->extent, margin), margin);
    if (search->has_domain) core = box_union(core, scene->domain);
    const onda_strip strip = {{{.height = core.y0}, {.is_above = true, .height = core.y1}}, {margin, margin}};
    ONDA_TRY(
        onda_strip_mesh(scene, &strip, &(onda_mesh_options){0}, sqrt(search->tolerance), true, out, ctx));
    surroundings->core = (onda_box){(*out)->bounds.x0, (*out)->bounds.x1, core.y0, core.y1};
    for (int32_t side = ONDA_SOUTH; side <= ONDA_NORTH; side++) {
        const onda_material *medium = &scene->materials[side == ONDA_NORTH ? 0 : scene->layer_count - 1];
        const onda_complex index = medium->is_conductor ? 1 : onda_material_wavenumber(medium) / medium->k;
        const onda_outlook view = {.k = slowest_order(search, index) / search->pml_depth,
                                   .fastest = cabs(index) * medium->k,
                                   .slope = 1,
                                   .margin = margin};
        surroundings->side[side] = onda_pml_design(
            view, margin, allowed_reflection(search, fabs(creal(index)), core.y1 - core.y0), false);
    }
    return ONDA_OK;
}

onda_status onda_resonance_domain(const onda_resonance_search *search, onda_surroundings *surroundings,
                                  onda_mesh **out, onda_context *ctx)
{
    onda_layout layout = {0};
    onda_mesh *mesh = NULL;
    *surroundings = (onda_surroundings){0};
    *out = NULL;
    onda_status status = search->scene->period > 0 ? mesh_periodic(search, surroundings, &mesh, ctx)
                                                   : mesh_open(search, &layout, surroundings, &mesh, ctx);
    if (status == ONDA_OK) status = onda_surroundings_fit(surroundings, mesh, out, ctx);
    onda_mesh_release(mesh);
    onda_layout_clear(&layout);
    return status;
}
