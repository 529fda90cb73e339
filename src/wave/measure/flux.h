/* flux.h: the power that leaves a shape. */
#ifndef ONDA_WAVE_MEASURE_FLUX_H
#define ONDA_WAVE_MEASURE_FLUX_H

#include "field/field.h"
#include "wave/scene/scene.h"

/* The integral of -Im(conj(u) n . alpha grad u) round the shape. `accuracy` is the field's own, relative. */
onda_status onda_flux(const onda_scene *scene, const onda_field *total, const onda_shape *shape,
                      double accuracy, double *out, onda_context *ctx);

#endif
