#include "wave/measure/flux.h"

#include "spectral/legendre.h"

enum { POINTS = 12, DEEPEST = 40, MOST_HALVINGS = 2000 /* for each first panel */ };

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
    double u, v;
    const int32_t e = onda_mesh_locate(w->total->mesh, at, &u, &v);
    *value = *flux = 0;
    if (e < 0) return ONDA_OK;
    const int32_t label = w->total->mesh->elements[e].region;
    onda_region region;
    ONDA_TRY(onda_material_region(&w->scene->materials[label], &region, w->ctx));
    const onda_jet own = onda_piecewise_at(w->total->polynomials, e, u, v);
    onda_jet incident = {0};
    onda_coefficients c = region.constant;
    if (w->scene->is_background[label])
        ONDA_TRY(w->total->analytic.sample(w->total->analytic.state, 1, &at, &incident, w->ctx));
    if (region.sample) ONDA_TRY(region.sample(region.state, 1, &at, &c, w->ctx));
    const onda_complex dx = own.dx + incident.dx, dy = own.dy + incident.dy, *alpha = c.value;
    *value = own.value + incident.value;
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
    const onda_box box = outline->bounds, window = w->total->window;
    w->inset = 10 * outline->resolution;
    if (box.x0 < window.x0 - w->inset || box.x1 > window.x1 + w->inset || box.y0 < window.y0 - w->inset ||
        box.y1 > window.y1 + w->inset)
        return onda_fail(
            w->ctx, ONDA_EINPUT,
            "the shape of a flux must lie in the domain, which is x from %g to %g and y from %g to %g",
            window.x0, window.x1, window.y0, window.y1);
    for (w->arc = outline->arcs; w->arc < outline->arcs + outline->arc_count; w->arc++) {
        const onda_box own = w->arc->bounds;
        const int32_t panels = 4 + (int32_t)(onda_largest_wavenumber(&w->scene->background) *
                                             (own.x1 - own.x0 + own.y1 - own.y0));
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
