/* library.h: the cells and elements of a GDSII stream. */
#ifndef ONDA_FILE_GDS_LIBRARY_H
#define ONDA_FILE_GDS_LIBRARY_H

#include "base/list.h"
#include "base/numbers.h"

/* It lies in the stream, and is not terminated. */
typedef struct {
    const char *text;
    int32_t length;
} onda_gds_name;

typedef enum { ONDA_GDS_POLYGON, ONDA_GDS_PATH, ONDA_GDS_REFERENCE, ONDA_GDS_NOTE } onda_gds_kind;

/* Lengths are in steps of the grid. */
typedef struct {
    onda_gds_kind kind;
    int32_t layer;              /* 32 bits: the number, then the datatype */
    int32_t first, point_count; /* in the library's points */
    /* A path. A negative width is not magnified. */
    int32_t path_type, width, extension[2];
    /* A reference: reflected about the x axis, magnified, then turned. An array has three points: its origin,
     * and that displaced by all its columns, and by all its rows. */
    onda_gds_name name;
    int32_t cell; /* or -1, if the stream lacks it */
    int32_t columns, rows;
    bool is_reflected, is_absolute;
    double magnification, degrees;
} onda_gds_element;

typedef struct {
    onda_gds_name name;
    int32_t first, end; /* its elements */
} onda_gds_cell;

typedef struct {
    double grid;                    /* in metres */
    ONDA_LIST(onda_gds_cell) cells; /* by name */
    ONDA_LIST(onda_gds_element) elements;
    ONDA_LIST(onda_point) points;
    onda_indices layers; /* that have polygons or paths, in order */
} onda_gds_library;

static inline int32_t onda_gds_layer(uint32_t number, uint32_t datatype)
{
    return (int32_t)((int64_t)(number << 16U | datatype) + INT32_MIN);
}

/* Keeps the references, and the polygons and paths of one layer; or if that is NULL, of the first that it
 * meets. The library borrows the bytes. Clear it whether or not this succeeds. */
onda_status onda_gds_parse(const uint8_t *bytes, size_t size, const int32_t *layer, onda_gds_library *library,
                           onda_context *ctx);
void onda_gds_clear(onda_gds_library *library);

/* Its index, or -1. */
int32_t onda_gds_find(const onda_gds_library *library, onda_gds_name name);

#endif
