/* shapes.h: shapes for tests, as expressions. Each lives until the pool is drained. */
#ifndef ONDA_TESTS_SHAPES_H
#define ONDA_TESTS_SHAPES_H

#include "geometry/arrangement/arrangement.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/shape/primitives.h"
#include "support.h"

typedef struct {
    onda_context ctx;
    onda_shape *made, *shapes[256];
    int32_t count;
} pool;

/* Makes the call, which ends with these two arguments, and gives its shape. */
#define INTO(p) &(p)->made, &(p)->ctx
#define KEEP(p, call) (assert_ok(call, &(p)->ctx), keep_made(p))

static inline const onda_shape *keep_made(pool *p)
{
    assert_true((size_t)p->count < sizeof p->shapes / sizeof(onda_shape *));
    return p->shapes[p->count++] = p->made;
}

static inline void drain(pool *p)
{
    while (p->count > 0) onda_shape_release(p->shapes[--p->count]);
}

static inline const onda_shape *disc(pool *p, double x, double y, double radius)
{
    return KEEP(p, onda_shape_circle((onda_point){x, y}, radius, INTO(p)));
}

static inline const onda_shape *ellipse(pool *p, double a, double b)
{
    return KEEP(p, onda_shape_ellipse((onda_point){0, 0}, a, b, INTO(p)));
}

static inline const onda_shape *block(pool *p, double x0, double x1, double y0, double y1, double rounding)
{
    return KEEP(p, onda_shape_rectangle((onda_box){x0, x1, y0, y1}, rounding, INTO(p)));
}

static inline const onda_shape *combined(pool *p, const onda_shape *a, onda_boolean operation,
                                         const onda_shape *b)
{
    return KEEP(p, onda_shape_combine(operation, a, b, INTO(p)));
}

static inline const onda_shape *placed(pool *p, const onda_shape *shape, double angle, double x, double y)
{
    const onda_shape *turned = KEEP(p, onda_shape_rotate(shape, angle, INTO(p)));
    return KEEP(p, onda_shape_translate(turned, (onda_point){x, y}, INTO(p)));
}

/* r = radius (1 + depth cos(petals angle)), whose area is pi radius^2 (1 + depth^2 / 2). */
typedef struct {
    double radius, depth, petals;
} flower;

static inline onda_status flower_at(void *state, double t, onda_point *at, onda_context *ctx)
{
    (void)ctx;
    const flower *f = state;
    const double angle = 2 * ONDA_PI * t, r = f->radius * (1 + f->depth * cos(f->petals * angle));
    *at = (onda_point){r * cos(angle), r * sin(angle)};
    return ONDA_OK;
}

static inline double area_of(pool *p, const onda_shape *shape)
{
    double area;
    assert_ok(onda_shape_area(shape, &area, &p->ctx), &p->ctx);
    return area;
}

static inline onda_arrangement *arranged(pool *p, const onda_shape *domain, int32_t count,
                                         const onda_shape *const *regions)
{
    onda_arrangement *arrangement;
    assert_ok(onda_arrangement_new(domain, count, regions, 0, NULL, &arrangement, &p->ctx), &p->ctx);
    return arrangement;
}

#endif
