/* outline.h: the boundary of part of an arrangement, as closed loops, and points at equal steps along it. */
#ifndef ONDA_OUTLINE_H
#define ONDA_OUTLINE_H

#include "geometry/arrangement/arrangement.h"

/* An arc, followed from t = from to t = to, which keeps the chosen part on the left. */
typedef struct {
    const onda_arc *arc;
    double from, to;
    bool starts_loop;
} onda_leg;

/* The loops round the labels for which is_chosen(state, label) holds; ONDA_OUTSIDE is never chosen.
 * The caller frees *legs with onda_free. They borrow the arrangement's arcs. */
onda_status onda_outline_legs(const onda_arrangement *arrangement, bool (*is_chosen)(const void *, int32_t),
                              const void *state, onda_leg **legs, int32_t *count, onda_context *ctx);

/* count >= 2 points at equal steps of arc length s along the domain's boundary, with the domain on the
 * left. It goes once round the loop that passes nearest to `start`, from that place, then round any others.
 */
onda_status onda_outline_sample(const onda_arrangement *arrangement, onda_point start, int32_t count,
                                double *s, onda_point *at, onda_context *ctx);

#endif
