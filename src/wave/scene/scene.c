#include "wave/scene/scene.h"

#include "geometry/arrangement/boundary.h"
#include "wave/background/homogeneous.h"

double onda_scene_clearance(const onda_scene *scene, onda_point at, int32_t *label)
{
    double least = INFINITY;
    for (int32_t i = 0; i < scene->object_count; i++) {
        const double distance = onda_shape_value(scene->shapes[i], at);
        if (label && distance < least) *label = i + 1;
        least = fmin(least, distance);
    }
    return least;
}

onda_status onda_scene_check_sources(const onda_scene *scene, int32_t count, const onda_source *sources,
                                     onda_context *ctx)
{
    for (const onda_source *source = sources; source < sources + count; source++) {
        int32_t label = 0;
        if (source->kind == ONDA_LINE_SOURCE && onda_scene_clearance(scene, source->position, &label) <= 0)
            return onda_fail(
                ctx, ONDA_EINPUT,
                "the line source at (%g, %g) lies on or inside object %d, but a source must be in "
                "the background",
                source->position.x, source->position.y, label);
    }
    return ONDA_OK;
}

static onda_status find_extent(onda_scene *scene, onda_context *ctx)
{
    scene->extent = EMPTY_BOX;
    for (int32_t i = 0; i < scene->object_count; i++) {
        onda_box box;
        ONDA_TRY(onda_shape_bounds(scene->shapes[i], &box, ctx));
        if (box_is_empty(box)) continue;
        if (box_is_unbounded(box))
            return onda_fail(ctx, ONDA_EINPUT,
                             "scene: 'objects[%d]' is unbounded, but objects must lie inside the domain; "
                             "intersect it with a rectangle",
                             i + 1);
        scene->extent = box_union(scene->extent, box);
    }
    return ONDA_OK;
}

/* The objects and the line sources near them, with a margin of half their size and up to a wavelength more.
 */
static onda_box default_domain(const onda_scene *scene, int32_t source_count, const onda_source *sources)
{
    const bool has_objects = !box_is_empty(scene->extent);
    const double wavelength = onda_scene_wavelength(scene);
    onda_box box = scene->extent;
    for (const onda_source *source = sources; source < sources + source_count; source++)
        if (source->kind == ONDA_LINE_SOURCE &&
            (!has_objects ||
             box_holds(box_grown(scene->extent, 10 * box_size(scene->extent)), source->position)))
            box = box_union(box, box_around(source->position, 0));
    if (!has_objects) return box_grown(box_is_empty(box) ? (onda_box){0, 0, 0, 0} : box, 2 * wavelength);
    const double half = box_size(box) / 2;
    return box_grown(box, half + fmin(half, wavelength));
}

static onda_status check_domain(const onda_scene *scene, onda_context *ctx)
{
    const onda_box box = scene->domain, extent = scene->extent;
    const double margin =
        fmin(fmin(extent.x0 - box.x0, box.x1 - extent.x1), fmin(extent.y0 - box.y0, box.y1 - extent.y1));
    if (margin > 1e-6 * fmin(box.x1 - box.x0, box.y1 - box.y0)) return ONDA_OK;
    return onda_fail(
        ctx, ONDA_EINPUT,
        "scene: the objects must lie strictly inside the 'domain', x from %g to %g and y from %g to "
        "%g, but they span x from %g to %g and y from %g to %g",
        box.x0, box.x1, box.y0, box.y1, extent.x0, extent.x1, extent.y0, extent.y1);
}

onda_status onda_scene_init(onda_scene *scene, int32_t source_count, const onda_source *sources,
                            onda_context *ctx)
{
    ONDA_TRY(onda_homogeneous_background(&scene->materials[0], &scene->background, ctx));
    for (int32_t label = 0; label <= scene->object_count; label++) scene->is_background[label] = label == 0;
    ONDA_TRY(onda_scene_check_sources(scene, source_count, sources, ctx));
    ONDA_TRY(find_extent(scene, ctx));
    if (box_is_empty(scene->domain))
        scene->domain = default_domain(scene, source_count, sources);
    else
        ONDA_TRY(check_domain(scene, ctx));
    if (box_is_empty(scene->extent)) scene->extent = box_around(box_center(scene->domain), 0);
    return ONDA_OK;
}
