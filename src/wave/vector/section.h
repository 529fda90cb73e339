/* section.h: the cross-section of a guide, or the half plane x >= 0 of a body of revolution. */
#ifndef ONDA_WAVE_VECTOR_SECTION_H
#define ONDA_WAVE_VECTOR_SECTION_H

#include "geometry/shape/shape.h"
#include "problem/vector/problem.h"
#include "wave/medium/material.h"

/* It borrows its arrays, and has a scene's labels. */
typedef struct {
    bool is_axial;
    double k; /* in vacuum */
    int32_t layer_count;
    const double *faces;
    int32_t object_count;
    const onda_shape *const *shapes;
    const onda_material *materials; /* by label */
    const onda_complex *dispersion; /* by label: k d(eps)/dk */
    onda_box domain;                /* in which fields are wanted; empty for the default */
    /* Found by onda_section_init. */
    onda_vector_medium *media; /* room for every label */
    onda_box extent;           /* of the objects; of a body's, from the axis on */
} onda_vector_section;

static inline int32_t onda_section_labels(const onda_vector_section *section)
{
    return section->layer_count + section->object_count;
}

/* Whether a conductor lies all round it. */
static inline bool onda_section_is_closed(const onda_vector_section *section)
{
    return section->layer_count == 1 && section->materials[0].is_conductor;
}

/* Checks what is given, and fills in the rest. */
onda_status onda_section_init(onda_vector_section *section, onda_context *ctx);

/* The square of the index of a medium's slowest wave: of eps mu, the product of the largest entries. */
onda_complex onda_medium_index2(const onda_vector_medium *medium);

/* Whether a medium is constant, isotropic and lossless, with eps and mu above 0. */
bool onda_medium_is_clear(const onda_vector_medium *medium);

#endif
