/* raster_strip.h: a strip of a raster, which one thread fills. Private to the raster's files. */
#ifndef ONDA_FIELD_RASTER_STRIP_H
#define ONDA_FIELD_RASTER_STRIP_H

#include "base/limits.h"
#include "field/field.h"
#include "field/pixels.h"

enum { ONDA_STRIP_ROWS = 64, ONDA_BATCH = 64, ONDA_MODES = ONDA_MAX_DEGREE + 1 };

/* What covers a pixel. */
enum { ONDA_UNCOVERED, ONDA_IN_ELEMENT, ONDA_BEYOND_WINDOW };

/* The real and imaginary parts of a value, and of its derivatives in x and y. */
enum { ONDA_JET_PLANES = 6 };

/* A polynomial with real coefficients c[i + (pu + 1) j] for each plane. */
typedef struct {
    int32_t pu, pv;
    double c[ONDA_JET_PLANES][ONDA_MODES * ONDA_MODES];
} onda_planar;

/* Pixel (column, row) of the strip has the index column + columns * row. */
typedef struct {
    const onda_field *field;
    onda_pixels pixels; /* of the whole picture */
    onda_point turn;    /* from the mesh's axes to the plane's */
    onda_complex rotation;
    double slack;   /* an error in the planes that would not show */
    bool is_coarse; /* whether a few digits will do */
    int32_t first_row, rows;
    int32_t plane_count; /* the real part; the imaginary one if the quantity needs it; all for a derivation */
    double *plane[ONDA_JET_PLANES];
    uint8_t *cover;
    int32_t *label; /* where it is covered */

    /* The element that is being drawn, and its cell. */
    int32_t element;
    onda_unit_cell cell;

    /* Up to ONDA_BATCH points that wait for `polynomial` to be evaluated. */
    onda_planar polynomial;
    int32_t waiting;
    size_t index[ONDA_BATCH];
    double u[ONDA_BATCH], v[ONDA_BATCH];
    double in_u[ONDA_MODES * ONDA_BATCH], in_v[ONDA_MODES * ONDA_BATCH], partial[ONDA_MODES * ONDA_BATCH];
} onda_strip;

/* Evaluates strip->polynomial at (u[i], v[j]) into out[plane][i + stride j], for i < nu and j < nv. */
void onda_strip_evaluate_grid(onda_strip *strip, int32_t nu, int32_t nv, double *const *out, int32_t stride);

/* Sets the planes and the cover from the element polynomials. */
onda_status onda_strip_fill_elements(onda_strip *strip, onda_context *ctx);

/* Adds the analytic parts and the continuation to the covered pixels. */
onda_status onda_strip_add_analytic(onda_strip *strip, onda_context *ctx);

#endif
