/* raster.h: a field at the centres of a picture's pixels. */
#ifndef ONDA_RASTER_H
#define ONDA_RASTER_H

#include "field/field.h"
#include "field/pixels.h"

typedef enum { ONDA_PART_REAL, ONDA_PART_ABS, ONDA_PART_INTENSITY, ONDA_PART_PHASE } onda_part;

/* A real quantity: that part of rotation * field. The imaginary part is the real part with rotation -j. */
typedef struct {
    onda_part part;
    onda_complex rotation;
    double slack; /* an error in the field that would not show, and may be traded for speed */
} onda_quantity;

/* Takes one row of values, in any order and on any thread. Pixels in a void or outside the domain are NaN. */
typedef struct {
    void (*take)(void *state, int32_t row, const double *values);
    void *state;
} onda_row_sink;

/* With no slack, rectangles are sampled exactly. In a curved or turned element, each value is the field's at
 * a point within a tenth of a pixel of the centre. The analytic part and the continuation are good to about
 * 1e-9 of their size nearby. */
onda_status onda_raster(const onda_field *field, onda_quantity quantity, onda_pixels pixels,
                        onda_row_sink sink, onda_context *ctx);

typedef struct {
    onda_point center;
    double radius;
} onda_disc;

/* Of the finite values in a raster. With none, lowest and least_magnitude are infinite and highest is -inf.
 */
typedef struct {
    double lowest, highest, least_magnitude;
    onda_point peak; /* where the magnitude is largest */
} onda_extent;

/* The extent of a raster, leaving out the pixels within some discs of the mesh's own cell. */
onda_status onda_raster_extent(const onda_field *field, onda_quantity quantity, onda_pixels pixels,
                               size_t disc_count, const onda_disc *discs, onda_extent *out,
                               onda_context *ctx);

#endif
