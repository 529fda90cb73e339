#include "wave/port/perimeter.h"

#include <stdlib.h>

#include "base/list.h"
#include "geometry/arrangement/arrangement.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/plane.h"
#include "geometry/shape/primitives.h"

/* A slant of fewer radians is taken for a kink that was not meant. It is solved for as it is. */
static const double SQUARE = 1e-6;

typedef struct {
    onda_perimeter *perimeter;
    const onda_arrangement *plan; /* of the objects alone: its label i is object i, from 1 */
    onda_arena *arena;
} surveyor;

const char *onda_side_name(int32_t side)
{
    static const char *const NAMES[ONDA_SIDES] = {"left", "right", "bottom", "top"};
    return NAMES[side];
}

static bool is_same_property(const onda_property *a, const onda_property *b)
{
    const onda_tensor *s = &a->constant, *t = &b->constant;
    return !a->sample && !b->sample && s->xx == t->xx && s->xy == t->xy && s->yy == t->yy && s->zz == t->zz &&
           s->skew == t->skew;
}

bool onda_is_same_medium(const onda_contents *contents, int32_t a, int32_t b)
{
    const onda_material *first = &contents->materials[a], *second = &contents->materials[b];
    if (first->is_conductor || second->is_conductor)
        return first->is_conductor == second->is_conductor && first->impedance == second->impedance;
    return a == b ||
           (is_same_property(&first->eps, &second->eps) && is_same_property(&first->mu, &second->mu));
}

static bool is_on_side(const surveyor *s, int32_t side, onda_point at)
{
    return fabs(onda_beyond(s->perimeter->contents.domain, side, at)) <= 2 * s->plan->resolution;
}

static bool is_outline(const onda_arc *arc)
{
    return arc->left == ONDA_OUTSIDE || arc->right == ONDA_OUTSIDE;
}

/* The scene's label for one of the plan's. */
static int32_t label_at(const onda_contents *contents, int32_t object, onda_point at)
{
    int32_t layer = 0;
    while (layer + 1 < contents->layer_count && (object > 0 || at.y < contents->face[layer])) layer++;
    return layer + object;
}

static onda_status refuse_film(const surveyor *s, int32_t object)
{
    return onda_fail(s->arena->ctx, ONDA_EINPUT,
                     "scene: 'objects[%d]' is a sheet or a strip, which a port's guide cannot have; keep it "
                     "clear of the sides of the 'domain'",
                     object);
}

/* Where an inner arc ends on a side it must be square to it. A straight one is no feature along its length.
 */
static onda_status note_arc(const surveyor *s, const onda_arc *arc)
{
    const onda_contents *contents = &s->perimeter->contents;
    onda_box box = arc->kind == ONDA_ARC_STRAIGHT ? EMPTY_BOX : arc->bounds;
    for (int32_t end = 0; end < 2 && arc->node[0] >= 0; end++) {
        onda_point velocity;
        onda_arc_at(arc, end ? arc->t1 : arc->t0, &velocity, NULL);
        const onda_point at = s->plan->nodes[arc->node[end]].at;
        onda_box own = box_around(at, 0);
        for (int32_t side = 0; side < ONDA_SIDES; side++) {
            if (!is_on_side(s, side, at)) continue;
            if (arc->film > 0 && !(contents->materials[label_at(contents, arc->left, at)].is_conductor &&
                                   contents->materials[label_at(contents, arc->right, at)].is_conductor))
                return refuse_film(s, arc->film);
            const onda_point way = onda_side_view(side, velocity);
            const double slant = atan2(fabs(way.y), fabs(way.x));
            if (slant > SQUARE && !onda_is_same_medium(contents, label_at(contents, arc->left, at),
                                                       label_at(contents, arc->right, at)))
                return onda_fail(
                    s->arena->ctx, ONDA_EINPUT,
                    "scene: 'objects[%d]' meets the %s side of the domain at a slant, %.3g degrees "
                    "off square, at (%g, %g); a guide must cross it at right angles",
                    onda_max(arc->left, arc->right), onda_side_name(side), slant * 180 / ONDA_PI, at.x, at.y);
            if (slant > 0) continue;
            own = side < ONDA_SOUTH ? (onda_box){INFINITY, -INFINITY, at.y, at.y}
                                    : (onda_box){at.x, at.x, INFINITY, -INFINITY};
        }
        box = box_union(box, own);
    }
    s->perimeter->features = box_union(s->perimeter->features, box);
    return ONDA_OK;
}

/* Adds a label below the last, unless it is the same. */
static void extend(onda_section *section, int32_t label, double top)
{
    if (section->count > 0 && section->label[section->count - 1] == label) return;
    if (section->count > 0) section->face[section->count - 1] = top;
    section->label[section->count++] = label;
}

/* Adds the layers that show between two coordinates of a side. */
static void extend_by_layers(const surveyor *s, int32_t side, double top, double bottom)
{
    const onda_contents *contents = &s->perimeter->contents;
    const int32_t last = contents->layer_count - 1;
    if (side >= ONDA_SOUTH) {
        extend(&s->perimeter->side[side], side == ONDA_NORTH ? 0 : last, top);
        return;
    }
    const double slack = 2 * s->plan->resolution;
    for (int32_t i = 0; i <= last; i++) {
        const double high = i == 0 ? INFINITY : contents->face[i - 1];
        const double low = i == last ? -INFINITY : contents->face[i];
        if (low < top - slack && high > bottom + slack) extend(&s->perimeter->side[side], i, fmin(top, high));
    }
}

static onda_status find_section(const surveyor *s, int32_t side)
{
    const onda_arrangement *plan = s->plan;
    const int32_t layers = s->perimeter->contents.layer_count;
    onda_ranked *pieces = ONDA_NEW(onda_ranked, plan->arc_count, s->arena->ctx); /* by their tops, negated */
    if (!pieces) return ONDA_EMEMORY;
    int32_t count = 0;
    for (const onda_arc *arc = plan->arcs; arc < plan->arcs + plan->arc_count; arc++) {
        if (!is_outline(arc)) continue;
        const onda_point a = plan->nodes[arc->node[0]].at, b = plan->nodes[arc->node[1]].at;
        if (is_on_side(s, side, a) && is_on_side(s, side, b))
            pieces[count++] = (onda_ranked){-fmax(onda_side_view(side, a).y, onda_side_view(side, b).y),
                                            onda_max(arc->left, arc->right)};
    }
    qsort(pieces, (size_t)count, sizeof *pieces, onda_compare_ranked);
    onda_section *section = &s->perimeter->side[side];
    *section = (onda_section){0, ONDA_TAKE(s->arena, int32_t, count + layers),
                              ONDA_TAKE(s->arena, double, count + layers)};
    for (int32_t i = 0; i < count && !s->arena->failed; i++) {
        const double top = i == 0 ? INFINITY : -pieces[i].key;
        if (pieces[i].index > 0)
            extend(section, pieces[i].index + layers - 1, top);
        else
            extend_by_layers(s, side, top, i + 1 == count ? -INFINITY : -pieces[i + 1].key);
    }
    onda_free(pieces);
    return s->arena->failed ? ONDA_EMEMORY : ONDA_OK;
}

static onda_status check_inside(const surveyor *s, int32_t object)
{
    const onda_contents *contents = &s->perimeter->contents;
    if (onda_arrangement_area(s->plan, object + 1) > 0) return ONDA_OK;
    onda_box box;
    ONDA_TRY(onda_shape_bounds(contents->shapes[object], &box, s->arena->ctx));
    const onda_box reach = box_grown(contents->domain, 2 * s->plan->resolution);
    if (onda_shape_is_film(contents->shapes[object]) && !box_is_empty(box) &&
        (box.x0 < reach.x0 || box.x1 > reach.x1 || box.y0 < reach.y0 || box.y1 > reach.y1))
        return refuse_film(s, object + 1);
    if (box_is_empty(box) || boxes_meet(box, box_grown(contents->domain, -4 * s->plan->resolution)))
        return ONDA_OK;
    return onda_fail(
        s->arena->ctx, ONDA_EINPUT,
        "scene: 'objects[%d]' lies outside the 'domain'; a guide's walls, too, must reach into it",
        object + 1);
}

/* The modes of a side are those between perfect conductors. */
static onda_status check_walls(const surveyor *s, int32_t side)
{
    const onda_section *section = &s->perimeter->side[side];
    const onda_material *materials = s->perimeter->contents.materials;
    for (int32_t i = 0; i < 2 * (section->count - 1); i++) {
        const int32_t wall = section->label[i / 2 + i % 2], beside = section->label[i / 2 + 1 - i % 2];
        if (materials[wall].impedance == 0 || materials[beside].is_conductor) continue;
        return onda_fail(s->arena->ctx, ONDA_EINPUT,
                         "scene: 'objects[%d]' has an impedance, and its surface crosses the %s side of the "
                         "domain; only a perfect conductor may, so end it in one just inside",
                         wall - s->perimeter->contents.layer_count + 1, onda_side_name(side));
    }
    return ONDA_OK;
}

static onda_status survey(const surveyor *s)
{
    const onda_contents *contents = &s->perimeter->contents;
    for (int32_t i = 0; i < contents->object_count; i++) ONDA_TRY(check_inside(s, i));
    for (const onda_arc *arc = s->plan->arcs; arc < s->plan->arcs + s->plan->arc_count; arc++)
        ONDA_TRY(!is_outline(arc) ? note_arc(s, arc) : arc->film > 0 ? refuse_film(s, arc->film) : ONDA_OK);
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        ONDA_TRY(find_section(s, side));
        ONDA_TRY(check_walls(s, side));
    }

    onda_box *features = &s->perimeter->features;
    for (int32_t i = 0; i + 1 < contents->layer_count; i++)
        *features =
            box_union(*features, (onda_box){INFINITY, -INFINITY, contents->face[i], contents->face[i]});
    const onda_point middle = box_center(contents->domain);
    if (features->x0 > features->x1) features->x0 = features->x1 = middle.x;
    if (features->y0 > features->y1) features->y0 = features->y1 = middle.y;
    return ONDA_OK;
}

onda_status onda_perimeter_survey(onda_perimeter *perimeter, const onda_contents *contents, onda_arena *arena)
{
    *perimeter = (onda_perimeter){.contents = *contents, .features = EMPTY_BOX};
    onda_shape *domain;
    onda_arrangement *plan = NULL;
    ONDA_TRY(onda_shape_rectangle(contents->domain, 0, &domain, arena->ctx));
    onda_status status =
        onda_arrangement_new(domain, contents->object_count, contents->shapes, 0, NULL, &plan, arena->ctx);
    if (status == ONDA_OK) status = survey(&(surveyor){perimeter, plan, arena});
    onda_arrangement_release(plan);
    onda_shape_release(domain);
    return status;
}

/* Replaces *shape, which is NULL on failure. */
static onda_status combine_with_box(onda_boolean operation, onda_box box, onda_shape **shape,
                                    onda_context *ctx)
{
    onda_shape *rectangle, *before = *shape;
    *shape = NULL;
    onda_status status = onda_shape_rectangle(box, 0, &rectangle, ctx);
    if (status == ONDA_OK) status = onda_shape_combine(operation, before, rectangle, shape, ctx);
    onda_shape_release(rectangle);
    onda_shape_release(before);
    return status;
}

onda_status onda_perimeter_prolong(const onda_perimeter *perimeter, int32_t object, onda_box far,
                                   onda_shape **out, onda_context *ctx)
{
    const onda_contents *contents = &perimeter->contents;
    *out = onda_shape_retain(contents->shapes[object]);
    if (onda_shape_is_film(*out)) return ONDA_OK;
    const onda_box own = onda_shape_box(*out), domain = contents->domain;
    if (own.x0 < domain.x0 || own.x1 > domain.x1 || own.y0 < domain.y0 || own.y1 > domain.y1)
        ONDA_TRY(combine_with_box(ONDA_INTERSECTION, domain, out, ctx));
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        const onda_section *section = &perimeter->side[side];
        for (int32_t i = 0; i < section->count; i++) {
            if (section->label[i] != object + contents->layer_count) continue;
            const double top =
                fmin(onda_section_top(section, i), onda_side_level(far, onda_side_at_end(side, true)));
            const double bottom =
                fmax(onda_section_bottom(section, i), onda_side_level(far, onda_side_at_end(side, false)));
            const onda_box strip =
                box_of(onda_side_view(side, (onda_point){onda_side_level(domain, side), top}),
                       onda_side_view(side, (onda_point){onda_side_level(far, side), bottom}));
            ONDA_TRY(combine_with_box(ONDA_UNION, strip, out, ctx));
        }
    }
    return ONDA_OK;
}
