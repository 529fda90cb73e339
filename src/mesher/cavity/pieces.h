/* pieces.h: where the vertices lie on the arcs that run through cavities.
 *
 * A piece is short for its own curvature and for the sizes asked, and not much longer than the pieces near
 * it. Where two arcs run close, each vertex faces one on the other arc, so that long thin quadrilaterals
 * fill the gap, however narrow it is. */
#ifndef ONDA_MESHER_CAVITY_PIECES_H
#define ONDA_MESHER_CAVITY_PIECES_H

#include "mesher/plan/plan.h"

/* Puts breakpoints on the loose arcs and the walls. */
onda_status onda_pieces_place(onda_plan *plan);

/* Halves the piece that holds t, if it is still as long as [t0, t1]. *is_halved is set if it can be. */
onda_status onda_pieces_halve(onda_plan *plan, int32_t arc, double t0, double t1, bool *is_halved);

/* Restores the rules after pieces were halved. */
onda_status onda_pieces_grade(onda_plan *plan);

/* The chord of the piece that starts at a breakpoint. */
double onda_piece_length(const onda_plan *plan, int32_t arc, int32_t breakpoint);

#endif
