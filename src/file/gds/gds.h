/* gds.h: one layer of a GDSII layout, as a shape. */
#ifndef ONDA_FILE_GDS_GDS_H
#define ONDA_FILE_GDS_GDS_H

#include "geometry/shape/shape.h"

enum { ONDA_MAX_GDS_NESTING = 256 };

typedef struct {
    bool has_layer; /* needless if the layout has only one */
    uint16_t number, datatype;
    const char *cell; /* NULL for the top one */
    double unit;      /* the shape's, in metres */
} onda_gds_request;

/* A message speaks of the layout as "it". */
onda_status onda_gds_read(const uint8_t *bytes, size_t size, const onda_gds_request *request,
                          onda_shape **out, onda_context *ctx);

#endif
