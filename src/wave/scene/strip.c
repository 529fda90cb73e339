#include "wave/scene/strip.h"

#include "geometry/shape/primitives.h"
#include "mesher/periodic/periodic.h"
#include "problem/space/sizes.h"
#include "wave/scene/meshing.h"

/* The margin between the objects and a cut, in periods and at most in wavelengths. A wider one takes more
 * elements, and a narrower one more orders; time is flat around these. */
static const double MARGIN_PERIODS = 0.237, MARGIN_WAVELENGTHS = 0.79;

/* From this period on a side has a PML, and this margin; both in wavelengths of its half-space. */
static const double WIDE_PERIOD = 6, WIDE_MARGIN = 1.5;

onda_status onda_scene_multilayer(const onda_scene *scene, onda_multilayer *out, onda_arena *arena)
{
    const int32_t count = onda_max(scene->layer_count, 2);
    onda_layer *layer = ONDA_TAKE(arena, onda_layer, count);
    double *face = ONDA_TAKE(arena, double, count - 1);
    if (arena->failed) return ONDA_EMEMORY;
    for (int32_t i = 0; i < count; i++) {
        const onda_material *material = &scene->materials[onda_min(i, scene->layer_count - 1)];
        onda_region region;
        ONDA_TRY(onda_material_region(material, &region, arena->ctx));
        const onda_complex *c = region.constant.value;
        layer[i] = material->is_conductor ? (onda_layer){.is_conductor = true}
                                          : (onda_layer){c[ONDA_XX], -c[ONDA_BETA] / c[ONDA_XX], false};
        if (i > 0) face[i - 1] = scene->layer_count > 1 ? scene->faces[i - 1] : box_center(scene->extent).y;
    }
    *out = (onda_multilayer){count, layer, face, scene->materials[0].is_te};
    return ONDA_OK;
}

static double wavelength_in(const onda_layer *layer)
{
    return layer->is_conductor ? INFINITY : 2 * ONDA_PI / sqrt(cabs(layer->k2));
}

/* Objects inside a conductor count as reaching its face. */
static double start_of(const onda_scene *scene, const onda_multilayer *stack, bool is_above)
{
    const double end = is_above ? scene->extent.y1 : scene->extent.y0;
    if (!stack->layer[is_above ? stack->count - 1 : 0].is_conductor) return end;
    return is_above ? fmax(end, stack->face[stack->count - 2]) : fmin(end, stack->face[0]);
}

/* A face near the cut takes it, rather than leave a sliver. A conductor's is passed, and then there is no cut
 * to speak of. */
static double cut_height(const onda_scene *scene, const onda_multilayer *stack, bool is_above, double start,
                         double margin)
{
    const double outward = is_above ? 1 : -1;
    double height = start + outward * margin, least = margin / 2;
    for (int32_t i = 0; i < scene->layer_count - 1; i++) {
        const double distance = outward * (stack->face[i] - start);
        if (stack->layer[is_above ? i : i + 1].is_conductor && distance < 1.5 * margin)
            return start + outward * (fmax(distance, 0) + margin);
        if (fabs(distance - margin) >= least) continue;
        least = fabs(distance - margin);
        height = stack->face[i];
    }
    return height;
}

/* A PML must lie in the half-space, so the strip takes in any layers on the way, if they are thin. */
onda_period_strip onda_strip_of(const onda_scene *scene, const onda_multilayer *stack, bool allows_pml)
{
    onda_period_strip strip = {0};
    for (int32_t side = 0; side < 2; side++) {
        const double outward = side == 1 ? 1 : -1, start = start_of(scene, stack, side == 1);
        const onda_layer *exit = &stack->layer[side == 1 ? 0 : stack->count - 1];
        const double layers = fmax(outward * (stack->face[side == 1 ? 0 : stack->count - 2] - start), 0);
        const double shortest =
            fmin(wavelength_in(&stack->layer[onda_layer_at(stack, start + outward * 1e-6 * scene->period)]),
                 onda_scene_wavelength(scene));
        double margin = fmin(MARGIN_PERIODS * scene->period, MARGIN_WAVELENGTHS * shortest);
        double height = cut_height(scene, stack, side == 1, start, margin);
        const bool is_wide = allows_pml && scene->period > WIDE_PERIOD * onda_scene_wavelength(scene) &&
                             layers < scene->period / 8;
        if (is_wide && exit->is_conductor) {
            height = start + outward * (layers + margin);
        } else if (is_wide) {
            margin = WIDE_MARGIN * wavelength_in(exit);
            height = start + outward * fmax(layers + margin / 2, margin);
            strip.pml[side] = margin;
        }
        strip.cut[side] = (onda_cut){side == 1, height, start};
    }
    return strip;
}

/* A function that fills the whole period may jump where its copies meet, so the seam had best lie there. */
static bool find_graded_side(const onda_scene *scene, double *x)
{
    for (int32_t i = 0; i < scene->object_count; i++) {
        const onda_material *material = &scene->materials[scene->layer_count + i];
        onda_box box;
        if (!(material->eps.sample || material->mu.sample) ||
            !onda_shape_is_rectangle(scene->shapes[i], &box) || box.x1 - box.x0 < scene->period * (1 - 1e-12))
            continue;
        *x = box_center(box).x - scene->period / 2;
        return true;
    }
    return false;
}

onda_status onda_strip_mesh(const onda_scene *scene, const onda_period_strip *strip,
                            const onda_mesh_options *wishes, double tolerance, bool is_adaptive,
                            onda_mesh **out, onda_context *ctx)
{
    const double bottom = strip->cut[0].height - strip->pml[0], top = strip->cut[1].height + strip->pml[1];
    onda_lattice lattice = {1,
                            {box_center(scene->extent).x - scene->period / 2, bottom},
                            {{scene->period, 0}, {0, top - bottom}}};
    onda_mesh_options options = *wishes;
    options.prefers_origin = find_graded_side(scene, &lattice.origin.x);
    const onda_box core = {lattice.origin.x, lattice.origin.x + scene->period, strip->cut[0].height,
                           strip->cut[1].height};
    onda_arena arena = {.ctx = ctx};
    onda_layout layout;
    *out = NULL;
    onda_status status = onda_layout_init(&layout, scene, (onda_core){core, 0}, ctx);
    if (status == ONDA_OK)
        status = onda_scene_mesh_options(scene, &layout, tolerance, is_adaptive, &options, &arena);
    if (status == ONDA_OK) status = onda_periodic_mesh_new(&options, &lattice, out, ctx);
    onda_layout_clear(&layout);
    onda_arena_release(&arena);
    return status;
}

static onda_status check_shapes(const onda_scene *scene, const onda_mesh *mesh, onda_layout *layout,
                                onda_context *ctx)
{
    ONDA_TRY(onda_layout_init(layout, scene, (onda_core){mesh->bounds, 0}, ctx));
    for (int32_t i = 0; i < layout->shape_count; i++) {
        onda_shape *copies;
        ONDA_TRY(onda_shape_repeat(layout->shapes[i], onda_mesh_lattice(mesh),
                                   box_grown(mesh->bounds, scene->period / 8), &copies, ctx));
        onda_shape_release((onda_shape *)layout->shapes[i]);
        layout->shapes[i] = copies;
    }
    return onda_scene_check_regions(scene, layout, mesh, mesh->bounds, ctx);
}

onda_status onda_strip_take_mesh(const onda_scene *scene, const onda_mesh *mesh, onda_period_strip *strip,
                                 onda_context *ctx)
{
    const onda_lattice *lattice = onda_mesh_lattice(mesh);
    const double least = 1e-3 * fmin(scene->period, onda_scene_wavelength(scene));
    if (lattice->count != 1 || lattice->vector[0].x != scene->period)
        return onda_fail(ctx, ONDA_EINPUT,
                         "'mesh' was not made for this 'period'; make it with this scene's own mesh method");
    if (mesh->bounds.y0 > strip->cut[0].start - least || mesh->bounds.y1 < strip->cut[1].start + least)
        return onda_fail(ctx, ONDA_EINPUT,
                         "'mesh' was made for other shapes (these reach out of it); make it with this "
                         "scene's own mesh method");
    strip->cut[0].height = mesh->bounds.y0;
    strip->cut[1].height = mesh->bounds.y1;
    onda_layout layout;
    const onda_status status = check_shapes(scene, mesh, &layout, ctx);
    onda_layout_clear(&layout);
    return status;
}
