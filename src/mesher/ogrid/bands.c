#include "mesher/ogrid/bands.h"

#include "mesh/plane.h"

/* The largest ratio of the radii across one element (empirical). */
static const double most_growth = 7;

/* A spoke's stretch is blended across its elements. It may take twice this part of their least width, and so
 * of their Jacobian. */
static const double most_squeeze = 0.35;

/* A closed path through the spokes, in the draft. */
typedef struct {
    int32_t vertex[ONDA_MOST_SPOKES];
    const onda_bend *bend[ONDA_MOST_SPOKES]; /* to the next spoke */
} ring;

/* The vertex at a part of the way between two others, by repeated midpoints. */
static onda_status vertex_between(onda_draft *draft, int32_t from, int32_t to, onda_stretch stretch,
                                  double part, int32_t *vertex)
{
    const onda_point a = onda_draft_point(draft, from), b = onda_draft_point(draft, to);
    int32_t ends[2] = {from, to};
    for (double range[2] = {0, 1}; range[0] < part;) {
        const double middle = 0.5 * (range[0] + range[1]);
        range[part < middle] = middle;
        ONDA_TRY(onda_draft_midpoint(draft, ends[0], ends[1], onda_stretch_point(stretch, a, b, middle),
                                     &ends[part < middle]));
    }
    *vertex = ends[0];
    return ONDA_OK;
}

/* The ring that lies a part `s` of the way out across a band. */
static onda_status add_ring(const onda_ogrid *ogrid, int32_t band, double s, onda_plan *plan, ring *r)
{
    for (int32_t k = 0; k < ogrid->count; k++) {
        const onda_spoke *spoke = &ogrid->spoke[k];
        const onda_point at = advance(spoke->at[band + 1], s, minus(spoke->at[band], spoke->at[band + 1]));
        ONDA_TRY(onda_draft_vertex(&plan->draft, at, &r->vertex[k]));
        onda_bend bend = spoke->bend[band + 1];
        if (s > 0) bend.count = onda_max(bend.count, spoke->bend[band].count);
        for (int32_t i = 0; i < bend.count && s > 0; i++)
            bend.phi[i] = advance(bend.phi[i], s, minus(spoke->bend[band].phi[i], bend.phi[i]));
        ONDA_TRY(onda_plan_keep_bend(plan, &bend, &r->bend[k]));
    }
    return ONDA_OK;
}

/* `stretch` is NULL, or by spoke: the even part of its stretch, outward. */
static onda_status add_faces(const ring *outer, const ring *inner, int32_t count, const double *stretch,
                             int32_t label, onda_plan *plan)
{
    if (!onda_plan_meshes(plan, label)) return ONDA_OK;
    const onda_bend *outward[ONDA_MOST_SPOKES] = {0};
    for (int32_t k = 0; k < count && stretch; k++) {
        const onda_bend bend =
            onda_stretch_bend((onda_stretch){stretch[k], 0}, onda_draft_point(&plan->draft, inner->vertex[k]),
                              onda_draft_point(&plan->draft, outer->vertex[k]), 0, 1);
        ONDA_TRY(onda_plan_keep_bend(plan, &bend, &outward[k]));
    }
    for (int32_t k = 0; k < count; k++) {
        const int32_t next = (k + 1) % count;
        const onda_face face = {
            4,
            label,
            {outer->vertex[k], outer->vertex[next], inner->vertex[next], inner->vertex[k]},
            {{outer->bend[k], 1}, {outward[next], -1}, {inner->bend[k], -1}, {outward[k], 1}}};
        ONDA_TRY(onda_draft_face(&plan->draft, &face));
    }
    return ONDA_OK;
}

/* About the least width of a band between a spoke and the next, measured across its outer rim. */
static double least_width(const onda_ogrid *ogrid, int32_t band, const onda_spoke *spoke)
{
    const double u[5] = {-1, -0.5, 0, 0.5, 1}, v = 0;
    const onda_patch patch = onda_ogrid_patch(ogrid, band, spoke);
    onda_frame frames[5];
    onda_patch_map(&patch, 5, u, 1, &v, frames);
    double least = INFINITY;
    for (int32_t i = 0; i < 5; i++) least = lesser(least, 2 * cross(unit(frames[i].du), frames[i].dv));
    return least;
}

/* Fills a band, in layers whose radii grow in proportion. `r` is its outer rim, and becomes its inner one. At
 * a tip, the singular point is nearer than the centre of curvature. The factors are empirical. */
static onda_status add_band(const onda_ogrid *ogrid, int32_t band, onda_plan *plan, ring *r)
{
    const int32_t label = onda_ogrid_label(ogrid, band), n = ogrid->count;
    const onda_loop *loop = &ogrid->site->loop[band];
    double length[ONDA_MOST_SPOKES], width[ONDA_MOST_SPOKES], radius[ONDA_MOST_SPOKES], growth = 1;
    for (int32_t k = 0; k < n; k++) {
        length[k] = distance_between(ogrid->spoke[k].at[band], ogrid->spoke[k].at[band + 1]);
        width[k] = least_width(ogrid, band, &ogrid->spoke[k]);
        radius[k] = loop->is_circle
                        ? loop->radius
                        : lesser(loop->radius, 0.7 * onda_arc_radius(onda_ogrid_arc(ogrid, plan, band),
                                                                     ogrid->spoke[k].t[band]));
        growth += length[k] / (n * radius[k]);
    }
    const int32_t layers =
        onda_plan_meshes(plan, label) ? onda_max(1, (int32_t)ceil(log(growth) / log(most_growth))) : 1;
    double outer = 1;
    for (int32_t layer = layers - 1; layer >= 0; layer--) {
        const double s = layer > 0 ? (pow(growth, (double)layer / layers) - 1) / (growth - 1) : 0;
        double stretch[ONDA_MOST_SPOKES];
        for (int32_t k = 0; k < n; k++) {
            const double near = sqrt(radius[k] + s * length[k]), far = sqrt(radius[k] + outer * length[k]);
            const onda_stretch full = onda_stretch_of((double[]){near, 0.5 * (near + far), far});
            stretch[k] = greater(
                1.1 * onda_stretch_faded(full, (outer - s) * length[k], plan->curved_size[label]).even,
                -most_squeeze * lesser(width[k], width[(k + n - 1) % n]) / length[k]);
        }
        ring inner;
        ONDA_TRY(add_ring(ogrid, band, s, plan, &inner));
        ONDA_TRY(add_faces(r, &inner, n, stretch, label, plan));
        *r = inner;
        outer = s;
    }
    return ONDA_OK;
}

onda_status onda_ogrid_commit(const onda_ogrid *ogrid, const int32_t *corners, onda_plan *plan)
{
    ring r = {0}, inner = {0};
    for (int32_t k = 0; k < ogrid->count; k++) {
        const int32_t side = (int32_t)ogrid->spoke[k].place[0];
        ONDA_TRY(vertex_between(&plan->draft, corners[side], corners[(side + 1) % ogrid->corner_count],
                                ogrid->stretch[side], ogrid->spoke[k].place[0] - side, &r.vertex[k]));
        ONDA_TRY(onda_plan_keep_bend(plan, &ogrid->spoke[k].bend[0], &r.bend[k]));
    }
    for (int32_t band = 0; band < ogrid->site->loop_count; band++) ONDA_TRY(add_band(ogrid, band, plan, &r));
    onda_face hub = {.count = 4, .region = onda_ogrid_label(ogrid, ogrid->site->loop_count)};
    if (!onda_plan_meshes(plan, hub.region)) return ONDA_OK;
    for (int32_t k = 0; k < 4; k++) ONDA_TRY(onda_draft_vertex(&plan->draft, ogrid->hub[k], &hub.vertex[k]));
    for (int32_t k = 0; k < ogrid->count; k++) {
        const int32_t side = (int32_t)ogrid->spoke[k].place[1];
        ONDA_TRY(vertex_between(&plan->draft, hub.vertex[side], hub.vertex[(side + 1) % 4], (onda_stretch){0},
                                ogrid->spoke[k].place[1] - side, &inner.vertex[k]));
    }
    ONDA_TRY(add_faces(&r, &inner, ogrid->count, NULL, hub.region, plan));
    return onda_draft_face(&plan->draft, &hub);
}
