/* source.h: incident waves, with the time factor exp(+j omega t). */
#ifndef ONDA_WAVE_SOURCE_SOURCE_H
#define ONDA_WAVE_SOURCE_SOURCE_H

#include "wave/source/pole.h"

typedef enum {
    ONDA_PLANE_WAVE,  /* exp(-jk s), with s the distance along `angle` from `position` */
    ONDA_LINE_SOURCE, /* -(j/4) H0(kr), with r the distance from `position` */
    ONDA_BEAM,        /* J0(kR)/I0(kb), with R^2 = (s + jb)^2 + t^2, b = k waist^2/2, and t across */
    ONDA_GIVEN_FIELD,
    ONDA_DIPOLE, /* the derivative of a line source by its position, along `angle`, over vacuum's k */
    ONDA_MODE    /* of a port, coming in */
} onda_source_kind;

typedef struct onda_source {
    onda_source_kind kind;
    onda_complex amplitude;
    onda_point position;
    double angle, waist;
    onda_analytic given;
    int32_t port, index; /* of a mode, from 0 */
    /* Found when it is placed in a scene. */
    int32_t label;    /* of the medium that it lies in or comes from */
    bool is_enclosed; /* that is an object, or it is a mode, so it is no part of the incident wave */
    double k, alpha;  /* of that medium */
    double vacuum_k;
    const struct onda_source *next; /* in the same object */
} onda_source;

static inline bool onda_is_point_source(const onda_source *source)
{
    return source->kind == ONDA_LINE_SOURCE || source->kind == ONDA_DIPOLE;
}

/* Of a point source. */
onda_pole onda_source_pole(const onda_source *source);

/* Adds its field in its medium, unbounded. At a point source's own position that is NaN. */
onda_status onda_source_add(const onda_source *source, size_t count, const onda_point *at, onda_jet *sum,
                            onda_context *ctx);

/* The field of a source and of the next ones in its object. Borrows them. */
onda_analytic onda_enclosed_field(const onda_source *first);

#endif
