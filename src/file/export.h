/* export.h: fields as files for other programs. */
#ifndef ONDA_FILE_EXPORT_H
#define ONDA_FILE_EXPORT_H

#include "field/field.h"

/* One field, or the three components of a vector, which share all but their derivations. */
typedef struct {
    int32_t count;
    const onda_field *at;
} onda_exported;

/* Equally spaced points that include the box's sides; at least two each way. */
typedef struct {
    onda_box box;
    int32_t nx, ny;
} onda_sample_grid;

/* The columns x, y, re, im under a header, with x varying fastest. A vector has re_x, im_x, re_y and
 * so on. Points outside the domain are NaN. */
onda_status onda_export_csv(onda_exported fields, onda_sample_grid lattice, const char *path,
                            onda_context *ctx);

/* A NumPy array of complex128 with shape (ny, nx), or (ny, nx, 3). Points outside the domain are NaN. */
onda_status onda_export_npy(onda_exported fields, onda_sample_grid lattice, const char *path,
                            onda_context *ctx);

/* A VTK unstructured grid of the elements in the field's window, each cut into `cuts` by `cuts`
 * quadrilaterals; if cuts is 0, into as many as its degree. An endless field has tiles too, cut likewise,
 * over the rest of `domain`; there its waves have this length. With one period, the cells cover `domain`;
 * with two, they are those of `cells`, a range as from onda_field_cells_in. */
typedef struct {
    int32_t cuts;
    onda_box domain;
    double wavelength;
    onda_box cells;
} onda_vtu_options;

onda_status onda_export_vtu(onda_exported fields, const onda_vtu_options *options, const char *path,
                            onda_context *ctx);

enum { ONDA_MAX_CUTS = 128 };

#endif
