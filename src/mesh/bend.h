/* bend.h: how a piece of an arc departs from its chord.
 *
 * With t in (-1, 1) affine in the arc's parameter, the velocity is expanded as x'(t) = sum c_k P_k(t). Then
 *
 *   x(t) = chord(t) + (1 - t^2) phi(t),   phi = -sum_{k >= 1} c_k P_k' / (k (k + 1)),
 *
 * so the ends are exact, and a small piece far from the origin loses no digits. The c_k fall off faster than
 * 4^-k on any piece that is accepted, which makes it safe to keep phi in powers of t. */
#ifndef ONDA_MESH_BEND_H
#define ONDA_MESH_BEND_H

#include "geometry/arrangement/arrangement.h"
#include "mesh/plane.h"

enum { ONDA_BEND_NODES = 20 };

typedef struct {
    int32_t count;                   /* 0 if it is straight */
    onda_point phi[ONDA_BEND_NODES]; /* zero from `count` on */
} onda_bend;

typedef struct {
    double node[ONDA_BEND_NODES];
    double analysis[ONDA_BEND_NODES][ONDA_BEND_NODES]; /* c_k from the velocity at node i */
    double powers[ONDA_BEND_NODES][ONDA_BEND_NODES];   /* c_k's share of the coefficient of t^i */
} onda_bend_rule;

void onda_bend_rule_init(onda_bend_rule *rule);

/* False if the series has not fallen to about 1e-12 of the piece's length. t0 > t1 is allowed. */
bool onda_bend_fit(const onda_bend_rule *rule, const onda_arc *arc, double t0, double t1, onda_bend *bend);

/* A bend that is followed forward (direction 1) or backward (-1). NULL is straight. */
typedef struct {
    const onda_bend *bend;
    double direction;
} onda_course;

/* phi(t) along a curved course, and its derivative. Even and odd powers are summed side by side. */
static inline onda_point onda_course_factor(onda_course course, double t, onda_point *slope)
{
    const double s = course.direction * t, s2 = s * s;
    onda_point even = {0}, odd = {0}, even_slope = {0}, odd_slope = {0}; /* in s^2 */
    for (int32_t i = (course.bend->count - 1) / 2 * 2; i >= 0; i -= 2) {
        even_slope = advance(even, s2, even_slope);
        odd_slope = advance(odd, s2, odd_slope);
        even = advance(course.bend->phi[i], s2, even);
        odd = advance(course.bend->phi[i + 1], s2, odd);
    }
    *slope = times(course.direction, advance(odd, 2 * s, advance(even_slope, s, odd_slope)));
    return advance(even, s, odd);
}

/* The departure (1 - t^2) phi(t), and its derivative. */
static inline onda_point onda_course_offset(onda_course course, double t, onda_point *slope)
{
    if (!course.bend) return *slope = (onda_point){0, 0};
    const double bubble = (1 - t) * (1 + t);
    const onda_point phi = onda_course_factor(course, t, slope);
    *slope = advance(times(bubble, *slope), -2 * t, phi);
    return times(bubble, phi);
}

/* The unit tangent at t of the course along a chord. */
onda_point onda_course_tangent(onda_course course, onda_point chord, double t);

#endif
