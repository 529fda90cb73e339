/* homogeneous.h: one material everywhere. */
#ifndef ONDA_WAVE_BACKGROUND_HOMOGENEOUS_H
#define ONDA_WAVE_BACKGROUND_HOMOGENEOUS_H

#include "wave/background/background.h"
#include "wave/medium/material.h"

/* ONDA_EINPUT unless the material is constant, isotropic and lossless. */
onda_status onda_homogeneous_background(const onda_material *material, onda_background *out,
                                        onda_context *ctx);

#endif
