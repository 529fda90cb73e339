/* stretch.h: straight sides whose parameter is uneven.
 *
 * Outside a small object the field is singular at about its centre. A side that slows down near such a point
 * moves it away in the parameter: r = s^2 along a spoke nearly doubles the gain of each degree. */
#ifndef ONDA_MESHER_OGRID_STRETCH_H
#define ONDA_MESHER_OGRID_STRETCH_H

#include "mesh/bend.h"

/* On a side from -1 to 1, the parameter t lies at t + (1 - t^2) (even + odd t). */
typedef struct {
    double even, odd;
} onda_stretch;

/* The point at a part of the parameter's range. */
static inline onda_point onda_stretch_point(onda_stretch s, onda_point from, onda_point to, double part)
{
    const double t = 2 * part - 1;
    return advance(from, part + 0.5 * (1 - t * t) * (s.even + s.odd * t), minus(to, from));
}

/* The bend of the piece between two parts of that range. */
static inline onda_bend onda_stretch_bend(onda_stretch s, onda_point from, onda_point to, double first,
                                          double last)
{
    const double middle = first + last - 1, half = last - first;
    const onda_point scale = times(0.5 * half * half, minus(to, from));
    return (onda_bend){2, {times(s.even + 3 * s.odd * middle, scale), times(s.odd * half, scale)}};
}

/* The stretch with these relative speeds at t = -1, 0 and 1. */
static inline onda_stretch onda_stretch_of(const double speed[3])
{
    const double mean = (speed[0] + 4 * speed[1] + speed[2]) / 6;
    return (onda_stretch){(speed[0] - speed[2]) / (4 * mean), speed[1] / mean - 1};
}

/* A wave is best held by an even parameter, so a stretch fades on a side that is long for it. `size` is that
 * of curved elements; the constant is empirical. */
static inline onda_stretch onda_stretch_faded(onda_stretch s, double length, double size)
{
    const double share = 1 / (1 + 6 * (length / size) * (length / size));
    return (onda_stretch){share * s.even, share * s.odd};
}

#endif
