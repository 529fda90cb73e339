#include "wave/scene/placing.h"

#include <stdio.h>

#include "geometry/plane.h"
#include "wave/port/lighting.h"

/* The most loss, as -Im n / Re n, that is dropped: where waves must travel freely, and from a half-space,
 * whose far field is then kept. */
static const double SOURCE_TRACE = 1e-3, HALF_SPACE_TRACE = 1e-6;

/* A wave that comes in at a smaller angle to a stack all but cancels itself. */
static const double LEAST_SINE = 1e-9;

/* The topmost object that holds a point, or -1. */
static int32_t object_at(const onda_scene *scene, onda_point at, double *clearance, int32_t *nearest)
{
    *clearance = INFINITY;
    for (int32_t i = scene->object_count - 1; i >= 0; i--) {
        const double distance = onda_shape_value(scene->shapes[i], at);
        if (fabs(distance) < *clearance) *nearest = i;
        *clearance = fmin(*clearance, fabs(distance));
        if (distance <= 0 && !onda_shape_is_film(scene->shapes[i])) return i;
    }
    return -1;
}

double onda_scene_clearance(const onda_scene *scene, onda_point at)
{
    double clearance;
    const bool is_in_layer = object_at(scene, at, &clearance, &(int32_t){0}) < 0;
    for (int32_t i = 0; scene->ports && is_in_layer && i < scene->layer_count - 1; i++)
        clearance = fmin(clearance, fabs(at.y - scene->faces[i]));
    return clearance;
}

static int32_t label_of(const onda_scene *scene, const onda_source *source)
{
    const int32_t last = scene->layer_count - 1;
    if (!onda_is_point_source(source))
        return source->kind != ONDA_GIVEN_FIELD && sin(source->angle) >= 0 ? last : 0;
    const int32_t object = object_at(scene, source->position, &(double){0}, &(int32_t){0});
    if (object >= 0) return scene->layer_count + object;
    if (scene->background.layers) return onda_layer_at(scene->background.layers, source->position.y);
    int32_t layer = 0;
    while (layer < last && source->position.y < scene->faces[layer]) layer++;
    return layer;
}

static void drop_loss(onda_scene *scene, int32_t label, double most)
{
    onda_material *material = &scene->materials[label];
    if (material->is_conductor || !onda_material_is_scalar(material)) return;
    const onda_complex eps = material->eps.constant.xx, mu = material->mu.constant.xx;
    if (creal(eps) <= 0 || creal(mu) <= 0 || cimag(eps) > 0 || cimag(mu) > 0) return;
    const double loss = -(cimag(eps) / creal(eps) + cimag(mu) / creal(mu)) / 2;
    if (loss == 0 || loss > most) return;
    material->eps.constant = (onda_tensor){creal(eps), 0, creal(eps), creal(eps), 0};
    material->mu.constant = (onda_tensor){creal(mu), 0, creal(mu), creal(mu), 0};
    if (loss <= scene->dropped.loss) return;
    scene->dropped = (onda_dropped_loss){loss, creal(onda_material_wavenumber(material)), label};
}

void onda_scene_drop_loss(onda_scene *scene, int32_t count, const onda_source *sources)
{
    if (scene->layer_count == 1 || (count == 0 && scene->port_count == 0)) drop_loss(scene, 0, SOURCE_TRACE);
    drop_loss(scene, 0, HALF_SPACE_TRACE);
    drop_loss(scene, scene->layer_count - 1, HALF_SPACE_TRACE);
    for (const onda_source *source = sources; source < sources + count; source++)
        if (source->kind != ONDA_GIVEN_FIELD && source->kind != ONDA_MODE)
            drop_loss(scene, label_of(scene, source), SOURCE_TRACE);
}

/* NULL if waves travel in it without loss. */
static const char *fault_of(const onda_material *material)
{
    if (material->is_conductor) return "is a conductor";
    if (!onda_material_is_scalar(material)) return "is not constant and isotropic";
    const onda_complex eps = material->eps.constant.xx, mu = material->mu.constant.xx;
    if (creal(eps) <= 0 || creal(mu) <= 0) return "is a metal, in which no wave travels";
    if (cimag(eps) > 0 || cimag(mu) > 0) return "has gain";
    return cimag(eps) < 0 || cimag(mu) < 0 ? "is lossy (material:lossless() drops the loss)" : NULL;
}

static onda_status check_wave(const onda_scene *scene, const onda_source *source, onda_context *ctx)
{
    const char *name = source->kind == ONDA_BEAM ? "beam" : "plane wave",
               *fault = fault_of(&scene->materials[source->label]);
    if (scene->layer_count > 1 && fabs(sin(source->angle)) < LEAST_SINE)
        return onda_fail(
            ctx, ONDA_EINPUT,
            "the %s with angle %g runs along the stack, so none of it comes in; angle = -math.pi / 2 "
            "comes straight down",
            name, source->angle);
    if (!fault) return ONDA_OK;
    return onda_fail(
        ctx, ONDA_EINPUT,
        "the %s with angle %g comes from the %s of the stack, which %s; light from the %s has a %s angle",
        name, source->angle, source->label == 0 ? "top" : "bottom", fault,
        source->label == 0 ? "bottom" : "top", source->label == 0 ? "positive" : "negative");
}

/* A source on a lossy medium's face would give off infinite power. */
static bool touches_loss(const onda_scene *scene, const onda_source *source)
{
    const onda_multilayer *stack = scene->background.layers;
    for (int32_t face = 0; stack && source->label < stack->count && face < stack->count - 1; face++)
        if (fabs(source->position.y - stack->face[face]) * source->k < 1e-12 &&
            (cimag(stack->layer[face].k2) != 0 || cimag(stack->layer[face + 1].k2) != 0))
            return true;
    return false;
}

static onda_status check_point(const onda_scene *scene, const onda_source *source, onda_context *ctx)
{
    const char *fault = fault_of(&scene->materials[source->label]);
    char name[96];
    (void)snprintf(name, sizeof name, "the %s at (%g, %g)",
                   source->kind == ONDA_DIPOLE ? "dipole" : "line source", source->position.x,
                   source->position.y);
    double clearance;
    int32_t nearest = 0;
    object_at(scene, source->position, &clearance, &nearest);
    if (clearance <= 1e-14 * norm(source->position))
        return onda_fail(ctx, ONDA_EINPUT, "%s lies on the boundary of object %d; move it to one side", name,
                         nearest + 1);
    if (fault && source->label >= scene->layer_count)
        return onda_fail(ctx, ONDA_EINPUT,
                         "%s lies inside object %d, which %s; a source must lie in a lossless dielectric",
                         name, source->label - scene->layer_count + 1, fault);
    if (fault)
        return onda_fail(
            ctx, ONDA_EINPUT,
            "%s lies in medium %d of the stack, which %s; a source must lie in a lossless dielectric", name,
            source->label + 1, fault);
    if (touches_loss(scene, source))
        return onda_fail(
            ctx, ONDA_EINPUT,
            "%s lies on a lossy medium's face, which would take infinite power from it; lift it off", name);
    return ONDA_OK;
}

/* With ports, a point source's singular field is taken out of its own layer too. */
static onda_status check_among_ports(const onda_scene *scene, const onda_source *source, onda_context *ctx)
{
    if (!onda_is_point_source(source)) return onda_lighting_check(scene->ports, source, ctx);
    const onda_point at = source->position;
    const char *fault = box_holds(box_grown(scene->domain, -1e-9 * box_size(scene->domain)), at)
                            ? NULL
                            : "must lie inside the 'domain'";
    if (onda_scene_clearance(scene, at) * source->k < 1e-12) fault = "must lie off the stack's interfaces";
    return fault ? onda_fail(ctx, ONDA_EINPUT, "in a scene with ports, the source at (%g, %g) %s", at.x, at.y,
                             fault)
                 : ONDA_OK;
}

onda_status onda_scene_place_sources(const onda_scene *scene, int32_t count, onda_source *sources,
                                     onda_analytic *own, onda_incident *out, onda_context *ctx)
{
    *out = (onda_incident){&scene->background, count, sources, NULL, scene->background.unit_power};
    for (onda_source *source = sources + count; source-- > sources;) {
        source->is_enclosed = source->kind == ONDA_MODE;
        if (source->kind == ONDA_MODE)
            ONDA_TRY(onda_ports_find_mode(scene->ports, source->port, source->index, &(int32_t){0}, ctx));
        if (source->kind == ONDA_GIVEN_FIELD && scene->ports)
            return onda_lighting_check(scene->ports, source, ctx);
        if (source->kind == ONDA_GIVEN_FIELD || source->kind == ONDA_MODE) continue;
        source->label = label_of(scene, source);
        const onda_material *medium = &scene->materials[source->label];
        source->k = creal(onda_material_wavenumber(medium));
        source->alpha = 1 / creal(medium->is_te ? medium->eps.constant.xx : medium->mu.constant.xx);
        source->vacuum_k = medium->k;
        source->is_enclosed = source->label >= scene->layer_count;
        ONDA_TRY((onda_is_point_source(source) ? check_point : check_wave)(scene, source, ctx));
        if (!onda_is_point_source(source)) out->unit_power = source->k * source->alpha;
        if (scene->ports) ONDA_TRY(check_among_ports(scene, source, ctx));
        if (!source->is_enclosed && !(scene->ports && onda_is_point_source(source))) continue;
        source->next = own[source->label].state;
        own[source->label] = onda_enclosed_field(source);
        out->own = own;
    }
    return ONDA_OK;
}
