/* root.h: roots of functions of one variable. */
#ifndef ONDA_ROOT_H
#define ONDA_ROOT_H

#include "base/context.h"

typedef double (*onda_scalar_function)(void *state, double x);

typedef struct {
    double x, value;
} onda_graph_point;

/* A point within `tolerance`, or rounding, of a change of sign between a and b. f may jump. */
double onda_root(onda_scalar_function f, void *state, onda_graph_point a, onda_graph_point b,
                 double tolerance);

/* A function and its first two derivatives at x. Only their signs and roots matter, so any functions that
 * share those will do. */
typedef struct {
    double x, value[3];
} onda_taylor;

typedef struct {
    onda_taylor (*expand)(void *state, double x);
    onda_status (*found)(void *state, const onda_taylor *root, int order); /* a root of that derivative */
    void *state;
    double tolerance;
} onda_root_search;

/* Finds the roots between two samples, each kind in order. By Rolle's theorem the roots of a derivative
 * separate those of the function, so none is missed if the second derivative has one root at most. */
onda_status onda_roots_between(const onda_root_search *search, const onda_taylor *from,
                               const onda_taylor *to);

/* The same on each of `count` equal intervals from x0 to x1. */
onda_status onda_roots_among(const onda_root_search *search, double x0, double x1, int count);

#endif
