#include "wave/measure/flux.h"

#include <float.h>

#include "spectral/legendre.h"

enum { POINTS = 12, DEEPEST = 40, MOST_PANELS = 10000000 };
enum { MOST_HALVINGS = 2000, MOST_CROSSINGS = 200 }; /* for each first panel */

typedef struct {
    const onda_scene *scene;
    const onda_field *total;
    const onda_arc *arc;
    double node[POINTS], weight[POINTS];
    double inset; /* points move inside by this, so that a shape on an interface sees one side of it */
    onda_flux_nodes *nodes; /* NULL, or where the rule is noted */
    onda_context *ctx;
} integrator;

/* A stretch of an arc, with the integral of the flux and of its magnitude's bound |u| |alpha du/dn|. */
typedef struct {
    double from, to, flux, size;
} panel;

/* n . alpha grad u; zero in a conductor. */
static onda_status normal_flux(const integrator *w, const onda_place *place, onda_jet u, onda_point normal,
                               onda_complex *out)
{
    if (place->label == ONDA_OUTSIDE)
        return onda_fail(w->ctx, ONDA_EINPUT, "the point (%.12g, %.12g) is outside the domain", place->at.x,
                         place->at.y);
    onda_region region;
    ONDA_TRY(onda_material_region(&w->scene->materials[place->label], &region, w->ctx));
    onda_coefficients c = region.constant;
    if (region.sample) ONDA_TRY(region.sample(region.state, 1, &place->at, &c, w->ctx));
    const onda_complex *alpha = c.value;
    *out = normal.x * (alpha[ONDA_XX] * u.dx + (alpha[ONDA_XY] + region.gyration) * u.dy) +
           normal.y * ((alpha[ONDA_XY] - region.gyration) * u.dx + alpha[ONDA_YY] * u.dy);
    return ONDA_OK;
}

/* Just inside the arc at t. The normal points out, and is as long as the arc's velocity. */
static onda_point point_at(const integrator *w, double t, onda_point *normal)
{
    onda_point velocity;
    const onda_point at = onda_arc_at(w->arc, t, &velocity, NULL);
    *normal = times(w->arc->left == ONDA_OUTSIDE ? 1 : -1, left_of(velocity));
    return advance(at, -w->inset, unit(*normal));
}

static onda_place place_at(const integrator *w, double t, onda_point *normal)
{
    return onda_field_find(w->total, point_at(w, t, normal));
}

static onda_status note(const integrator *w, double t, double weight, int32_t end)
{
    if (!w->nodes) return ONDA_OK;
    onda_flux_node node = {.end = w->arc->left == ONDA_OUTSIDE ? -end : end};
    node.at = point_at(w, t, &node.normal);
    node.normal = times(weight, node.normal);
    return ONDA_APPEND(*w->nodes, node, w->ctx);
}

static onda_status integrate(const integrator *w, panel *p)
{
    const double half = (p->to - p->from) / 2;
    onda_point normal[POINTS]; /* times the length that the node stands for */
    onda_place places[POINTS];
    onda_jet jets[POINTS];
    for (int32_t i = 0; i < POINTS; i++) {
        places[i] = place_at(w, p->from + half * (1 + w->node[i]), &normal[i]);
        normal[i] = times(half * w->weight[i], normal[i]);
    }
    ONDA_TRY(onda_field_jets(w->total, POINTS, places, jets, w->ctx));
    for (int32_t i = 0; i < POINTS; i++) {
        onda_complex flux;
        ONDA_TRY(normal_flux(w, &places[i], jets[i], normal[i], &flux));
        p->flux -= cimag(conj(jets[i].value) * flux);
        p->size += cabs(jets[i].value) * cabs(flux);
    }
    return ONDA_OK;
}

/* Halves a panel until its halves agree with it. */
static onda_status integrate_adaptively(const integrator *w, double from, double to, double accuracy,
                                        double allowed, double *sum)
{
    panel stack[DEEPEST + 2] = {{from, to, 0, 0}};
    ONDA_TRY(integrate(w, &stack[0]));
    for (int32_t depth = 1, halvings = 0; depth > 0; halvings++) {
        const panel whole = stack[--depth];
        const double middle = (whole.from + whole.to) / 2;
        panel left = {whole.from, middle, 0, 0}, right = {middle, whole.to, 0, 0};
        ONDA_TRY(integrate(w, &left));
        ONDA_TRY(integrate(w, &right));
        const double change = fabs(left.flux + right.flux - whole.flux);
        if (change <= fmax(allowed, accuracy * (left.size + right.size))) {
            *sum += left.flux + right.flux;
            const double half = middle - whole.from;
            for (int32_t i = 0; i < POINTS; i++)
                ONDA_TRY(note(w, middle + half * w->node[i], half * w->weight[i], 0));
        } else if (isfinite(change) && halvings < MOST_HALVINGS &&
                   whole.to - whole.from > ldexp(to - from, -DEEPEST)) {
            stack[depth++] = right;
            stack[depth++] = left;
        } else {
            const onda_point at = onda_arc_at(w->arc, middle, NULL, NULL);
            return onda_fail(w->ctx, ONDA_EINPUT,
                             "the flux is singular near (%g, %g): move the shape's boundary off the source "
                             "or corner there",
                             at.x, at.y);
        }
    }
    return ONDA_OK;
}

/* The end of the stretch from `from` that stays in one element, void or layer. */
static double next_boundary(const integrator *w, double from, double to, double step)
{
    onda_point normal;
    const onda_place first = place_at(w, from + step, &normal);
    double inside = from + step, beyond = to;
    for (double t = to - step; t > inside && beyond - inside > step; t = (inside + beyond) / 2) {
        const onda_place here = place_at(w, t, &normal);
        *(here.element == first.element && here.label == first.label ? &inside : &beyond) = t;
    }
    return beyond;
}

/* The flux jumps where the path crosses an interface, and halving may not notice a jump near a panel's end.
 */
static onda_status integrate_by_element(const integrator *w, double from, double to, double accuracy,
                                        double *sum)
{
    panel whole = {from, to, 0, 0};
    ONDA_TRY(integrate(w, &whole));
    const double step = 1e-13 * (to - from) + 4 * DBL_EPSILON * fmax(fabs(from), fabs(to));
    for (int32_t count = 1; from < to; count++) {
        const double end = count < MOST_CROSSINGS ? next_boundary(w, from, to, step) : to;
        ONDA_TRY(integrate_adaptively(w, from, end, accuracy, accuracy * whole.size, sum));
        ONDA_TRY(note(w, from + step, 0, -1));
        ONDA_TRY(note(w, fmax(end - 2 * step, from + step), 0, 1));
        from = end;
    }
    return ONDA_OK;
}

static onda_status integrate_arcs(integrator *w, const onda_arrangement *outline, double accuracy,
                                  double *sum)
{
    w->inset = 10 * outline->resolution;
    for (w->arc = outline->arcs; w->arc < outline->arcs + outline->arc_count; w->arc++) {
        const onda_box own = w->arc->bounds;
        const double phase =
            onda_largest_wavenumber(&w->scene->background) * (own.x1 - own.x0 + own.y1 - own.y0);
        if (phase > MOST_PANELS)
            return onda_fail(
                w->ctx, ONDA_ELIMIT,
                "the shape of a flux is %.3g wavelengths across, which is too many; a smaller one "
                "round the same objects and sources has the same flux",
                phase / (2 * ONDA_PI));
        const int32_t panels = 4 + (int32_t)phase;
        const double step = (w->arc->t1 - w->arc->t0) / panels;
        for (int32_t i = 0; i < panels; i++) {
            ONDA_TRY(
                integrate_by_element(w, w->arc->t0 + i * step, w->arc->t0 + (i + 1) * step, accuracy, sum));
            ONDA_TRY(onda_progress(w->ctx, "integrating the flux", -1));
        }
    }
    return ONDA_OK;
}

static onda_status integrate_shape(integrator w, const onda_shape *shape, double accuracy, double *out)
{
    onda_gauss(POINTS, w.node, w.weight);
    onda_arrangement *outline;
    ONDA_TRY(onda_arrangement_new(shape, 0, NULL, 0, NULL, &outline, w.ctx));
    *out = 0;
    const onda_status status = integrate_arcs(&w, outline, fmin(fmax(accuracy, 1e-11), 1e-6), out);
    onda_arrangement_release(outline);
    return status;
}

onda_status onda_flux(const onda_scene *scene, const onda_field *total, const onda_shape *shape,
                      double accuracy, double *out, onda_context *ctx)
{
    return integrate_shape((integrator){.scene = scene, .total = total, .ctx = ctx}, shape, accuracy, out);
}

onda_status onda_flux_rule(const onda_scene *scene, const onda_field *total, const onda_shape *shape,
                           double accuracy, onda_flux_nodes *out, onda_context *ctx)
{
    const integrator w = {.scene = scene, .total = total, .nodes = out, .ctx = ctx};
    return integrate_shape(w, shape, accuracy, &(double){0});
}
