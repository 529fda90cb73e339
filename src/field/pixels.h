/* pixels.h: a grid of pixels on the plane. */
#ifndef ONDA_FIELD_PIXELS_H
#define ONDA_FIELD_PIXELS_H

#include "base/numbers.h"

/* Pixels that fill a box. Row 0 is at the top, where y is largest. */
typedef struct {
    onda_box box;
    int32_t columns, rows;
} onda_pixels;

static inline onda_point onda_pixel_center(const onda_pixels *pixels, double column, double row)
{
    const onda_box box = pixels->box;
    return (onda_point){box.x0 + (box.x1 - box.x0) * (column + 0.5) / pixels->columns,
                        box.y1 - (box.y1 - box.y0) * (row + 0.5) / pixels->rows};
}

#endif
