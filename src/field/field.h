/* field.h: a solution as a function of position: polynomials on elements, plus a known function. */
#ifndef ONDA_FIELD_H
#define ONDA_FIELD_H

#include "field/continuation.h"
#include "mesh/mesh.h"

/* On element e: the sum of c[i + (pu + 1) j] P_i(u) P_j(v), with (pu, pv) = degree[e] and
 * c = coefficients + offset[e]. P_i is Legendre's polynomial. */
typedef struct {
    int32_t references;
    onda_mesh *mesh;
    int32_t (*degree)[2];
    size_t *offset; /* element_count + 1 of them */
    onda_complex *coefficients;
} onda_piecewise;

/* Zero, with a copy of the degrees. Retains the mesh. */
onda_status onda_piecewise_new(onda_mesh *mesh, const int32_t (*degree)[2], onda_piecewise **out,
                               onda_context *ctx);
onda_piecewise *onda_piecewise_retain(onda_piecewise *piecewise);
void onda_piecewise_release(onda_piecewise *piecewise); /* accepts NULL */

/* One element's polynomial at (u, v), with its gradient in the mesh's x and y. Safe on any thread. */
onda_jet onda_piecewise_at(const onda_piecewise *piecewise, int32_t element, double u, double v);

/* Its value alone. */
onda_complex onda_piecewise_value(const onda_piecewise *piecewise, int32_t element, double u, double v);

/* A function known in closed form, such as an incident wave. It borrows `state`. */
typedef struct {
    onda_status (*sample)(const void *state, size_t count, const onda_point *at, onda_jet *out,
                          onda_context *ctx);
    const void *state;
    bool is_thread_safe; /* if not, sample it on the calling thread, outside parallel regions */
} onda_analytic;

/* A view that owns nothing: polynomials + weight * analytic, with the weight chosen by the point's label. */
typedef struct {
    const onda_mesh *mesh;
    const onda_piecewise *polynomials; /* NULL for none; they are 0 in void regions */
    onda_analytic analytic;            /* sample is NULL for none */
    const bool *is_background;         /* by label; NULL if none is */
    double background_weight;
    double region_weight; /* on the other labels, void ones too */
    onda_box window;      /* the physical part of the mesh; the PML lies outside it */
    double angle;         /* of the mesh's axes, in which the window is given. All else is in the plane's. */
    bool is_endless;      /* whether it goes on beyond the window, in the background's label 0 */
    onda_continuation *continuation; /* takes the polynomials' place there; NULL for none */
} onda_field;

/* Makes a view keep its mesh, polynomials and continuation, until it is dropped. */
onda_field onda_field_retained(const onda_field *view);
void onda_field_drop(onda_field *field);

/* A point outside the domain of a field that is not endless is ONDA_EINPUT. Its boundary is inside, to
 * rounding; there, and on the surface of a void, the value is the limit from the physical side. */
onda_status onda_field_at(const onda_field *field, onda_point at, onda_jet *out, onda_context *ctx);

/* The same, with the label of the point. */
onda_status onda_field_probe(const onda_field *field, onda_point at, onda_jet *out, int32_t *label,
                             onda_context *ctx);

/* The same without the gradient, which costs about as much again. */
onda_status onda_field_value(const onda_field *field, onda_point at, onda_complex *out, onda_context *ctx);

/* Values at many points, on threads. A point outside gets NaN. */
onda_status onda_field_values(const onda_field *field, size_t count, const onda_point *at, onda_complex *out,
                              onda_context *ctx);

static inline bool onda_field_is_background(const onda_field *field, int32_t label)
{
    return field->is_background && field->is_background[label];
}

/* The factor of the analytic part where the plane has this label; 0 if there is no such part. */
double onda_field_weight(const onda_field *field, int32_t label);

/* Whether a point, in the mesh's axes, is on or beyond the boundary of an endless field's window. */
bool onda_field_is_beyond(const onda_field *field, onda_point at);

/* Whether an element lies in the window, and not in the PML. */
bool onda_field_is_physical(const onda_field *field, int32_t element);

/* Whether the field may be sampled inside a parallel region. */
bool onda_field_is_thread_safe(const onda_field *field);

#endif
