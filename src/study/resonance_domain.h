/* resonance_domain.h: the mesh of a scene for its resonances, with a PML that serves a rectangle of complex
 * k.
 *
 * A period gets a PML above and below, since the exact condition has a branch point for each order. */
#ifndef ONDA_STUDY_RESONANCE_DOMAIN_H
#define ONDA_STUDY_RESONANCE_DOMAIN_H

#include "study/resonances.h"
#include "wave/exterior/exterior.h"

/* The caller owns *out, which is NULL on failure. */
onda_status onda_resonance_domain(const onda_resonance_search *search, onda_surroundings *surroundings,
                                  onda_mesh **out, onda_context *ctx);

#endif
