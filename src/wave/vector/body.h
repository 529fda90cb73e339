/* body.h: the field round a body of revolution, as the sum of its azimuthal orders, and what is measured on
 * it. */
#ifndef ONDA_WAVE_VECTOR_BODY_H
#define ONDA_WAVE_VECTOR_BODY_H

#include "problem/vector/order.h"
#include "wave/vector/illumination.h"
#include "wave/vector/setup.h"

/* For a source of unit amplitude, or a resonance. It borrows the section. Start it zeroed. */
typedef struct {
    onda_setup *setup;
    bool is_resonance; /* then it has one order, which goes as exp(-j m phi), and no source or currents */
    onda_illumination light;
    onda_clear_medium background;
    bool *is_lit, *is_background; /* by label */
    ONDA_LIST(onda_order) orders;
    double error; /* relative */
    onda_shortfall shortfall;
    onda_point worst;
} onda_body_field;

void onda_body_field_clear(onda_body_field *field);

/* At a point of the meshed core. On a boundary, `label` chooses the side unless it is negative. Returns the
 * label there. Safe on any thread. */
int32_t onda_body_sample(const onda_body_field *field, bool is_scattered, const double at[3], int32_t label,
                         onda_eh *out);

/* At any point. Beyond the core it is an integral of the currents, which takes far longer. */
onda_status onda_body_at(const onda_body_field *field, bool is_scattered, const double at[3], onda_eh *out,
                         onda_context *ctx);

/* The plane through the axis at an azimuth. Its x runs along that azimuth, and its y is z. */
typedef struct {
    const onda_body_field *field;
    bool is_scattered;
    double phi;
    onda_complex amplitude;
} onda_body_slice;

/* Samples one, within the core, as an onda_picture does. */
onda_status onda_body_slice_at(const void *slice, onda_point at, int32_t label, onda_complex e[3],
                               onda_complex h[3], onda_context *ctx);

/* F_theta and F_phi, of the scattered field or, for a dipole, of the total one. Safe on any thread. */
void onda_body_far_field(const onda_body_field *field, bool is_total, double theta, double phi,
                         onda_complex far[2]);

/* What reaches the far field, and what is absorbed. For a plane wave they are areas, and the first is of the
 * scattered field. For a dipole they are over its power in its own medium. */
onda_status onda_body_powers(const onda_body_field *field, double *radiated, double *absorbed,
                             onda_context *ctx);

/* A dipole's power over that in its own medium. */
double onda_body_emission(const onda_body_field *field);

#endif
