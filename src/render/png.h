/* png.h: PNG files that record their resolution, compressed on threads. Cairo's own writer does neither. */
#ifndef ONDA_PNG_H
#define ONDA_PNG_H

#include <stdint.h>
#include <stdio.h>

#include "base/context.h"

typedef struct {
    const uint32_t *pixels; /* 0xRRGGBB in the low bits, row by row from the top */
    int32_t columns, rows;
    double dpi;
} onda_bitmap;

/* An onda_writer of an onda_bitmap. */
onda_status onda_write_png(const void *content, FILE *stream, onda_context *ctx);

#endif
