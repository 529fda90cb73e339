#include "wave/scene/layout.h"

#include "base/memory.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/shape/primitives.h"
#include "wave/port/absorber.h"
#include "wave/scene/orientation.h"

void onda_layout_clear(onda_layout *layout)
{
    for (int32_t i = 0; i < layout->shape_count; i++) onda_shape_release((onda_shape *)layout->shapes[i]);
    onda_free(layout->shapes);
    *layout = (onda_layout){0};
}

onda_status onda_layout_init(onda_layout *out, const onda_scene *scene, onda_core core, onda_context *ctx)
{
    *out = (onda_layout){.core = core,
                         .shapes = ONDA_NEW(const onda_shape *, onda_label_count(scene) - 1, ctx),
                         .extent = core.angle == 0 ? scene->extent : EMPTY_BOX};
    if (!out->shapes) return ONDA_EMEMORY;
    onda_shape *shape;
    for (int32_t i = 0; i < scene->layer_count - 1; i++) {
        ONDA_TRY(onda_shape_half_plane((onda_point){box_center(scene->extent).x, scene->faces[i]},
                                       (onda_point){0, 1}, &shape, ctx));
        out->shapes[out->shape_count++] = shape;
    }
    for (int32_t i = 0; i < scene->object_count; i++) {
        if (scene->ports) {
            const onda_box far =
                box_grown(box_union(core.box, scene->domain), box_size(core.box) + 2 * scene->pml_thickness);
            ONDA_TRY(onda_perimeter_prolong(&scene->ports->perimeter, i, far, &shape, ctx));
            out->shapes[out->shape_count++] = shape;
            continue;
        }
        if (core.angle == 0) {
            out->shapes[out->shape_count++] = onda_shape_retain(scene->shapes[i]);
            continue;
        }
        onda_box box;
        ONDA_TRY(onda_shape_rotate(scene->shapes[i], -core.angle, &shape, ctx));
        out->shapes[out->shape_count++] = shape;
        ONDA_TRY(onda_shape_bounds(shape, &box, ctx));
        out->extent = box_union(out->extent, box);
    }
    return ONDA_OK;
}

/* Any less lets evanescent waves into the PML, whose degrees do not expect them: that costs a second pass,
 * and hides from the estimate. */
static double margin_of(const onda_scene *scene, onda_box extent)
{
    const double size = box_size(extent), most = 1.5 * onda_scene_wavelength(scene);
    return size > 0 ? fmin(size, most) : most;
}

onda_status onda_layout_hug(onda_layout *out, const onda_scene *scene, bool may_turn, onda_context *ctx)
{
    if (scene->ports)
        return onda_layout_init(
            out, scene,
            (onda_core){onda_ports_core(scene->ports, scene->extent, onda_scene_wavelength(scene)), 0}, ctx);
    double angle = 0;
    *out = (onda_layout){0};
    if (may_turn && scene->background.is_uniform && box_size(scene->extent) > 0)
        ONDA_TRY(onda_cheapest_angle(scene, margin_of(scene, scene->extent), &angle, ctx));
    ONDA_TRY(onda_layout_init(out, scene, (onda_core){.angle = angle}, ctx));
    const double margin = margin_of(scene, out->extent);
    out->core.box = onda_scene_over_faces(scene, box_grown(out->extent, margin), margin);
    return ONDA_OK;
}
