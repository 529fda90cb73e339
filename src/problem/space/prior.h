/* prior.h: element sizes and degrees chosen before any solve, from the tolerance and the local wavelength. */
#ifndef ONDA_PROBLEM_SPACE_PRIOR_H
#define ONDA_PROBLEM_SPACE_PRIOR_H

#include "problem/space/space.h"

/* The least degree that holds a wave of phase k h across an element, to a relative tolerance. */
int32_t onda_wave_degree(double phase, double tolerance);

/* The degree for a field that varies on the scale of the mesh, as it does near any feature. */
int32_t onda_static_degree(double tolerance);

/* The best k h of a rectangle with constant coefficients, and of any other element. */
double onda_rectangle_phase(double tolerance);
double onda_curved_phase(double tolerance);

/* The degree that the wave alone needs, in one direction of an element. */
int32_t onda_element_wave_degree(const onda_scales *scales, int32_t direction, double tolerance);

/* Splits the elements that are too large for their wavelength, their skin depth or the features of the data,
 * and sets every degree. */
onda_status onda_prior_space(onda_space *space, double tolerance, onda_context *ctx);

/* Splits as onda_space_split does, and lowers the degrees of the halves by what their waves no longer need.
 */
onda_status onda_space_halve(onda_space *space, const uint8_t *split, double tolerance, onda_context *ctx);

/* Sets the user's degrees. */
onda_status onda_given_space(onda_space *space, const onda_solve_options *options, onda_context *ctx);

#endif
