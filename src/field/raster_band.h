/* raster_band.h: a strip of a raster, which one thread fills. Private to the raster's files. */
#ifndef ONDA_RASTER_BAND_H
#define ONDA_RASTER_BAND_H

#include "base/limits.h"
#include "field/raster.h"

enum { ONDA_BAND_ROWS = 64, ONDA_BATCH = 64, ONDA_MODES = ONDA_MAX_DEGREE + 1 };

/* What covers a pixel. */
enum { ONDA_UNCOVERED, ONDA_IN_BACKGROUND, ONDA_IN_REGION };

/* A polynomial with real coefficients c[i + (pu + 1) j] for each plane. */
typedef struct {
    int32_t pu, pv;
    double c[2][ONDA_MODES * ONDA_MODES];
} onda_planar;

/* Pixel (column, row) of the band has the index column + columns * row. */
typedef struct {
    const onda_field *field;
    onda_pixels pixels; /* of the whole picture */
    onda_complex rotation;
    double slack;
    int32_t first_row, rows;
    int32_t plane_count; /* the real part, and the imaginary part if the quantity needs it */
    double *plane[2];
    uint8_t *cover;

    /* Up to ONDA_BATCH points that wait for `polynomial` to be evaluated. */
    onda_planar polynomial;
    int32_t waiting;
    size_t index[ONDA_BATCH];
    double u[ONDA_BATCH], v[ONDA_BATCH];
    double in_u[ONDA_MODES * ONDA_BATCH], in_v[ONDA_MODES * ONDA_BATCH], partial[ONDA_MODES * ONDA_BATCH];
} onda_band;

/* Evaluates band->polynomial at (u[i], v[j]) into out[plane][i + stride j], for i < nu and j < nv. */
void onda_band_evaluate_grid(onda_band *band, int32_t nu, int32_t nv, double *const out[2], int32_t stride);

/* Sets the planes and the cover from the element polynomials. */
onda_status onda_band_fill_elements(onda_band *band, onda_context *ctx);

/* Adds the analytic part to the covered pixels. */
onda_status onda_band_add_analytic(onda_band *band, onda_context *ctx);

#endif
