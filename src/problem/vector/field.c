#include "problem/vector/field.h"

#include <string.h>

#include "base/memory.h"

onda_status onda_vector_field_copy(const onda_vector_field *field, onda_vector_field *out, onda_context *ctx)
{
    const size_t slots = (size_t)field->mesh->element_count + 1, size = onda_vector_field_size(field);
    *out = *field;
    onda_mesh_retain(out->mesh);
    out->slots = onda_alloc_unset(slots, sizeof *out->slots, ctx);
    out->coefficients = onda_alloc_unset(size, sizeof *out->coefficients, ctx);
    if (!out->slots || !out->coefficients) return ONDA_EMEMORY;
    memcpy(out->slots, field->slots, slots * sizeof *out->slots);
    memcpy(out->coefficients, field->coefficients, size * sizeof *out->coefficients);
    return ONDA_OK;
}

void onda_vector_field_clear(onda_vector_field *field)
{
    onda_mesh_release(field->mesh);
    onda_free(field->slots);
    onda_free(field->coefficients);
    *field = (onda_vector_field){0};
}

/* A slope D_i turns as N_i does, and an exchange of u and v exchanges the two tensors that have one. */
static onda_complex *entry_of(const onda_vector_field *field, int32_t element, int32_t tensor, int32_t i,
                              int32_t j, double *sign)
{
    const onda_vector_slot *slot = &field->slots[element];
    int32_t index[2];
    *sign = onda_symmetry_mode(slot->symmetry, i, j, index);
    if (slot->symmetry & ONDA_SWAP && (tensor == ONDA_ALONG_U || tensor == ONDA_ALONG_V))
        tensor = ONDA_ALONG_U + ONDA_ALONG_V - tensor;
    return field->coefficients + slot->offset +
           (size_t)(tensor * onda_tensor_size(slot->degree) + index[0] + (slot->degree[0] + 1) * index[1]);
}

void onda_vector_field_embed(const onda_vector_field *from, const onda_vector_field *to)
{
    for (int32_t e = 0; e < from->mesh->element_count; e++) {
        const int32_t *degree = from->slots[e].degree, swap = (from->slots[e].symmetry & ONDA_SWAP) != 0;
        for (int32_t tensor = 0; tensor < ONDA_TENSORS; tensor++)
            for (int32_t j = 0; j <= degree[!swap]; j++)
                for (int32_t i = 0; i <= degree[swap]; i++) {
                    double sign[2];
                    const onda_complex value = *entry_of(from, e, tensor, i, j, &sign[0]);
                    onda_complex *entry = entry_of(to, e, tensor, i, j, &sign[1]);
                    *entry = sign[0] * sign[1] * value;
                }
    }
}

onda_eb onda_vector_field_in(const onda_vector_field *field, int32_t element, double u, double v)
{
    const onda_vector_slot *slot = &field->slots[element];
    const bool is_swapped = slot->symmetry & ONDA_SWAP;
    const double own_u = (slot->symmetry & ONDA_FLIP_U ? -1 : 1) * (is_swapped ? v : u),
                 own_v = (slot->symmetry & ONDA_FLIP_V ? -1 : 1) * (is_swapped ? u : v);
    onda_vector_point point;
    onda_complex jets[ONDA_JETS];
    onda_vector_points(&(onda_vector_view){field->problem, field->mesh, element, slot->symmetry, 0}, 1,
                       &own_u, 1, &own_v, &point);
    onda_jets_at(slot->degree, field->coefficients + slot->offset, own_u, own_v, jets);
    return onda_fields_of_jets(&point, field->m, jets);
}

onda_status onda_vector_samples_place(onda_vector_samples *samples, const onda_vector_field *field,
                                      int32_t element, double overstretch, onda_tables *tables,
                                      onda_context *ctx)
{
    const onda_vector_slot *slot = &field->slots[element];
    for (int32_t d = 0; d < 2; d++) {
        samples->grid.degree[d] = slot->degree[d];
        if (!(samples->grid.rule[d] = onda_tables_rule(tables, slot->points[d], ctx))) return ONDA_EMEMORY;
    }
    samples->count = onda_grid_size(&samples->grid);
    ONDA_TRY(ONDA_RESERVE(samples->points, samples->capacity[0], samples->count, ctx));
    ONDA_TRY(ONDA_RESERVE(samples->values, samples->capacity[1], samples->count, ctx));
    ONDA_TRY(ONDA_RESERVE(samples->scratch, samples->capacity[2], onda_planes_scratch(&samples->grid), ctx));
    onda_grid_points(&(onda_vector_view){field->problem, field->mesh, element, slot->symmetry, overstretch},
                     &samples->grid, samples->points);
    return ONDA_OK;
}

void onda_vector_samples_take(onda_vector_samples *samples, const onda_vector_field *field, int32_t element)
{
    const ptrdiff_t count = samples->count;
    for (int32_t jet = 0; jet < ONDA_JETS; jet++)
        onda_jet_sample(&samples->grid, jet, field->coefficients + field->slots[element].offset,
                        samples->scratch + ONDA_JETS * count, samples->scratch + jet * count);
    for (ptrdiff_t i = 0; i < count; i++) {
        onda_complex jets[ONDA_JETS];
        for (int32_t jet = 0; jet < ONDA_JETS; jet++) jets[jet] = samples->scratch[i + jet * count];
        samples->values[i] = onda_fields_of_jets(&samples->points[i], field->m, jets);
    }
}

void onda_vector_samples_clear(onda_vector_samples *samples)
{
    onda_free(samples->points);
    onda_free(samples->values);
    onda_free(samples->scratch);
    *samples = (onda_vector_samples){0};
}
