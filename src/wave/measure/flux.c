#include "wave/measure/flux.h"

#include "geometry/root.h"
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
    *out = normal.x * (alpha[ONDA_XX] * u.dx + alpha[ONDA_XY] * u.dy) +
           normal.y * (alpha[ONDA_XY] * u.dx + alpha[ONDA_YY] * u.dy);
    return ONDA_OK;
}

static onda_status integrate(const integrator *w, panel *p)
{
    const double half = (p->to - p->from) / 2, outward = w->arc->left == ONDA_OUTSIDE ? -1 : 1;
    onda_point normal[POINTS]; /* times the length that the node stands for */
    onda_place places[POINTS];
    onda_jet jets[POINTS];
    for (int32_t i = 0; i < POINTS; i++) {
        onda_point velocity;
        const onda_point at = onda_arc_at(w->arc, p->from + half * (1 + w->node[i]), &velocity, NULL);
        normal[i] = times(-outward * half * w->weight[i], left_of(velocity));
        places[i] = onda_field_find(w->total, advance(at, outward * w->inset, unit(left_of(velocity))));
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

typedef struct {
    const onda_arc *arc;
    double y;
} level;

static double height_over(void *state, double t)
{
    const level *face = state;
    return onda_arc_at(face->arc, t, NULL, NULL).y - face->y;
}

/* Cuts a stretch where it crosses the faces from `first` on, lest a thin layer lie between the nodes. */
static onda_status integrate_by_layer(const integrator *w, double from, double to, int32_t first,
                                      double accuracy, double *sum)
{
    for (int32_t i = first; i < w->total->face_count; i++) {
        level face = {w->arc, w->total->face[i]};
        const onda_graph_point a = {from, height_over(&face, from)}, b = {to, height_over(&face, to)};
        if ((a.value < 0) == (b.value < 0) || fmin(fabs(a.value), fabs(b.value)) < w->inset) continue;
        const double crossing = onda_root(height_over, &face, a, b, 0);
        ONDA_TRY(integrate_by_layer(w, from, crossing, i + 1, accuracy, sum));
        return integrate_by_layer(w, crossing, to, i + 1, accuracy, sum);
    }
    return integrate_adaptively(w, from, to, accuracy, sum);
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
                integrate_by_layer(w, w->arc->t0 + i * step, w->arc->t0 + (i + 1) * step, 0, accuracy, sum));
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
    onda_arrangement_release(outline);
    return status;
}
