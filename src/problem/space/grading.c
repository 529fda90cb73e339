#include "problem/space/grading.h"

#include "problem/space/prior.h"

/* What meets at a vertex. */
typedef struct {
    double angle;
    onda_complex alpha;
    bool has_alpha, alpha_jumps, has_dirichlet, has_flux;
} meeting;

static void add_element(const onda_space *space, int32_t e, meeting *meetings)
{
    const double ends[2] = {-1, 1};
    onda_frame frames[4];
    onda_mesh_map(space->mesh, e, 2, ends, 2, ends, frames);
    const onda_complex *c = space->media[e].mean.value, alpha = c[ONDA_XX] + c[ONDA_YY];
    for (int32_t corner = 0; corner < 4; corner++) {
        const onda_point a = frames[corner].du, b = frames[corner].dv;
        meeting *m = &meetings[space->mesh->elements[e].vertex[corner]];
        m->angle +=
            atan2(a.x * b.y - a.y * b.x, ends[corner % 2] * ends[corner / 2] * (a.x * b.x + a.y * b.y));
        m->alpha_jumps = m->alpha_jumps || (m->has_alpha && cabs(alpha - m->alpha) > 1e-3 * cabs(alpha));
        m->alpha = alpha;
        m->has_alpha = true;
    }
}

/* A wedge of angle w has the exponent pi/w, or half that between conditions of two kinds. Two dielectrics
 * give 2/3 at the least in a right angle. A jump in beta or f alone gives r^2 log r. */
onda_status onda_corner_exponents(const onda_space *space, const int32_t *edge_condition, double *exponent,
                                  onda_context *ctx)
{
    const onda_mesh *mesh = space->mesh;
    meeting *meetings = ONDA_NEW(meeting, mesh->vertex_count, ctx);
    if (!meetings) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++) add_element(space, e, meetings);
    for (int32_t edge = 0; edge < mesh->edge_count; edge++)
        for (int32_t k = 0; k < 2 && mesh->edges[edge].side_count == 1; k++) {
            meeting *m = &meetings[mesh->edges[edge].vertex[k]];
            const bool is_dirichlet = edge_condition[edge] != ONDA_ZERO_FLUX &&
                                      space->problem->conditions[edge_condition[edge]].is_dirichlet;
            *(is_dirichlet ? &m->has_dirichlet : &m->has_flux) = true;
        }
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        const meeting *m = &meetings[v];
        exponent[v] = m->alpha_jumps ? 2.0 / 3 : 2;
        if (m->has_dirichlet || m->has_flux)
            exponent[v] = fmin(exponent[v], ONDA_PI / m->angle / (m->has_dirichlet + m->has_flux));
    }
    onda_free(meetings);
    return ONDA_OK;
}

/* Next to the corner's own element, the singularity is one element away, and a degree gains a factor near 5.
 */
static int32_t layer_degree(double amplitude)
{
    return onda_max(4, (int32_t)ceil(log(fmax(amplitude, 1)) / log(5.0)));
}

static bool keeps_corner(const onda_element *child, const onda_element *parent, int32_t corner)
{
    return (corner % 2 ? child->u1 == parent->u1 : child->u0 == parent->u0) &&
           (corner / 2 ? child->v1 == parent->v1 : child->v0 == parent->v0);
}

/* Passes a parent's requests on to a child, and sets the child's degrees. */
static void descend(onda_space *space, int32_t e, const onda_element *parent,
                    const onda_scales *parent_scales, const onda_grading *asked, onda_grading *passed,
                    double tolerance)
{
    const onda_element *child = &space->mesh->elements[e];
    const bool was_halved[2] = {child->u1 - child->u0 < parent->u1 - parent->u0,
                                child->v1 - child->v0 < parent->v1 - parent->v0};
    const double counted =
        fmin(1, sqrt(3 * fmax(child->length[0], child->length[1]) / onda_corner_radius(space->problem)));
    int32_t singular_degree = 0;
    for (int32_t corner = 0; corner < 4; corner++) {
        if (asked[corner].levels == 0) continue;
        singular_degree = onda_max(singular_degree, layer_degree(counted * asked[corner].amplitude));
        if (keeps_corner(child, parent, corner))
            passed[corner] = (onda_grading){asked[corner].levels - 1, asked[corner].exponent,
                                            asked[corner].amplitude * exp2(-asked[corner].exponent)};
    }
    for (int32_t d = 0; d < 2; d++) {
        if (!was_halved[d]) continue;
        int32_t *degree = &space->degree[e][d];
        const int32_t wave = onda_element_wave_degree(&space->scales[e], d, tolerance);
        const int32_t saved = onda_element_wave_degree(parent_scales, d, tolerance) - wave;
        /* The smooth part of the field loses about a degree with each halving. */
        if (singular_degree > 0)
            *degree = onda_max(onda_max(singular_degree, wave), *degree - onda_max(saved, 1));
        else
            *degree = onda_max(*degree - saved, onda_min(*degree, onda_static_degree(tolerance)));
        *degree = onda_min(*degree, onda_degree_limit(&space->scales[e]));
    }
}

/* One halving. Replaces *corners by the children's requests. */
static onda_status halve(onda_space *space, const uint8_t *split, onda_grading (**corners)[4],
                         double tolerance, onda_context *ctx)
{
    onda_mesh *before = onda_mesh_retain(space->mesh);
    onda_scales *scales = ONDA_NEW(onda_scales, before->element_count, ctx);
    int32_t *parent = NULL;
    for (int32_t e = 0; scales && e < before->element_count; e++) scales[e] = space->scales[e];
    const onda_status status = scales ? onda_space_split(space, split, &parent, ctx) : ONDA_EMEMORY;
    onda_grading(*passed)[4] =
        status == ONDA_OK ? onda_alloc((size_t)space->mesh->element_count, sizeof *passed, ctx) : NULL;
    for (int32_t e = 0; passed && e < space->mesh->element_count; e++)
        descend(space, e, &before->elements[parent[e]], &scales[parent[e]], (*corners)[parent[e]], passed[e],
                tolerance);
    onda_free(*corners);
    *corners = passed;
    onda_free(parent);
    onda_free(scales);
    onda_mesh_release(before);
    return passed ? ONDA_OK : onda_status_of(ctx);
}

onda_status onda_space_grade(onda_space *space, uint8_t *split, onda_grading (*corners)[4], double tolerance,
                             onda_context *ctx)
{
    onda_status status = ONDA_OK;
    for (bool any = true; any && status == ONDA_OK;) {
        any = false;
        for (int32_t e = 0; e < space->mesh->element_count; e++) {
            for (int32_t corner = 0; corner < 4; corner++)
                if (corners[e][corner].levels > 0) split[e] = ONDA_SPLIT_BOTH;
            any = any || split[e];
        }
        if (any) status = halve(space, split, &corners, tolerance, ctx);
        onda_free(split);
        split = status == ONDA_OK ? ONDA_NEW(uint8_t, space->mesh->element_count, ctx) : NULL;
        if (!split || !corners) status = onda_status_of(ctx);
    }
    onda_free(split);
    onda_free(corners);
    return status;
}
