/* sliver.h: the parts of shapes that have a real thickness, but too small a one for a chart to keep.
 *
 * The strands of one edge lie within the resolution of each other. Where they are farther apart than the
 * errors in their numbers can explain, the layer between them was meant, and it has a label of its own. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_SLIVER_H
#define ONDA_GEOMETRY_ARRANGEMENT_SLIVER_H

#include "base/list.h"
#include "base/numbers.h"

typedef struct {
    onda_point at;
    onda_box bounds;
    double thickness;  /* 0 if rounding has closed a primitive */
    int32_t label;     /* which differs from those beside it */
    int32_t beside[2]; /* the labels that the chart lets meet in its place */
    bool is_primitive; /* both its faces belong to one primitive */
    bool is_needle;    /* both belong to one ellipse */
} onda_sliver;

/* Start it zeroed, and free list.at. */
typedef struct {
    ONDA_LIST(onda_sliver) list;
    double safe_thickness; /* one that the chart would keep */
} onda_slivers;

/* Records that a sliver, which `name` describes, is too thin. */
static inline onda_status onda_refuse_sliver(const char *name, onda_point at, double safe_thickness,
                                             onda_context *ctx)
{
    return onda_fail(ctx, ONDA_EINPUT,
                     "%s is too thin to resolve at (%.6g, %.6g): make it at least %.2g thick", name, at.x,
                     at.y, safe_thickness);
}

#endif
