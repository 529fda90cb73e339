/* sweep.h: radar cross sections for many plane waves on one factorisation. */
#ifndef ONDA_STUDY_SWEEP_H
#define ONDA_STUDY_SWEEP_H

#include "study/scattering.h"
#include "wave/measure/far_field.h"

typedef struct {
    const onda_background *background;
    onda_bandwidth band;
    int32_t incident_count, observed_count;
    const double *incident, *observed; /* the directions in which the waves travel */
    bool is_paired;                    /* wave i is observed at angle i only */
} onda_sweep;

/* 2 pi |F|^2: rcs[i * observed_count + o], or rcs[i] if paired. However many waves there are, at most
 * 2 order + 1 are solved for, and the rest are interpolated in angle. Collective. */
onda_status onda_sweep_rcs(onda_scattering *scattering, const onda_sweep *sweep, double *rcs,
                           onda_context *ctx);

#endif
