/* numbers.h: complex numbers, points and boxes. */
#ifndef ONDA_NUMBERS_H
#define ONDA_NUMBERS_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ONDA_PI 3.14159265358979323846

typedef double complex onda_complex;

typedef struct {
    double x, y;
} onda_point;

typedef struct {
    double x0, x1, y0, y1;
} onda_box;

/* The sides of a box, as an element's: side / 2 is the axis across it. */
enum { ONDA_WEST, ONDA_EAST, ONDA_SOUTH, ONDA_NORTH, ONDA_SIDES };

/* How far a point lies beyond a side of a box; negative on its inner side. */
static inline double onda_beyond(onda_box box, int32_t side, onda_point at)
{
    const double beyond[ONDA_SIDES] = {box.x0 - at.x, at.x - box.x1, box.y0 - at.y, at.y - box.y1};
    return beyond[side];
}

/* re + j im, also when a part is infinite or NaN. */
static inline onda_complex onda_complex_of(double re, double im)
{
    const union {
        double parts[2];
        onda_complex z;
    } value = {{re, im}};
    return value.z;
}

static inline double onda_abs2(onda_complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* How many pieces of at most `size` make up `count`. */
static inline int32_t onda_divide_up(int32_t count, int32_t size)
{
    return (count + size - 1) / size;
}

static inline int32_t onda_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t onda_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

#endif
