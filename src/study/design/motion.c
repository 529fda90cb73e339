#include "study/design/motion.h"

#include <stdlib.h>

#include "base/list.h"
#include "mesh/lattice.h"
#include "spectral/legendre.h"

/* In lengths of an edge: how far an interface is looked for, and the error of a distance. */
static const double REACH = 0.004, NOISE = 1e-11;
/* A tail of the distance that is this part of the largest one calls for a finer mesh. */
static const double ROUGH = 3e-3;
enum { MOST_HALVINGS = 6 };

/* An edge of the first mesh that lies on an interface. Its normal points to the left. */
typedef struct onda_moving_edge {
    int32_t edge, arc, left, right;
    double length;
    onda_point normal[2];                /* at its ends */
    double density[ONDA_DENSITY_POINTS]; /* of the force along the normal */
    /* A step leaves a distance at an end that the vertex does not account for. That would weigh the density's
     * highest modes, which are the least accurate, and this takes them out again. */
    double step_force[2];
} moving_edge;

typedef struct onda_moving_vertex {
    int32_t edge_count;
    double xx, xy, yy; /* the sum of n n^T over those edges, and later its pseudoinverse */
    bool is_singular;  /* alpha jumps across one of them */
} moving_vertex;

/* *speed is the length for unit t. */
static onda_crossing crossing_at(const onda_mesh *mesh, int32_t edge, double t, double *speed)
{
    const onda_edge *own = &mesh->edges[edge];
    const onda_frame f = onda_side_frame(mesh, own->element, own->side, t, &(double){0}, &(double){0});
    const onda_point velocity = own->side < 2 ? f.dv : f.du;
    *speed = norm(velocity);
    return (onda_crossing){f.at, times(1 / *speed, velocity), -1, -1};
}

static onda_point normal_at(const onda_mesh *mesh, int32_t edge, double t)
{
    return left_of(crossing_at(mesh, edge, t, &(double){0}).tangent);
}

static onda_status refuse(const onda_motion *self, onda_point in_mesh, const char *fault, onda_context *ctx)
{
    const onda_point at = onda_rotated(in_mesh, self->core.angle);
    return onda_fail(ctx, ONDA_EMESH, "%s near (%.6g, %.6g)", fault, at.x, at.y);
}

static bool alpha_jumps(const onda_nominal *nominal, int32_t a, int32_t b)
{
    const onda_material *first = &nominal->variant.scene->materials[a],
                        *second = &nominal->variant.scene->materials[b];
    if (first->is_conductor || second->is_conductor) return true;
    const onda_property *own = first->is_te ? &first->eps : &first->mu,
                        *other = first->is_te ? &second->eps : &second->mu;
    return own->sample || other->sample || own->constant.xx != other->constant.xx ||
           own->constant.xy != other->constant.xy || own->constant.yy != other->constant.yy;
}

static void add_edge(onda_motion *self, const onda_mesh *mesh, moving_edge found)
{
    for (int32_t end = 0; end < 2; end++) {
        const onda_point n = found.normal[end] = normal_at(mesh, found.edge, 2 * end - 1);
        moving_vertex *own = &self->vertices[mesh->edges[found.edge].vertex[end]];
        *own = (moving_vertex){own->edge_count + 1, own->xx + n.x * n.x, own->xy + n.x * n.y,
                               own->yy + n.y * n.y,
                               own->is_singular || alpha_jumps(self->nominal, found.left, found.right)};
    }
    self->edges[self->edge_count++] = found;
}

/* The outer boundary is an interface where a periodic strip ends on a face. */
static onda_status find_edges(onda_motion *self, const onda_mesh *mesh, bool *is_interface, onda_arena *arena)
{
    int32_t most = 0;
    for (int32_t i = 0; i < mesh->edge_count; i++)
        most += mesh->edges[i].beyond != mesh->elements[mesh->edges[i].element].region;
    if (!(self->edges = ONDA_TAKE(arena, moving_edge, most))) return ONDA_EMEMORY;
    for (int32_t i = 0; i < mesh->edge_count; i++) {
        const onda_edge *edge = &mesh->edges[i];
        if (edge->beyond == mesh->elements[edge->element].region) continue;
        double speed;
        onda_crossing middle = crossing_at(mesh, i, 0, &speed);
        const double reach = NOISE * speed + 16 * self->interfaces.arrangement->resolution;
        const int32_t arc = onda_interfaces_find(&self->interfaces, &middle, reach);
        if (arc < 0 && edge->beyond >= 0)
            return refuse(self, middle.at, "the shapes are too fine for a gradient", arena->ctx);
        if (arc < 0) continue;
        is_interface[i] = true;
        add_edge(self, mesh,
                 (moving_edge){
                     .edge = i, .arc = arc, .left = middle.left, .right = middle.right, .length = 2 * speed});
    }
    return ONDA_OK;
}

onda_status onda_motion_init(onda_motion *out, const onda_nominal *nominal, onda_arena *arena)
{
    const onda_mesh *mesh = onda_model_first_mesh(nominal->model);
    const onda_box bounds = mesh->bounds;
    *out = (onda_motion){.nominal = nominal,
                         .core = {nominal->total->window, nominal->total->angle},
                         .box = box_grown(bounds, fmin(bounds.x1 - bounds.x0, bounds.y1 - bounds.y0) / 61),
                         .vertices = ONDA_TAKE(arena, moving_vertex, mesh->vertex_count)};
    bool *is_interface = ONDA_TAKE(arena, bool, mesh->edge_count);
    out->distance_rule = onda_tables_rule(&out->tables, ONDA_DISTANCE_POINTS, arena->ctx);
    out->density_rule = onda_tables_rule(&out->tables, ONDA_DENSITY_POINTS, arena->ctx);
    if (arena->failed || !out->distance_rule || !out->density_rule) return ONDA_EMEMORY;
    ONDA_TRY(onda_interfaces_init(&out->interfaces, nominal->variant.scene, out->core, out->box, arena->ctx));
    ONDA_TRY(find_edges(out, mesh, is_interface, arena));
    return onda_morph_init(&out->morph, mesh, nominal->solution->field, is_interface, arena);
}

void onda_motion_clear(onda_motion *motion)
{
    onda_interfaces_clear(&motion->interfaces);
    onda_tables_clear(&motion->tables);
}

/* V must repeat, though the seam's two sides have different vertices. So along the seam it is linear between
 * the interfaces and the window's ends. */
static void tie_to_seam(onda_motion *self, int32_t vertex)
{
    const onda_mesh *mesh = self->morph.coarse;
    const onda_point at = mesh->vertices[vertex].at, force = self->morph.vertex_force[vertex];
    const double slack = 16 * self->interfaces.arrangement->resolution;
    if (fmin(at.x - mesh->bounds.x0, mesh->bounds.x1 - at.x) > slack) return;
    double height[2] = {self->core.box.y0, self->core.box.y1};
    if (at.y < height[0] + slack || at.y > height[1] - slack) return;
    int32_t anchor[2] = {-1, -1};
    for (int32_t i = 0; i < mesh->vertex_count; i++) {
        const onda_point other = mesh->vertices[i].at;
        const int32_t way = other.y > at.y;
        if (self->vertices[i].edge_count == 0 || fabs(other.x - at.x) > slack ||
            fabs(other.y - at.y) > fabs(height[way] - at.y) + slack)
            continue;
        height[way] = other.y;
        anchor[way] = i;
    }
    for (int32_t way = 0; way < 2; way++) {
        if (anchor[way] < 0) continue;
        onda_point *sum = &self->morph.vertex_force[anchor[way]];
        *sum = advance(*sum, fabs(height[1 - way] - at.y) / (height[1] - height[0]), force);
    }
}

/* Where the normals are parallel, the vertex moves along them alone. */
static void invert(moving_vertex *v)
{
    const double trace = v->xx + v->yy, det = v->xx * v->yy - v->xy * v->xy, square = trace * trace;
    if (det > 1e-8 * square)
        *v = (moving_vertex){v->edge_count, v->yy / det, -v->xy / det, v->xx / det, v->is_singular};
    else if (trace > 0)
        *v = (moving_vertex){v->edge_count, v->xx / square, v->xy / square, v->yy / square, v->is_singular};
}

/* The density acts on the distance less what the vertices account for, so they are charged for that. */
void onda_motion_finish(onda_motion *motion)
{
    onda_morph *morph = &motion->morph;
    const onda_mesh *mesh = morph->coarse;
    const onda_rule *rule = motion->density_rule;
    onda_morph_assemble(morph);
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        if (motion->vertices[v].edge_count == 0 && onda_mesh_lattice(mesh)->count > 0) tie_to_seam(motion, v);
        invert(&motion->vertices[v]);
    }
    for (moving_edge *own = motion->edges; own < motion->edges + motion->edge_count; own++) {
        for (int32_t i = 0; i < rule->n; i++) {
            const onda_point normal = normal_at(mesh, own->edge, rule->node[i]);
            const int32_t modes = morph->modes[own->edge];
            own->density[i] = dot(normal, onda_morph_density(morph, own->edge, modes, rule->node[i]));
            const double smooth =
                dot(normal, onda_morph_density(morph, own->edge, 2 * modes / 5, rule->node[i]));
            for (int32_t end = 0; end < 2; end++) {
                onda_point *force = &morph->vertex_force[mesh->edges[own->edge].vertex[end]];
                const double share = 0.5 + (end - 0.5) * rule->node[i];
                own->step_force[end] += share * rule->weight[i] * (smooth - own->density[i]);
                *force = advance(*force, -share * rule->weight[i] * own->density[i], normal);
            }
        }
    }
}

/* The measuring of one variant. */
typedef struct {
    const onda_motion *motion;
    onda_interfaces moved;
    double (*end_distance)[2]; /* by moving edge */
    double work, size, farthest;
    onda_reals cuts;
    onda_change *change;
    onda_context *ctx;
} survey;

static onda_status note_rough(survey *s, const moving_edge *own, double t, double roughness)
{
    const onda_point at = crossing_at(s->motion->morph.coarse, own->edge, t, &(double){0}).at;
    const onda_rough_place place = {onda_rotated(at, s->motion->core.angle), REACH * own->length, roughness};
    return ONDA_APPEND(s->change->rough, place, s->ctx);
}

/* The Legendre series of the distance over a stretch of an edge. */
static onda_status expand_distance(survey *s, const moving_edge *own, double from, double to, double *series,
                                   bool *is_resolved)
{
    const onda_motion *self = s->motion;
    const onda_rule *rule = self->distance_rule;
    double peak = 0;
    for (int32_t i = 0; i < rule->n; i++) {
        const double t = from + (to - from) * (1 + rule->node[i]) / 2;
        const onda_crossing here = crossing_at(self->morph.coarse, own->edge, t, &(double){0});
        onda_crossing there = {here.at, here.tangent, own->left, own->right};
        if (onda_interfaces_find(&s->moved, &there, REACH * own->length) < 0)
            return refuse(self, here.at, "a boundary appears, vanishes or jumps", s->ctx);
        const double distance = cross(here.tangent, minus(there.at, here.at));
        for (int32_t k = 0; k < rule->n; k++) series[k] += rule->analysis[i + rule->n * k] * distance;
        peak = fmax(peak, fabs(distance));
    }
    const double noise = NOISE * own->length + 1e-15 * box_magnitude(self->box);
    const double accuracy = clamp(self->nominal->solution->error_estimate, 1e-9, 1e-5);
    *is_resolved = fabs(series[rule->n - 1]) + fabs(series[rule->n - 2]) <= accuracy * peak + noise;
    s->farthest = fmax(s->farthest, peak);
    if (peak > 10 * noise) s->size = fmax(s->size, peak / own->length);
    return ONDA_OK;
}

static onda_status measure_stretch(survey *s, int32_t index, double from, double to, int32_t depth)
{
    const onda_motion *self = s->motion;
    const moving_edge *own = &self->edges[index];
    double series[ONDA_DISTANCE_POINTS] = {0};
    bool is_resolved;
    ONDA_TRY(expand_distance(s, own, from, to, series, &is_resolved));
    /* The fields' degree is about two thirds of the modes, and less on a part of the edge. */
    const int32_t held = (int32_t)(self->morph.modes[own->edge] * sqrt((to - from) / 2) * 2 / 3);
    double excess = 0;
    for (int32_t k = held; k < ONDA_DISTANCE_POINTS; k++) excess += fabs(series[k]);
    if (excess > 0) ONDA_TRY(note_rough(s, own, (from + to) / 2, excess));
    /* Samples must keep clear of a corner, by more than it moves. */
    if (!is_resolved && depth < MOST_HALVINGS && (to - from) * own->length > 1000 * s->farthest) {
        ONDA_TRY(measure_stretch(s, index, from, (from + to) / 2, depth + 1));
        return measure_stretch(s, index, (from + to) / 2, to, depth + 1);
    }
    const onda_rule *rule = self->density_rule;
    for (int32_t i = 0; i < rule->n; i++) {
        const double t = from + (to - from) * (1 + rule->node[i]) / 2;
        const double density =
            to - from == 2
                ? own->density[i]
                : dot(normal_at(self->morph.coarse, own->edge, t),
                      onda_morph_density(&self->morph, own->edge, self->morph.modes[own->edge], t));
        double distance = 0;
        for (int32_t k = 0; k < ONDA_DISTANCE_POINTS; k++)
            distance += series[k] * rule->legendre[i + rule->n * k];
        s->work += rule->weight[i] * (to - from) / 2 * density * distance;
    }
    for (int32_t k = 0; k < ONDA_DISTANCE_POINTS; k++) {
        if (from == -1) s->end_distance[index][0] += k % 2 ? -series[k] : series[k];
        if (to == 1) s->end_distance[index][1] += series[k];
    }
    return ONDA_OK;
}

static int compare_reals(const void *a, const void *b)
{
    return compare(*(const double *)a, *(const double *)b);
}

/* A straight or smooth boundary may get kinks and steps, so an edge is cut at the variant's nodes. */
static onda_status find_cuts(survey *s, const moving_edge *own)
{
    const onda_mesh *mesh = s->motion->morph.coarse;
    const onda_arrangement *moved = s->moved.arrangement;
    const onda_point middle = onda_edge_middle(mesh, &mesh->edges[own->edge]);
    const onda_box near = box_around(middle, own->length);
    s->cuts.count = 0;
    for (const onda_node *node = moved->nodes; node < moved->nodes + moved->node_count; node++) {
        if (!box_holds(near, node->at)) continue;
        double t = 0, speed;
        onda_point gap = {0, 0};
        for (int32_t step = 0; step < 6; step++) {
            const onda_crossing here = crossing_at(mesh, own->edge, t, &speed);
            gap = minus(node->at, here.at);
            t = clamp(t + dot(gap, here.tangent) / speed, -1, 1);
        }
        if (fabs(t) < 1 - REACH && norm(gap) < REACH * own->length) ONDA_TRY(ONDA_APPEND(s->cuts, t, s->ctx));
    }
    ONDA_TRY(ONDA_APPEND(s->cuts, 1.0, s->ctx));
    qsort(s->cuts.at, (size_t)s->cuts.count, sizeof(double), compare_reals);
    return ONDA_OK;
}

static onda_status measure_edge(survey *s, int32_t index)
{
    ONDA_TRY(find_cuts(s, &s->motion->edges[index]));
    double from = -1;
    for (const double *to = s->cuts.at; to < s->cuts.at + s->cuts.count; to++) {
        if (*to - from < REACH / 4) continue;
        if (*to < 1 && s->moved.arrangement->node_count > s->motion->interfaces.arrangement->node_count)
            ONDA_TRY(note_rough(s, &s->motion->edges[index], *to, INFINITY));
        ONDA_TRY(measure_stretch(s, index, from, *to, 0));
        from = *to;
    }
    return ONDA_OK;
}

/* Boundaries that part at a singular junction change the field by a fractional power of their distance. */
static onda_status move_vertices(survey *s, onda_point *sums)
{
    const onda_motion *self = s->motion;
    const onda_mesh *mesh = self->morph.coarse;
    for (int32_t i = 0; i < 2 * self->edge_count; i++) {
        onda_point *sum = &sums[mesh->edges[self->edges[i / 2].edge].vertex[i % 2]];
        *sum = advance(*sum, s->end_distance[i / 2][i % 2], self->edges[i / 2].normal[i % 2]);
    }
    for (int32_t i = 0; i < 2 * self->edge_count; i++) {
        const moving_edge *own = &self->edges[i / 2];
        const int32_t vertex = mesh->edges[own->edge].vertex[i % 2];
        const moving_vertex *v = &self->vertices[vertex];
        const onda_point sum = sums[vertex],
                         shift = {v->xx * sum.x + v->xy * sum.y, v->xy * sum.x + v->yy * sum.y};
        const double misfit = s->end_distance[i / 2][i % 2] - dot(shift, own->normal[i % 2]);
        if (v->edge_count > 2 && v->is_singular && s->size > 0 && fabs(misfit) > 0.01 * s->farthest)
            return refuse(self, mesh->vertices[vertex].at, "a junction of boundaries splits", s->ctx);
        s->work +=
            dot(self->morph.vertex_force[vertex], shift) / v->edge_count + own->step_force[i % 2] * misfit;
    }
    return ONDA_OK;
}

/* Every boundary of the variant must come from a nominal one, unless it is only the riser of a step. */
static onda_status check_new_arcs(const survey *s, const onda_scene *variant)
{
    const onda_arrangement *moved = s->moved.arrangement;
    const double reach = 3 * s->farthest + 16 * moved->resolution;
    for (int32_t i = 0; i < moved->arc_count; i++) {
        const onda_arc *arc = &moved->arcs[i];
        if (arc->left == ONDA_OUTSIDE || arc->right == ONDA_OUTSIDE || box_size(arc->bounds) < 10 * reach ||
            (variant->materials[arc->left].is_conductor && variant->materials[arc->right].is_conductor) ||
            onda_interfaces_share(&s->motion->interfaces, &s->moved, i))
            continue;
        onda_point velocity;
        const onda_point at = onda_arc_at(arc, 0.53 * arc->t0 + 0.47 * arc->t1, &velocity, NULL);
        if (!box_holds(s->motion->morph.coarse->bounds, at)) continue;
        onda_crossing probe = {at, unit(velocity), arc->left, arc->right};
        if (onda_interfaces_find(&s->motion->interfaces, &probe, reach) < 0)
            return refuse(s->motion, at, "a boundary appears, vanishes or jumps", s->ctx);
    }
    return ONDA_OK;
}

static onda_status measure(survey *s, const onda_scene *variant, onda_arena *arena)
{
    const onda_motion *self = s->motion;
    s->end_distance = onda_arena_take(arena, (size_t)self->edge_count, sizeof *s->end_distance);
    onda_point *sums = ONDA_TAKE(arena, onda_point, self->morph.coarse->vertex_count);
    if (arena->failed) return ONDA_EMEMORY;
    ONDA_TRY(onda_interfaces_init(&s->moved, variant, self->core, self->box, s->ctx));
    for (int32_t i = 0; i < self->edge_count; i++)
        if (!onda_interfaces_share(&self->interfaces, &s->moved, self->edges[i].arc))
            ONDA_TRY(measure_edge(s, i));
    ONDA_TRY(check_new_arcs(s, variant));
    return move_vertices(s, sums);
}

onda_status onda_motion_work(const onda_motion *motion, const onda_scene *variant, onda_change *change,
                             onda_context *ctx)
{
    survey s = {.motion = motion, .change = change, .ctx = ctx};
    onda_arena arena = {.ctx = ctx};
    const onda_status status = measure(&s, variant, &arena);
    onda_arena_release(&arena);
    onda_interfaces_clear(&s.moved);
    onda_free(s.cuts.at);
    change->value += s.work;
    change->size = fmax(change->size, s.size);
    int32_t kept = 0;
    for (int32_t i = 0; i < change->rough.count && s.size > 0; i++)
        if (change->rough.at[i].roughness > ROUGH * s.farthest)
            change->rough.at[kept++] = change->rough.at[i];
    change->rough.count = kept;
    return status;
}
