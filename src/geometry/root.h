/* root.h: a root of a function of one variable, from a bracket. */
#ifndef ONDA_ROOT_H
#define ONDA_ROOT_H

typedef double (*onda_scalar_function)(void *state, double x);

typedef struct {
    double x, value;
} onda_sample;

/* A point within `tolerance`, or rounding, of a change of sign between a and b. f may jump. */
double onda_root(onda_scalar_function f, void *state, onda_sample a, onda_sample b, double tolerance);

#endif
