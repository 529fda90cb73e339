/* waveguide.h: the modes of a guide along z. */
#ifndef ONDA_STUDY_WAVEGUIDE_H
#define ONDA_STUDY_WAVEGUIDE_H

#include "problem/vector/modes.h"
#include "wave/vector/guided.h"

/* By falling Re n_eff. It borrows the section. Start it zeroed. */
typedef struct {
    ONDA_LIST(onda_guided) modes;
    ONDA_LIST(onda_setup *) setups;
    double light_line; /* the highest index at which a wave leaves the guide; 0 for a closed one */
    bool is_complete;
    onda_shortfall shortfall; /* of the mode with the largest error, if that is above the tolerance */
    onda_point worst;
} onda_guided_modes;

/* The `count` nearest to an index or, if that is NaN, the highest of those that are bound. The tolerance is
 * on n_eff. Collective. Clear *out afterwards, also on failure. */
onda_status onda_find_guided_modes(const onda_vector_section *section, int32_t count, double near,
                                   double tolerance, onda_guided_modes *out, onda_context *ctx);
void onda_guided_modes_clear(onda_guided_modes *modes);

#endif
