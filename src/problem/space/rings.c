#include "problem/space/rings.h"

#include "geometry/plane.h"
#include "problem/space/prior.h"

/* The first ring's depth, and the factor by which each further one ends deeper. */
static const double FIRST_DEPTH = 1.3, GROWTH = 4;

/* |s| times a ring's depth, past which an oscillating field would need too high a degree. */
static const double MOST_PHASE = 24;

/* Below this real part a field hardly decays toward the corner, and no depth is enough. */
static const double LEAST_DECAY = 2e-3;

/* The curl's weight changes by exp(2 d) across a ring of depth d. These bound d, near the base and far down.
 */
static const double VECTOR_RING[2] = {2.6, 5};

enum { MOST_DEGREE = 30 };

/* Shares of the tolerance: for a ring's own error, and for what the speck reflects, which many corners add
 * up. */
static const double RING_SHARE = 0.15, SPECK_SHARE = 0.005;

/* The ratio of each power of r to the last, in the field of a corner some way beyond the fan; empirical. */
static const double NEXT_CORNER = 0.4;

/* A speck of radius e turns (r/l)^s into (e/l)^s (e/r)^s more, and so it does the smooth part, with s = 1.
 * That must be small at the corner's radius, and beside the speck itself, where a larger error is allowed. */
double onda_fan_depth(const onda_problem *problem, const onda_corner *corner, double tolerance)
{
    if (creal(corner->exponent) < LEAST_DECAY) return GROWTH * FIRST_DEPTH;
    const double s = fmin(creal(corner->exponent), 1), allowed = log(SPECK_SHARE * tolerance);
    const double scale = log(onda_corner_scale(problem)), radius = log(onda_corner_radius(problem));
    const double speck =
        fmin((allowed / s + scale + radius) / 2, (log(0.1 * tolerance) + s * scale + radius / 2) / (s + 0.5));
    /* The speck of a point load is not watched by the estimate, so it is made far smaller than it need be. */
    if (corner->has_point_load) return fmax(log(corner->radius) - speck, 0) - log(tolerance) / 2 + 7;
    /* A boundary's load within the speck is lost, which no estimate sees, so it is kept down to rounding. */
    return fmax(log(corner->radius) - fmin(speck, corner->is_loaded ? log(1e-13) + scale : INFINITY),
                FIRST_DEPTH);
}

/* The error falls as exp(-2 s d). */
double onda_deeper_fan(const onda_corner *corner, double gain)
{
    const double s = fmin(creal(corner->exponent), 1);
    return s < LEAST_DECAY ? corner->depth
                           : corner->depth + 1 + fmin(log(gain) / (1.5 * s), 3 * corner->depth + 10);
}

onda_rings onda_plan_rings(const onda_corner *corner, double depth)
{
    onda_rings rings = {0};
    const double longest = MOST_PHASE / fmax(fabs(cimag(corner->exponent)), 1e-9);
    for (double at = corner->depth; at < depth && rings.count < ONDA_MOST_RINGS;) {
        const double start = at, end = at == 0 ? FIRST_DEPTH : GROWTH * at;
        at = fmin(depth < 1.3 * end ? depth : end, at + longest);
        if (corner->is_vector) at = fmin(at, start + clamp(0.6 * start, VECTOR_RING[0], VECTOR_RING[1]));
        rings.depth[rings.count++] = at;
    }
    return rings;
}

/* About the Legendre coefficient n of exp(z (x - 1)), by Debye's form of (2n + 1) i_n(z). */
static double exponential_coefficient(int32_t n, onda_complex z)
{
    const double order = n + 0.5;
    if (fabs(cimag(z)) >= order) return 1;
    if (cimag(z) == 0) {
        const double x = creal(z), w = sqrt(order * order + x * x);
        return order / sqrt(x * w) * exp(w - x + order * log(x / (order + w)));
    }
    const onda_complex w = csqrt(order * order + z * z);
    return order / sqrt(cabs(z * w)) * exp(creal(w - z) + order * log(cabs(z / (order + w))));
}

/* Raises a degree until amplitude exp(z (x - 1)) is held to within 1. */
static int32_t hold_exponential(int32_t degree, double amplitude, onda_complex z)
{
    while (degree < MOST_DEGREE && amplitude > 1 && amplitude * exponential_coefficient(degree + 1, z) > 1)
        degree++;
    return degree;
}

/* Of a ring's own error. Within the corner's radius it may be larger, as long as its square is small. */
static double allowed_error(const onda_problem *problem, double radius, double tolerance)
{
    return fmin(RING_SHARE * tolerance * fmax(1, sqrt(onda_corner_radius(problem) / radius)),
                0.03 * sqrt(tolerance));
}

static double singular_amplitude(const onda_problem *problem, const onda_corner *corner, double depth)
{
    return corner->amplitude *
           exp(creal(corner->exponent) * (fmin(log(corner->radius / onda_corner_scale(problem)), 0) - depth));
}

/* The field is taken as r^s, plus powers r^m whose amplitudes are a wave's, or fall as those of the next
 * corner. */
int32_t onda_radial_degree(const onda_problem *problem, const onda_corner *corner, const double depth[2],
                           double tolerance)
{
    const double shrink = exp(-depth[0]), radius = corner->radius * shrink, half = (depth[1] - depth[0]) / 2;
    const double allowed = allowed_error(problem, radius, tolerance);
    int32_t degree =
        hold_exponential(4, singular_amplitude(problem, corner, depth[0]) / allowed, corner->exponent * half);
    double wave = 1,
           near = pow(fmin(corner->radius / onda_corner_scale(problem), 1), fmin(creal(corner->exponent), 1));
    for (int32_t m = 1; m <= 24; m++) {
        wave *= corner->k * radius / m;
        near *= NEXT_CORNER * shrink;
        degree = hold_exponential(degree, (wave + near) / allowed, m * half);
    }
    while (corner->is_vector && degree < MOST_DEGREE &&
           onda_missed_curl(2 * half, degree) * radius > allowed * problem->length)
        degree++;
    return degree;
}

/* Along a sector's base, r^s has a branch point where r^2 vanishes. */
int32_t onda_angular_degree(const onda_space *space, int32_t element, const onda_corner *corner,
                            double tolerance)
{
    const onda_ring_place place = onda_ring_place_of(space->mesh, element);
    const double allowed = allowed_error(space->problem, corner->radius * exp(-place.depth[0]), tolerance);
    onda_frame f;
    onda_mesh_map(space->mesh, element, 1, (double[]){1}, 1, (double[]){0}, &f);
    const onda_complex apex = onda_complex_of(f.du.x, f.du.y) / onda_complex_of(f.dv.x, f.dv.y) * 2 /
                              (place.depth[1] - place.depth[0]);
    const double rho = fmax(onda_bernstein(apex), 1.3),
                 turn = fmin(2 * fabs(cimag(corner->exponent)) / cabs(apex), 6);
    const double strength =
        corner->has_point_load ? 1 : singular_amplitude(space->problem, corner, place.depth[0]);
    const double amplitude = 2 * strength / allowed;
    int32_t degree =
        onda_max(onda_wave_degree(space->scales[element].phase[1], allowed), place.depth[0] == 0 ? 5 : 4);
    while (degree < MOST_DEGREE && amplitude * pow(rho, turn - degree) > degree * degree) degree++;
    return onda_min(degree, MOST_DEGREE);
}
