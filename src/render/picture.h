/* picture.h: values as colours, at the canvas's resolution. */
#ifndef ONDA_PICTURE_H
#define ONDA_PICTURE_H

#include "field/raster.h"
#include "render/canvas.h"

/* Equal steps from low to high, in the value or in its logarithm, take the colours in turn. NaN is white. */
typedef struct {
    const onda_color *colors;
    int32_t count;
    double low, high;
    bool is_logarithmic; /* of the magnitude; then 0 < low */
} onda_color_scale;

/* Whether any value lay beyond an end of the scale by more than a step. */
typedef struct {
    bool has_lower, has_higher;
} onda_overflow;

onda_status onda_picture_of_field(onda_canvas *canvas, const onda_view *view, const onda_field *field,
                                  onda_quantity quantity, onda_color_scale scale, onda_overflow *overflow,
                                  onda_context *ctx);

/* Cells that fill a box: values[i + columns j] is the i-th from the left and the j-th from the bottom. */
typedef struct {
    const double *values;
    int32_t columns, rows;
    onda_box box;
    bool is_smooth; /* interpolate between the cells' centres */
} onda_cells;

onda_status onda_picture_of_cells(onda_canvas *canvas, const onda_view *view, const onda_cells *cells,
                                  onda_color_scale scale, onda_overflow *overflow, onda_context *ctx);

#endif
