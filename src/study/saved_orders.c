#include "study/saved_orders.h"

#include "geometry/plane.h"
#include "wave/scene/period.h"

static const char ORDERS[] = "orders";

onda_status onda_archive_put_diffraction(onda_archive *archive, const onda_diffraction *diffraction)
{
    double(*cuts)[2] = onda_archive_add(archive, ORDERS, "cuts", ONDA_FINITE, 2, 2);
    for (int32_t side = 0; cuts && side < 2; side++) {
        cuts[side][0] = diffraction->side[side].rayleigh.cut.height;
        cuts[side][1] = diffraction->side[side].rayleigh.cut.start;
    }
    onda_archive_put(archive, ORDERS, "floor", ONDA_FINITE, 1, ONDA_SCALAR, &diffraction->floor);
    return onda_archive_status(archive);
}

onda_status onda_archive_get_diffraction(onda_archive *archive, const onda_scene *scene,
                                         const onda_piecewise *field, const onda_incident *incident,
                                         onda_diffraction **out)
{
    onda_context *ctx = archive->arena.ctx;
    *out = NULL;
    const double(*cuts)[2] = onda_archive_get(archive, ORDERS, "cuts", ONDA_FINITE, &(int32_t){2}, 2);
    const double *floor = onda_archive_get(archive, ORDERS, "floor", ONDA_FINITE, &(int32_t){1}, ONDA_SCALAR);
    if (!floor) return onda_archive_failure(archive);
    ONDA_TRY(onda_check_one_plane_wave(incident->count, incident->sources, "a scene with a 'period'", ctx));
    const onda_box bounds = field->mesh->bounds;
    if (!(*floor > 0 && *floor < 1) || cuts[0][0] > cuts[1][0] ||
        fabs(bounds.x1 - bounds.x0 - scene->period) > 1e-8 * box_magnitude(bounds))
        return onda_archive_refuse(archive, ORDERS, "cuts");
    const onda_period_strip strip = {
        .cut = {{false, cuts[0][0], cuts[0][1]}, {true, cuts[1][0], cuts[1][1]}}};
    return onda_diffraction_new(scene, incident->sources, scene->object_count > 0 ? field : NULL, &strip,
                                *floor, out, ctx);
}
