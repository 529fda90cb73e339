/* integral.h: the integral of a function of a field over a shape. */
#ifndef ONDA_FIELD_INTEGRAL_INTEGRAL_H
#define ONDA_FIELD_INTEGRAL_INTEGRAL_H

#include "field/field.h"

enum { ONDA_INTEGRAND_BATCH = 256 };

/* A function that is smooth wherever the field is. It gets at most ONDA_INTEGRAND_BATCH places at once, all
 * in the cell that is moved by `shift`. */
typedef struct {
    onda_status (*sample)(void *state, size_t count, const onda_place *places, onda_point shift,
                          onda_complex *out, onda_context *ctx);
    void *state;
    bool is_thread_safe;
} onda_integrand;

typedef struct {
    onda_complex value;
    double error;     /* of the quadrature, over the integral of the magnitude */
    onda_point worst; /* where most of that arises */
} onda_integral;

/* Over what a bounded shape shares with the field's domain, conductors included. It stops short of `accuracy`
 * if that takes too many samples, as where the integrand jumps. An integral that diverges is ONDA_EINPUT. */
onda_status onda_integrate(const onda_field *field, const onda_shape *shape, onda_integrand integrand,
                           double accuracy, onda_integral *out, onda_context *ctx);

#endif
