#include "problem/space/focus.h"

/* An osculating circle; its radius is 0 if there is none. */
typedef struct {
    onda_point center;
    double radius;
} focus;

static double distance2(onda_point a, onda_point b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* The circle through an edge's ends and middle. */
static focus focus_of(const onda_mesh *mesh, const onda_edge *edge)
{
    const onda_point m = onda_edge_middle(mesh, edge), p = mesh->vertices[edge->vertex[0]].at,
                     q = mesh->vertices[edge->vertex[1]].at;
    const onda_point a = {p.x - m.x, p.y - m.y}, b = {q.x - m.x, q.y - m.y};
    const double cross = a.x * b.y - a.y * b.x, a2 = distance2(p, m), b2 = distance2(q, m);
    if (fabs(cross) < 1e-4 * (a2 + b2)) return (focus){0};
    const onda_point offset = {(a2 * b.y - b2 * a.y) / (2 * cross), (b2 * a.x - a2 * b.x) / (2 * cross)};
    return (focus){{m.x + offset.x, m.y + offset.y}, hypot(offset.x, offset.y)};
}

/* Only points outside a circle feel its centre. */
static bool offer(const onda_mesh *mesh, focus *nearest, int32_t v, focus candidate)
{
    const onda_point at = mesh->vertices[v].at;
    const double distance = distance2(at, candidate.center);
    if (candidate.radius == 0 || distance < 0.99 * candidate.radius * candidate.radius) return false;
    if (nearest[v].radius > 0 && distance > 0.999 * distance2(at, nearest[v].center)) return false;
    nearest[v] = candidate;
    return true;
}

/* Each vertex's nearest focus, passed from vertex to vertex in sweeps through the elements. */
static void find_nearest(const onda_mesh *mesh, focus *nearest)
{
    enum { MOST_SWEEPS = 6 };
    bool changed = false;
    for (const onda_edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        const onda_element *element = &mesh->elements[edge->element];
        if (edge->beyond == element->region || element->is_rectangle) continue;
        const focus own = focus_of(mesh, edge);
        for (int32_t k = 0; k < 2; k++) changed = offer(mesh, nearest, edge->vertex[k], own) || changed;
    }
    for (int32_t sweep = 0; changed && sweep < MOST_SWEEPS; sweep++) {
        changed = false;
        for (int32_t i = 0; i < mesh->element_count; i++) {
            const int32_t *vertex = mesh->elements[sweep % 2 ? mesh->element_count - 1 - i : i].vertex;
            for (int32_t k = 0; k < 16; k++)
                changed = offer(mesh, nearest, vertex[k % 4], nearest[vertex[k / 4]]) || changed;
        }
    }
}

/* The element is taken as the rectangle that its middle suggests. A curved one follows the circle, and so
 * feels the focus only across its width. The amplitude and the wave's growth off the real axis are empirical.
 */
static void raise_degrees(onda_space *space, int32_t e, focus near, double tolerance)
{
    const onda_element *element = &space->mesh->elements[e];
    const onda_scales *scales = &space->scales[e];
    const onda_point offset = {near.center.x - element->center.x, near.center.y - element->center.y};
    if (near.radius == 0 || hypot(offset.x, offset.y) < near.radius) return;
    const double middle = 0;
    onda_frame frame;
    onda_mesh_map(space->mesh, e, 1, &middle, 1, &middle, &frame);
    const double det = frame.du.x * frame.dv.y - frame.du.y * frame.dv.x,
                 half[2] = {hypot(frame.du.x, frame.du.y), hypot(frame.dv.x, frame.dv.y)};
    const double place[2] = {fabs(offset.x * frame.dv.y - offset.y * frame.dv.x) / det,
                             fabs(offset.y * frame.du.x - offset.x * frame.du.y) / det};
    const double gap[2] = {fmax(place[0] - 1, 0) * half[0], fmax(place[1] - 1, 0) * half[1]};
    const double amplitude = 3 * near.radius / fmax(hypot(gap[0], gap[1]), near.radius);
    for (int32_t d = 0; d < 2; d++) {
        const bool is_across_pml = !scales->is_physical && onda_is_damped(scales, d);
        if (is_across_pml || (scales->bend[d] > 0.1 && gap[1 - d] > gap[d]) || gap[0] + gap[1] == 0) continue;
        const onda_complex z = onda_complex_of(place[d], gap[1 - d] / half[d]);
        const double rho = fmax(cabs(z + csqrt(z - 1) * csqrt(z + 1)), 1.5),
                     growth = 0.35 * scales->phase[d] * fmin(cimag(z), 1);
        const double degree = ceil((log(amplitude / tolerance) + growth) / log(rho));
        space->degree[e][d] = onda_max(space->degree[e][d], (int32_t)fmin(degree, onda_degree_limit(scales)));
    }
}

onda_status onda_resolve_foci(onda_space *space, double tolerance, onda_context *ctx)
{
    const onda_mesh *mesh = space->mesh;
    focus *nearest = ONDA_NEW(focus, mesh->vertex_count, ctx);
    if (!nearest) return ONDA_EMEMORY;
    find_nearest(mesh, nearest);
#pragma omp parallel for schedule(dynamic, 256)
    for (int32_t e = 0; e < mesh->element_count; e++)
        for (int32_t corner = 0; corner < 4; corner++)
            raise_degrees(space, e, nearest[mesh->elements[e].vertex[corner]], tolerance);
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        if (mesh->vertices[v].host < 0) continue;
        const int32_t e = mesh->edges[mesh->vertices[v].host].element;
        raise_degrees(space, e, nearest[v], tolerance);
    }
    onda_free(nearest);
    return ONDA_OK;
}
