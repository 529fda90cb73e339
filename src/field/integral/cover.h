/* cover.h: a shape as mapped squares, on each of which a field is smooth. */
#ifndef ONDA_FIELD_INTEGRAL_COVER_H
#define ONDA_FIELD_INTEGRAL_COVER_H

#include "field/field.h"
#include "field/integral/slabs.h"

/* A part of an element's reference square; or of a slab's, whose second coordinate runs from its floor to its
 * ceiling. A slab lies in one element, one void, or one layer beyond the window. */
typedef struct {
    onda_unit_cell cell;
    int32_t element, label; /* as in an onda_place */
    bool is_beyond;
    int32_t slab; /* -1 for none */
    onda_box part;
} onda_square;

/* All in the mesh's own cell and axes. */
typedef struct {
    ONDA_LIST(onda_square) squares;
    ONDA_LIST(onda_slab) slabs;
    onda_arrangement *outline; /* of the shape, whose arcs the slabs borrow */
} onda_cover;

/* Covers what a bounded shape shares with the field's domain. It borrows the field's mesh. Clear *out
 * afterwards, also on failure. */
onda_status onda_cover_init(onda_cover *out, const onda_field *field, const onda_shape *shape,
                            onda_context *ctx);
void onda_cover_clear(onda_cover *cover);

#endif
