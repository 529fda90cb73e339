#include "study/saved_vector.h"

#include <string.h>

#include "base/limits.h"
#include "study/saved.h"

static const char FIELD[] = "field";

enum { SLOT_NUMBERS = 5 };

onda_status onda_archive_put_setup(onda_archive *archive, const onda_setup *setup)
{
    onda_archive_put(archive, FIELD, "core", ONDA_FINITE, 4, ONDA_VECTOR, &setup->surroundings.core);
    onda_archive_put(archive, FIELD, "is_bound", ONDA_INTEGERS, 1, ONDA_SCALAR,
                     &(int32_t){setup->expected.is_bound});
    return onda_archive_put_surroundings(archive, &setup->surroundings);
}

onda_status onda_archive_get_setup(onda_archive *archive, const onda_vector_section *section,
                                   onda_setup **out)
{
    *out = NULL;
    const onda_box *core = onda_archive_get(archive, FIELD, "core", ONDA_FINITE, &(int32_t){4}, ONDA_VECTOR);
    const int32_t *is_bound =
        onda_archive_get(archive, FIELD, "is_bound", ONDA_INTEGERS, &(int32_t){1}, ONDA_SCALAR);
    if (!is_bound) return onda_archive_failure(archive);
    if (core->x0 >= core->x1 || core->y0 >= core->y1) return onda_archive_refuse(archive, FIELD, "core");
    onda_surroundings surroundings;
    ONDA_TRY(onda_archive_get_surroundings(archive, *core, &surroundings));
    return onda_setup_resume(section, *is_bound, &surroundings, out, archive->arena.ctx);
}

onda_status onda_archive_put_vector(onda_archive *archive, const onda_vector_field *field)
{
    const size_t count = onda_vector_field_size(field);
    if (count > INT32_MAX)
        return onda_fail(archive->arena.ctx, ONDA_ELIMIT, "a saved solution has at most %d unknowns",
                         INT32_MAX);
    int32_t(*rows)[SLOT_NUMBERS] =
        onda_archive_add(archive, FIELD, "frames", ONDA_INTEGERS, field->mesh->element_count, SLOT_NUMBERS);
    for (int32_t e = 0; rows && e < field->mesh->element_count; e++) {
        const onda_vector_slot *s = &field->slots[e];
        memcpy(rows[e], (int32_t[]){s->degree[0], s->degree[1], s->points[0], s->points[1], s->symmetry},
               sizeof *rows);
    }
    onda_archive_put(archive, FIELD, "coefficients", ONDA_COMPLEXES, (int32_t)count, ONDA_VECTOR,
                     field->coefficients);
    onda_archive_put(archive, FIELD, "m", ONDA_COMPLEXES, 1, ONDA_SCALAR, &field->m);
    onda_archive_put(archive, FIELD, "k_ratio", ONDA_COMPLEXES, 1, ONDA_SCALAR, &field->k_ratio);
    return onda_archive_put_mesh(archive, field->mesh);
}

static onda_status get_slots(onda_archive *a, onda_vector_field *out)
{
    int32_t n = out->mesh->element_count;
    const int32_t(*rows)[SLOT_NUMBERS] =
        onda_archive_get(a, FIELD, "frames", ONDA_INTEGERS, &n, SLOT_NUMBERS);
    if (!rows || !(out->slots = ONDA_NEW(onda_vector_slot, n + 1, a->arena.ctx)))
        return onda_archive_failure(a);
    for (int32_t e = 0; e < n; e++) {
        onda_vector_slot *slot = &out->slots[e];
        slot->symmetry = rows[e][4];
        for (int32_t d = 0; d < 2; d++) {
            slot->degree[d] = rows[e][d];
            slot->points[d] = rows[e][2 + d];
            if (slot->degree[d] < 1 || slot->degree[d] > ONDA_MAX_DEGREE ||
                slot->points[d] <= slot->degree[d] || slot->points[d] > ONDA_MAX_POINTS ||
                !onda_is_index(slot->symmetry, ONDA_SYMMETRIES))
                return onda_archive_refuse(a, FIELD, "frames");
        }
        slot[1].offset = slot->offset + (size_t)onda_vector_size(slot->degree);
    }
    return out->slots[n].offset <= INT32_MAX ? ONDA_OK : onda_archive_refuse(a, FIELD, "frames");
}

onda_status onda_archive_get_vector(onda_archive *archive, const onda_setup *setup, onda_vector_field *out)
{
    out->problem = &setup->problem;
    ONDA_TRY(onda_archive_get_mesh(archive, &out->mesh));
    if (out->mesh->region_count + 1 != onda_section_labels(setup->section))
        return onda_archive_refuse(archive, "mesh", "region_area");
    ONDA_TRY(get_slots(archive, out));
    int32_t count = (int32_t)onda_vector_field_size(out);
    const onda_complex *terms =
        onda_archive_get(archive, FIELD, "coefficients", ONDA_COMPLEXES, &count, ONDA_VECTOR);
    const onda_complex *m = onda_archive_get(archive, FIELD, "m", ONDA_COMPLEXES, &(int32_t){1}, ONDA_SCALAR);
    const onda_complex *ratio =
        onda_archive_get(archive, FIELD, "k_ratio", ONDA_COMPLEXES, &(int32_t){1}, ONDA_SCALAR);
    if (!ratio || !(out->coefficients = ONDA_NEW(onda_complex, count, archive->arena.ctx)))
        return onda_archive_failure(archive);
    memcpy(out->coefficients, terms, (size_t)count * sizeof *terms);
    out->m = *m;
    out->k_ratio = *ratio;
    return ONDA_OK;
}

onda_status onda_archive_get_guided(onda_archive *archive, const onda_vector_section *section,
                                    onda_guided_modes *out)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): a list of pointers */
    ONDA_TRY(ONDA_APPEND(out->setups, NULL, archive->arena.ctx));
    ONDA_TRY(onda_archive_get_setup(archive, section, out->setups.at));
    ONDA_TRY(ONDA_APPEND(out->modes, (onda_guided){.setup = out->setups.at[0]}, archive->arena.ctx));
    return onda_archive_get_vector(archive, out->setups.at[0], &out->modes.at->field);
}
