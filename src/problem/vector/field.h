/* field.h: a vector solution of one order m, as a function of position. It outlives the factors. */
#ifndef ONDA_PROBLEM_VECTOR_FIELD_H
#define ONDA_PROBLEM_VECTOR_FIELD_H

#include "problem/vector/problem.h"

/* Where an element's tensors are, and in which frame. */
typedef struct {
    size_t offset;
    int32_t symmetry, degree[2], points[2];
} onda_vector_slot;

/* It borrows the problem. B is j curl E in units of the problem's k, and so is k_ratio mu H. */
typedef struct {
    const onda_vector_problem *problem;
    onda_mesh *mesh;
    onda_vector_slot *slots; /* by element, and one more for the end */
    onda_complex *coefficients;
    onda_complex m, k_ratio; /* the latter is its own k over the problem's */
} onda_vector_field;

static inline size_t onda_vector_field_size(const onda_vector_field *field)
{
    return field->slots[field->mesh->element_count].offset;
}

/* A copy that owns its arrays and retains its mesh. Clear *out afterwards, also on failure. */
onda_status onda_vector_field_copy(const onda_vector_field *field, onda_vector_field *out, onda_context *ctx);
void onda_vector_field_clear(onda_vector_field *field);

/* Writes a field into another's slots on the same mesh, whose degrees are no lower, and which starts as zero.
 */
void onda_vector_field_embed(const onda_vector_field *from, const onda_vector_field *to);

/* At a point of an element's own square. Safe on any thread. */
onda_eb onda_vector_field_in(const onda_vector_field *field, int32_t element, double u, double v);

/* H over its part in B, whose third component is still divided by j. */
static inline void onda_vector_h(const onda_vector_field *field, int32_t label, const onda_eb *value,
                                 onda_complex h[3])
{
    const onda_principal *nu = &field->problem->media[label].nu;
    const onda_complex *b = value->b, factor = 1 / field->k_ratio;
    h[0] = factor * (nu->xx * b[0] + nu->xy * b[1]);
    h[1] = factor * (nu->xy * b[0] + nu->yy * b[1]);
    h[2] = factor * nu->zz * b[2];
}

/* The field at one element's quadrature points. Start it zeroed; it is reused from element to element. */
typedef struct {
    onda_vector_grid grid;
    int32_t count;
    onda_vector_point *points;
    onda_eb *values;
    onda_complex *scratch; /* of onda_planes_scratch numbers, for the caller too */
    size_t capacity[3];
} onda_vector_samples;

/* Lays the points, with the PML lengthened by the part `overstretch`. Safe on any thread. */
onda_status onda_vector_samples_place(onda_vector_samples *samples, const onda_vector_field *field,
                                      int32_t element, double overstretch, onda_tables *tables,
                                      onda_context *ctx);

/* Then takes the values there, of any field with the same slots. */
void onda_vector_samples_take(onda_vector_samples *samples, const onda_vector_field *field, int32_t element);
void onda_vector_samples_clear(onda_vector_samples *samples);

/* Of point i, for the integral over the volume. */
static inline onda_complex onda_sample_weight(const onda_vector_samples *samples, int32_t i)
{
    const onda_rule *const *rule = samples->grid.rule;
    return rule[0]->weight[i % rule[0]->n] * rule[1]->weight[i / rule[0]->n] * samples->points[i].volume;
}

static inline double onda_norm2(const onda_complex a[3])
{
    return onda_abs2(a[0]) + onda_abs2(a[1]) + onda_abs2(a[2]);
}

#endif
