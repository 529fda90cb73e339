/* source.h: incident waves, with the time factor exp(+j omega t). */
#ifndef ONDA_WAVE_SOURCE_SOURCE_H
#define ONDA_WAVE_SOURCE_SOURCE_H

#include "field/field.h"

typedef enum {
    ONDA_PLANE_WAVE,  /* exp(-jk s), with s the distance along `angle` from `position` */
    ONDA_LINE_SOURCE, /* -(j/4) H0(kr), with r the distance from `position` */
    ONDA_BEAM,        /* J0(kR)/I0(kb), with R^2 = (s + jb)^2 + t^2, b = k waist^2/2, and t across */
    ONDA_GIVEN_FIELD
} onda_source_kind;

typedef struct {
    onda_source_kind kind;
    onda_complex amplitude;
    onda_point position;
    double angle, waist;
    onda_analytic given;
} onda_source;

/* Adds its field in an unbounded medium of wavenumber k. At a line source's own position that is NaN. */
onda_status onda_source_add(const onda_source *source, double k, size_t count, const onda_point *at,
                            onda_jet *sum, onda_context *ctx);

#endif
