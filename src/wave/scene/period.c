#include "wave/scene/period.h"

#include "geometry/arrangement/boundary.h"

onda_status onda_check_one_plane_wave(int32_t count, const onda_source *sources, const char *who,
                                      onda_context *ctx)
{
    if (count != 1)
        return onda_fail(ctx, ONDA_EINPUT,
                         "%s takes one plane wave as its source, but got %d sources; solve for each in turn",
                         who, count);
    if (sources->kind != ONDA_PLANE_WAVE)
        return onda_fail(ctx, ONDA_EINPUT,
                         "%s takes a plane wave as its source, since no other source is periodic", who);
    if (fabs(sin(sources->angle)) < 1e-12)
        return onda_fail(ctx, ONDA_EINPUT,
                         "%s takes a plane wave from above or below, but one at the angle %g runs along x; "
                         "-pi/2 is straight down",
                         who, sources->angle);
    if (sources->amplitude == 0)
        return onda_fail(ctx, ONDA_EINPUT, "%s takes a plane wave whose amplitude is not 0", who);
    return ONDA_OK;
}

/* An endless layer has no place along x. */
static onda_status find_extent(onda_scene *scene, onda_context *ctx)
{
    onda_box extent = EMPTY_BOX;
    for (int32_t i = 0; i < scene->object_count; i++) {
        onda_box box;
        ONDA_TRY(onda_shape_bounds(scene->shapes[i], &box, ctx));
        if (box_is_empty(box)) continue;
        if (isinf(box.y1 - box.y0) || isfinite(box.x0) == !isfinite(box.x1))
            return onda_fail(
                ctx, ONDA_EINPUT,
                "scene: 'objects[%d]' is unbounded; intersect it with a rectangle, or make a half-space "
                "part of the background with onda.stack",
                i + 1);
        extent = box_union(extent, isinf(box.x0) ? (onda_box){INFINITY, -INFINITY, box.y0, box.y1} : box);
    }
    if (extent.x0 > extent.x1) extent.x0 = extent.x1 = 0;
    if (extent.y0 > extent.y1) extent.y0 = extent.y1 = scene->layer_count > 1 ? scene->faces[0] : 0;
    scene->extent = extent;
    return ONDA_OK;
}

/* One period round the objects, with the faces near them, and a wavelength or a few periods above and below.
 */
static onda_box default_domain(const onda_scene *scene)
{
    const double middle = box_center(scene->extent).x, wavelength = onda_scene_wavelength(scene);
    const double margin =
        fmax(fmin(wavelength, 3 * scene->period), (scene->extent.y1 - scene->extent.y0) / 4);
    onda_box box = {middle - scene->period / 2, middle + scene->period / 2, scene->extent.y0,
                    scene->extent.y1};
    const onda_box near = box_grown(box, 3 * margin);
    for (int32_t i = 0; i < scene->layer_count - 1; i++) {
        const onda_point at = {middle, scene->faces[i]};
        if (box_holds(near, at)) box = box_union(box, box_around(at, 0));
    }
    return (onda_box){box.x0, box.x1, box.y0 - margin, box.y1 + margin};
}

onda_status onda_period_init(onda_scene *scene, int32_t source_count, const onda_source *sources,
                             onda_context *ctx)
{
    const onda_box box = scene->domain;
    if (source_count > 0)
        ONDA_TRY(onda_check_one_plane_wave(source_count, sources, "scene: a scene with a 'period'", ctx));
    if (scene->pml_sigma > 0 || scene->pml_thickness > 0)
        return onda_fail(
            ctx, ONDA_EINPUT,
            "scene: a scene with a 'period' takes no 'pml', since its radiation conditions are exact");
    if (!box_is_empty(box) &&
        fabs(box.x1 - box.x0 - scene->period) > 1e-9 * scene->period + 1e-15 * fabs(box.x0))
        return onda_fail(
            ctx, ONDA_EINPUT,
            "scene: the 'domain' must be one 'period' wide, %.10g, but it is %.10g wide, from x = %g to "
            "%g; to show more, give a plot the option 'periods'",
            scene->period, box.x1 - box.x0, box.x0, box.x1);
    ONDA_TRY(find_extent(scene, ctx));
    for (int32_t i = 0; i < scene->object_count; i++) {
        onda_material *material = &scene->materials[scene->layer_count + i];
        material->shape = scene->shapes[i];
        material->lattice = (onda_lattice){1, {0, 0}, {{scene->period, 0}, {0, scene->period}}};
    }
    if (box_is_empty(box)) scene->domain = default_domain(scene);
    return ONDA_OK;
}
