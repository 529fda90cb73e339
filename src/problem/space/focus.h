/* focus.h: the degrees that curved boundaries demand of the elements around them.
 *
 * Continued across a curved boundary, a field is singular at a circle's centre, or at an ellipse's foci.
 * Continue an element's side to the complex parameter t at which it meets such a point. The coefficients
 * along it decay as rho^-p, where rho is the sum of the semi-axes of the ellipse through t whose foci are -1
 * and 1. */
#ifndef ONDA_PROBLEM_SPACE_FOCUS_H
#define ONDA_PROBLEM_SPACE_FOCUS_H

#include "problem/space/space.h"

/* Raises degrees until the nearest such points cost less than the tolerance. */
onda_status onda_resolve_foci(onda_space *space, double tolerance, onda_context *ctx);

#endif
