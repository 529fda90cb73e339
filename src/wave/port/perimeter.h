/* perimeter.h: what crosses the sides of a domain, and goes on straight beyond them for ever. */
#ifndef ONDA_WAVE_PORT_PERIMETER_H
#define ONDA_WAVE_PORT_PERIMETER_H

#include "base/memory.h"
#include "geometry/shape/shape.h"
#include "wave/medium/material.h"

/* Labels below layer_count are the background's layers, from the top, and the objects' follow. */
typedef struct {
    onda_box domain;
    int32_t layer_count, object_count;
    const double *face; /* between the layers */
    const onda_shape *const *shapes;
    const onda_material *materials; /* by label */
} onda_contents;

/* The labels along a side, by falling coordinate: y on the west and east, x on the others. The first and
 * the last have no end. */
typedef struct {
    int32_t count;
    int32_t *label;
    double *face; /* face[i] lies between label[i] and label[i + 1] */
} onda_section;

typedef struct {
    onda_contents contents;
    onda_section side[ONDA_SIDES];
    onda_box features; /* outside it nothing changes on the way out */
} onda_perimeter;

/* Takes its arrays from the arena. An object that meets a side at a slant, or that lies outside the domain,
 * is ONDA_EINPUT. */
onda_status onda_perimeter_survey(onda_perimeter *perimeter, const onda_contents *contents,
                                  onda_arena *arena);

/* An object's part of the domain, with what crosses the sides drawn out to those of `far`. The caller owns
 * *out. */
onda_status onda_perimeter_prolong(const onda_perimeter *perimeter, int32_t object, onda_box far,
                                   onda_shape **out, onda_context *ctx);

/* Whether two labels are conductors, or have the same constant eps and mu. */
bool onda_is_same_medium(const onda_contents *contents, int32_t a, int32_t b);

/* "left", "right", "bottom" or "top". */
const char *onda_side_name(int32_t side);

/* The coordinate of a side, across it. */
static inline double onda_side_level(onda_box box, int32_t side)
{
    const double level[ONDA_SIDES] = {box.x0, box.x1, box.y0, box.y1};
    return level[side];
}

/* The side that meets this one at its upper or its lower end. */
static inline int32_t onda_side_at_end(int32_t side, bool is_upper)
{
    return (side < ONDA_SOUTH ? ONDA_SOUTH : ONDA_WEST) + is_upper;
}

/* A point as a side sees it, or back: x runs across the side, and y along it. */
static inline onda_point onda_side_view(int32_t side, onda_point at)
{
    return side < ONDA_SOUTH ? at : (onda_point){at.y, at.x};
}

static inline double onda_section_top(const onda_section *section, int32_t i)
{
    return i == 0 ? INFINITY : section->face[i - 1];
}

static inline double onda_section_bottom(const onda_section *section, int32_t i)
{
    return i + 1 == section->count ? -INFINITY : section->face[i];
}

#endif
