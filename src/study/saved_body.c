#include "study/saved_body.h"

#include <stdio.h>
#include <string.h>

#include "geometry/plane.h"
#include "study/saved_vector.h"

static const char LIGHT[] = "light";

enum { RING_NUMBERS = 7 };

static void enter_order(onda_archive *a, int32_t i)
{
    (void)snprintf(a->within, sizeof a->within, "orders/%d/", i + 1);
}

static void put_rings(onda_archive *a, const char *name, const onda_ring_currents *currents)
{
    onda_complex(*rows)[RING_NUMBERS] =
        onda_archive_add(a, "", name, ONDA_COMPLEXES, currents->count, RING_NUMBERS);
    for (int32_t i = 0; rows && i < currents->count; i++) {
        const onda_current_ring *ring = &currents->rings[i];
        rows[i][0] = onda_complex_of(ring->at.x, ring->at.y);
        memcpy(rows[i] + 1, ring->weight.e, sizeof ring->weight.e);
        memcpy(rows[i] + 4, ring->weight.b, sizeof ring->weight.b);
    }
}

static onda_status get_rings(onda_archive *a, const char *name, onda_box core, onda_ring_currents *out)
{
    int32_t count = ONDA_ANY_ROWS;
    const onda_complex(*rows)[RING_NUMBERS] =
        onda_archive_get(a, "", name, ONDA_COMPLEXES, &count, RING_NUMBERS);
    if (!rows || !(out->rings = ONDA_NEW(onda_current_ring, count, a->arena.ctx)))
        return onda_archive_failure(a);
    for (out->count = 0; out->count < count; out->count++) {
        onda_current_ring *ring = &out->rings[out->count];
        const onda_complex *row = rows[out->count];
        ring->at = (onda_point){creal(row[0]), cimag(row[0])};
        memcpy(ring->weight.e, row + 1, sizeof ring->weight.e);
        memcpy(ring->weight.b, row + 4, sizeof ring->weight.b);
        if (!box_holds(box_grown(core, box_size(core)), ring->at)) return onda_archive_refuse(a, "", name);
    }
    return ONDA_OK;
}

static void put_light(onda_archive *a, const onda_body_field *body)
{
    const onda_illumination *light = &body->light;
    const int32_t labels = onda_section_labels(body->setup->section);
    onda_archive_put(a, LIGHT, "flags", ONDA_INTEGERS, 3, ONDA_VECTOR,
                     (int32_t[]){light->is_dipole, light->is_odd, light->is_axial});
    onda_archive_put(a, LIGHT, "place", ONDA_FINITE, 2, ONDA_VECTOR, (double[]){light->theta, light->z});
    onda_archive_put(
        a, LIGHT, "media", ONDA_FINITE, 2, 2,
        (double[]){light->medium.index, light->medium.mu, body->background.index, body->background.mu});
    int32_t(*regions)[2] = onda_archive_add(a, LIGHT, "regions", ONDA_INTEGERS, labels, 2);
    for (int32_t label = 0; regions && label < labels; label++) {
        regions[label][0] = body->is_lit[label];
        regions[label][1] = body->is_background[label];
    }
}

static onda_status get_light(onda_archive *a, const onda_vector_section *section, onda_body_field *out)
{
    int32_t labels = onda_section_labels(section);
    const int32_t *flags = onda_archive_get(a, LIGHT, "flags", ONDA_INTEGERS, &(int32_t){3}, ONDA_VECTOR);
    const double *place = onda_archive_get(a, LIGHT, "place", ONDA_FINITE, &(int32_t){2}, ONDA_VECTOR);
    const double *media = onda_archive_get(a, LIGHT, "media", ONDA_FINITE, &(int32_t){2}, 2);
    const int32_t(*regions)[2] = onda_archive_get(a, LIGHT, "regions", ONDA_INTEGERS, &labels, 2);
    if (!regions) return onda_archive_failure(a);
    for (int32_t i = 0; i < 4; i++)
        if (media[i] <= 0) return onda_archive_refuse(a, LIGHT, "media");
    out->light = (onda_illumination){.is_dipole = flags[0],
                                     .is_odd = flags[1],
                                     .is_axial = flags[2],
                                     .theta = place[0],
                                     .z = place[1],
                                     .medium = {section->k, media[0], media[1]}};
    out->background = (onda_clear_medium){section->k, media[2], media[3]};
    out->is_lit = ONDA_NEW(bool, labels, a->arena.ctx);
    out->is_background = ONDA_NEW(bool, labels, a->arena.ctx);
    if (!out->is_lit || !out->is_background) return ONDA_EMEMORY;
    for (int32_t label = 0; label < labels; label++) {
        out->is_lit[label] = regions[label][0];
        out->is_background[label] = regions[label][1];
    }
    return ONDA_OK;
}

onda_status onda_archive_put_body(onda_archive *archive, const onda_body_field *body)
{
    ONDA_TRY(onda_archive_put_setup(archive, body->setup));
    if (!body->is_resonance) put_light(archive, body);
    onda_archive_put(archive, "orders", "count", ONDA_INTEGERS, 1, ONDA_SCALAR, &body->orders.count);
    for (int32_t i = 0; i < body->orders.count && onda_archive_status(archive) == ONDA_OK; i++) {
        const onda_order *order = &body->orders.at[i];
        enter_order(archive, i);
        (void)onda_archive_put_vector(archive, &order->field);
        put_rings(archive, "outer_rings", &order->outer);
        put_rings(archive, "lit_rings", &order->lit);
        onda_archive_put(archive, "", "absorbed", ONDA_FINITE, 1, ONDA_SCALAR, &order->absorbed);
    }
    archive->within[0] = '\0';
    return onda_archive_status(archive);
}

static onda_status get_order(onda_archive *a, const onda_setup *setup, onda_order *out)
{
    ONDA_TRY(onda_archive_get_vector(a, setup, &out->field));
    const double m = creal(out->field.m);
    if (out->field.m != floor(m) || m < 0 || m > ONDA_MAX_AZIMUTHAL_ORDER)
        return onda_archive_refuse(a, "field", "m");
    ONDA_TRY(get_rings(a, "outer_rings", setup->surroundings.core, &out->outer));
    ONDA_TRY(get_rings(a, "lit_rings", setup->surroundings.core, &out->lit));
    const double *absorbed = onda_archive_get(a, "", "absorbed", ONDA_FINITE, &(int32_t){1}, ONDA_SCALAR);
    if (!absorbed) return onda_archive_failure(a);
    out->absorbed = *absorbed;
    return ONDA_OK;
}

onda_status onda_archive_get_body(onda_archive *archive, const onda_vector_section *section,
                                  bool is_resonance, onda_body_field *out)
{
    out->is_resonance = is_resonance;
    ONDA_TRY(onda_archive_get_setup(archive, section, &out->setup));
    if (!is_resonance) ONDA_TRY(get_light(archive, section, out));
    const int32_t *count =
        onda_archive_get(archive, "orders", "count", ONDA_INTEGERS, &(int32_t){1}, ONDA_SCALAR);
    if (!count) return onda_archive_failure(archive);
    onda_status status = *count > 0 ? ONDA_OK : onda_archive_refuse(archive, "orders", "count");
    for (int32_t i = 0; i < *count && status == ONDA_OK; i++) {
        enter_order(archive, i);
        status = ONDA_APPEND(out->orders, (onda_order){0}, archive->arena.ctx);
        if (status == ONDA_OK) status = get_order(archive, out->setup, &out->orders.at[i]);
    }
    archive->within[0] = '\0';
    return status;
}
