/* spline.h: plane curves as piecewise Chebyshev series on 0 <= t <= 1. */
#ifndef ONDA_GEOMETRY_CURVE_SPLINE_H
#define ONDA_GEOMETRY_CURVE_SPLINE_H

#include "geometry/curve/path.h"
#include "geometry/plane.h"

enum {
    ONDA_PANEL_SAMPLES = 32, /* from which a panel is fitted */
    ONDA_PANEL_TERMS = 24,   /* that it may keep; the others measure its error */
    ONDA_PANEL_ORDERS = 4    /* the curve, and three derivatives */
};

/* The derivative of order m is the sum of coefficient[m][k] T_k(x), as x in [-1, 1] covers [t0, t1]. */
typedef struct {
    double t0, t1;
    int32_t term_count;
    onda_point coefficient[ONDA_PANEL_ORDERS][ONDA_PANEL_TERMS];
} onda_panel;

/* Where sample j lies in (0, 1), ascending: the zeros of a Chebyshev polynomial. */
double onda_panel_node(int32_t j);

/* Interpolates the samples on [t0, t1], without the terms that are well below the tolerance.
 * Returns the largest term that did not fit. */
double onda_panel_fit(onda_panel *panel, double t0, double t1, const onda_point *samples, double tolerance);

/* Sets the derivatives' coefficients from the curve's. */
void onda_panel_differentiate(onda_panel *panel);

/* The error that the rounding of t alone causes in the panel's points. */
static inline double onda_panel_jitter(const onda_panel *panel)
{
    return 2 * DBL_EPSILON * panel->t1 * norm(panel->coefficient[1][0]);
}

/* derivative[m] for m < order_count. */
void onda_panel_at(const onda_panel *panel, double t, int32_t order_count, onda_point *derivative);

typedef struct {
    int32_t references, panel_count;
    bool is_closed; /* then it has period 1 */
    onda_panel *panels;
} onda_spline;

/* Halves panels until each is within the tolerance. If one narrower than `least_width` is not, or they grow
 * too many, it returns ONDA_ECONVERGE without recording it, and *trouble is the t where that happened. */
typedef struct {
    onda_path_function path;
    void *state;
    bool is_closed;
    double tolerance, least_width;
} onda_spline_options;

onda_status onda_spline_fit(const onda_spline_options *options, onda_spline **out, double *trouble,
                            onda_context *ctx);
onda_spline *onda_spline_retain(onda_spline *spline); /* accepts NULL */
void onda_spline_release(onda_spline *spline);        /* accepts NULL */

/* Removes the jumps in position and velocity that the fit leaves between panels, and makes an open spline end
 * at ends[0] and ends[1].
 */
void onda_spline_weld(onda_spline *spline, const onda_point *ends);

/* Samples the path on [t0, t1] and fits one panel; *error is what onda_panel_fit returns. */
onda_status onda_spline_sample(const onda_spline_options *options, double t0, double t1, onda_panel *panel,
                               double *error, onda_context *ctx);

/* The last of the ascending panels that starts at or before t, or else the first. */
const onda_panel *onda_panel_holding(const onda_panel *panels, int32_t count, double t);

#endif
