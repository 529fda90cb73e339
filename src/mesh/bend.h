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

#include "geometry/arrangement.h"

enum { ONDA_BEND_NODES = 20 };

typedef struct {
    int32_t count; /* 0 if it is straight */
    onda_point phi[ONDA_BEND_NODES - 1];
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

/* phi(t) along the course, and its derivative. */
onda_point onda_course_factor(onda_course course, double t, onda_point *slope);

/* The departure (1 - t^2) phi(t), and its derivative. */
onda_point onda_course_offset(onda_course course, double t, onda_point *slope);

/* The unit tangent at t of the course along a chord. */
onda_point onda_course_tangent(onda_course course, onda_point chord, double t);

#endif
