/* body_resonances.h: the complex k at which a body of revolution rings in one azimuthal order, in one
 * rectangle. */
#ifndef ONDA_STUDY_BODY_RESONANCES_H
#define ONDA_STUDY_BODY_RESONANCES_H

#include "problem/vector/modes.h"
#include "wave/medium/drude.h"
#include "wave/vector/setup.h"

/* As an onda_resonance_search. */
typedef struct {
    const onda_vector_section *section; /* at a real k near the rectangle's top */
    const onda_drude *const *models;
    int32_t m;
    onda_box cell;
    double min_q, tolerance, pml_depth;
    int32_t most;
} onda_body_search;

/* It borrows the section. Start it zeroed. */
typedef struct {
    onda_setup *setup;
    /* With k in the place of z. Those outside the rectangle, and the PML's, are not wanted. A field's largest
     * |E| is about 1, away from corners. */
    onda_vector_modes modes;
    int32_t expected;
} onda_body_resonances;

/* Collective. Clear *out afterwards, also on failure. */
onda_status onda_find_body_resonances(const onda_body_search *search, onda_body_resonances *out,
                                      onda_context *ctx);
void onda_body_resonances_clear(onda_body_resonances *resonances);

#endif
