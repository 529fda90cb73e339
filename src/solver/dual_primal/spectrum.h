/* spectrum.h: for studying the method. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_SPECTRUM_H
#define ONDA_SOLVER_DUAL_PRIMAL_SPECTRUM_H

#include "solver/dual_primal/system.h"

/* The eigenvalues of the preconditioned operator, by a dense solver on one rank. Free *out with onda_free. */
onda_status onda_system_spectrum(const onda_system *system, onda_complex **out, int32_t *count,
                                 onda_context *ctx);

#endif
