#include "wave/measure/flux.h"

#include "spectral/legendre.h"

enum { POINTS = 12, DEEPEST = 40, MOST_PANELS = 10000000, MOST_HALVINGS = 2000 /* for each first panel */ };

typedef struct {
    const onda_scene *scene;
    const onda_field *total;
    const onda_arc *arc;
    double node[POINTS], weight[POINTS];
    double inset; /* points move inside by this, so that a shape on an interface sees one side of it */
    onda_context *ctx;
} integrator;

/* A stretch of an arc, with the integral of the flux and of its magnitude's bound |u| |alpha du/dn|. */
typedef struct {
    double from, to, flux, size;
} panel;

/* u and n . alpha grad u, both from one element; zero in a conductor. */
static onda_status sample(const integrator *w, onda_point at, onda_point normal, onda_complex *value,
                          onda_complex *flux)
{
    onda_jet total;
    int32_t label;
    *value = *flux = 0;
    ONDA_TRY(onda_field_probe(w->total, at, &total, &label, w->ctx));
    if (w->scene->materials[label].is_conductor) return ONDA_OK;
    onda_region region;
    ONDA_TRY(onda_material_region(&w->scene->materials[label], &region, w->ctx));
    onda_coefficients c = region.constant;
    if (region.sample) ONDA_TRY(region.sample(region.state, 1, &at, &c, w->ctx));
    const onda_complex dx = total.dx, dy = total.dy, *alpha = c.value;
    *value = total.value;
    *flux = normal.x * (alpha[ONDA_XX] * dx + alpha[ONDA_XY] * dy) +
            normal.y * (alpha[ONDA_XY] * dx + alpha[ONDA_YY] * dy);
    return ONDA_OK;
}

static onda_status integrate(const integrator *w, panel *p)
{
    const double half = (p->to - p->from) / 2, outward = w->arc->left == ONDA_OUTSIDE ? -1 : 1;
    for (int32_t i = 0; i < POINTS; i++) {
        onda_point velocity;
        const onda_point at = onda_arc_at(w->arc, p->from + half * (1 + w->node[i]), &velocity, NULL);
        const double speed = hypot(velocity.x, velocity.y), length = speed * half * w->weight[i];
        const onda_point normal = {outward * velocity.y / speed, -outward * velocity.x / speed};
        onda_complex value, flux;
        ONDA_TRY(sample(w, (onda_point){at.x - w->inset * normal.x, at.y - w->inset * normal.y}, normal,
                        &value, &flux));
        p->flux -= length * cimag(conj(value) * flux);
        p->size += length * cabs(value) * cabs(flux);
    }
    return ONDA_OK;
}

/* Halves a panel until its halves agree with it. The flux jumps where the path crosses an interface. */
static onda_status integrate_adaptively(const integrator *w, double from, double to, double accuracy,
                                        double *sum)
{
    panel stack[DEEPEST + 2] = {{from, to, 0, 0}};
    ONDA_TRY(integrate(w, &stack[0]));
    const double allowed = accuracy * stack[0].size;
    for (int32_t depth = 1, halvings = 0; depth > 0; halvings++) {
        const panel whole = stack[--depth];
        const double middle = (whole.from + whole.to) / 2;
        panel left = {whole.from, middle, 0, 0}, right = {middle, whole.to, 0, 0};
        ONDA_TRY(integrate(w, &left));
        ONDA_TRY(integrate(w, &right));
        const double change = fabs(left.flux + right.flux - whole.flux);
        if (change <= fmax(allowed, accuracy * (left.size + right.size))) {
            *sum += left.flux + right.flux;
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
                integrate_adaptively(w, w->arc->t0 + i * step, w->arc->t0 + (i + 1) * step, accuracy, sum));
            ONDA_TRY(onda_progress(w->ctx, "integrating the flux", -1));
        }
    }
    return ONDA_OK;
}

onda_status onda_flux(const onda_scene *scene, const onda_field *total, const onda_shape *shape,
                      double accuracy, double *out, onda_context *ctx)
{
    integrator w = {.scene = scene, .total = total, .ctx = ctx};
    onda_gauss(POINTS, w.node, w.weight);
    onda_arrangement *outline;
    ONDA_TRY(onda_arrangement_new(shape, 0, NULL, 0, NULL, &outline, ctx));
    *out = 0;
    const onda_status status = integrate_arcs(&w, outline, fmin(fmax(accuracy, 1e-11), 1e-6), out);
    *out /= scene->background.unit_power;
    onda_arrangement_release(outline);
    return status;
}
