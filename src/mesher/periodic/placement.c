#include "mesher/periodic/placement.h"

#include <stdlib.h>

#include "base/list.h"

/* More room than this part of a period is of no further use. */
static const double AMPLE = 0.1;

/* A seam that crosses a curve needs this many times the room to be preferred; empirical. */
static const double CROSSING_COST = 10;

enum { CIRCLE_STEPS = 64, CURVE_STEPS = 512 };

/* A place that the seam must keep away from. */
typedef struct {
    double place;
    int32_t change; /* in the number of slanted arcs that a seam would cross */
    bool is_joint;  /* or else go through: there two arcs join as one smooth curve, and then need no fan */
} obstacle;

/* The ends of arcs at a node. */
typedef struct {
    int32_t count;
    onda_point bend; /* the curvature vector of the first, less that of the second */
    double size;     /* of those vectors */
} junction;

typedef struct {
    const onda_arrangement *arrangement;
    const onda_lattice *lattice;
    int32_t i;
    junction *junctions;
    ONDA_LIST(obstacle) obstacles;
    onda_context *ctx;
} placer;

static bool is_inner(const onda_arc *arc)
{
    return arc->left != ONDA_OUTSIDE && arc->right != ONDA_OUTSIDE;
}

static void add_ends(const placer *p, const onda_arc *arc)
{
    for (int32_t k = 0; k < 2 && arc->node[k] >= 0; k++) {
        onda_point v, a;
        onda_arc_at(arc, k == 0 ? arc->t0 : arc->t1, &v, &a);
        const onda_point bend = times(cross(v, a) / pow(dot(v, v), 2), left_of(v));
        junction *own = &p->junctions[arc->node[k]];
        own->bend = own->count++ == 0 ? bend : minus(own->bend, bend);
        own->size += norm(bend);
    }
}

static bool is_joint(const placer *p, int32_t node)
{
    const junction *own = &p->junctions[node];
    return own->count == 2 && !p->arrangement->nodes[node].is_corner &&
           norm(own->bend) <= 1e-4 * (own->size + 1 / norm(p->lattice->vector[p->i]));
}

/* The ends of the runs of an arc along which the coordinate only rises or only falls. */
static onda_status add_runs(placer *p, const onda_arc *arc)
{
    const int32_t steps = arc->kind == ONDA_ARC_STRAIGHT   ? 1
                          : arc->kind == ONDA_ARC_CIRCULAR ? CIRCLE_STEPS
                                                           : CURVE_STEPS;
    const onda_point start = onda_arc_at(arc, arc->t0, NULL, NULL),
                     chord = minus(onda_arc_at(arc, arc->t1, NULL, NULL), start);
    const bool is_level = steps == 1 && fabs(cross(unit(chord), unit(p->lattice->vector[p->i]))) < 1e-9;
    double place = onda_lattice_coordinate(p->lattice, p->i, start);
    int32_t before = 0;
    for (int32_t k = 1; k <= steps + 1; k++) {
        const onda_point at =
            onda_arc_at(arc, arc->t0 + (arc->t1 - arc->t0) * onda_min(k, steps) / steps, NULL, NULL);
        const double next = onda_lattice_coordinate(p->lattice, p->i, at);
        const int32_t way = k > steps      ? 0
                            : next > place ? 1
                                           : -1,
                      node = k == 1      ? arc->node[0]
                             : k > steps ? arc->node[1]
                                         : -1;
        const obstacle own = {place, is_level ? 0 : way - before, node >= 0 && is_joint(p, node)};
        if (way != before) ONDA_TRY(ONDA_APPEND(p->obstacles, own, p->ctx));
        before = way;
        place = next;
    }
    return ONDA_OK;
}

static int by_place(const void *first, const void *second)
{
    return compare(((const obstacle *)first)->place, ((const obstacle *)second)->place);
}

/* Sorts the obstacles, and merges those that differ by rounding. At a joint where the coordinate turns back,
 * the curve runs along the seam. */
static void merge_obstacles(placer *p)
{
    obstacle *list = p->obstacles.at;
    int32_t count = 0;
    qsort(list, (size_t)p->obstacles.count, sizeof *list, by_place);
    for (int32_t k = 0; k < p->obstacles.count; k++) {
        if (count == 0 || list[k].place - list[count - 1].place > 1e-10) {
            list[count++] = list[k];
            continue;
        }
        list[count - 1].change += list[k].change;
        list[count - 1].is_joint = list[count - 1].is_joint && list[k].is_joint;
    }
    for (int32_t k = 0; k < count; k++) list[k].is_joint = list[k].is_joint && list[k].change == 0;
    p->obstacles.count = count;
}

/* Of places that are equally good, the one with most room wins, and then the first. */
static double choose(const placer *p)
{
    const obstacle *list = p->obstacles.at;
    double best = 0, best_place = 0;
    int32_t crossed = 0;
    for (int32_t k = 0; k + 1 < p->obstacles.count; k++) {
        crossed += list[k].change;
        const double gap = list[k + 1].place - list[k].place;
        for (int32_t at_joint = 0; at_joint <= (list[k].is_joint && k > 0); at_joint++) {
            const double place = at_joint ? list[k].place : list[k].place + gap / 2;
            const double room = at_joint ? lesser(gap, place - list[k - 1].place) : gap / 2;
            const double score =
                (lesser(room, AMPLE) + 1e-3 * room) * (1 + at_joint) / (1 + CROSSING_COST / 2 * crossed);
            if (place < -0.01 || place > 1.01 || score <= best * (1 + 1e-6)) continue;
            best = score;
            best_place = place;
        }
    }
    return best_place - round(best_place);
}

onda_status onda_place_seam(const onda_arrangement *arrangement, const onda_lattice *lattice, int32_t i,
                            bool prefers_zero, double *place, onda_context *ctx)
{
    placer p = {arrangement, lattice, i, ONDA_NEW(junction, arrangement->node_count, ctx), .ctx = ctx};
    if (!p.junctions) return ONDA_EMEMORY;
    const onda_arc *const end = arrangement->arcs + arrangement->arc_count;
    onda_status status = ONDA_OK;
    for (const onda_arc *arc = arrangement->arcs; arc < end; arc++) add_ends(&p, arc);
    for (const onda_arc *arc = arrangement->arcs; arc < end && status == ONDA_OK; arc++)
        if (is_inner(arc)) status = add_runs(&p, arc);
    if (p.obstacles.count > 0) merge_obstacles(&p);
    for (int32_t k = 0; k < p.obstacles.count; k++)
        prefers_zero = prefers_zero && fabs(p.obstacles.at[k].place) > 1e-3;
    *place = prefers_zero ? 0 : choose(&p);
    onda_free(p.junctions);
    onda_free(p.obstacles.at);
    return status;
}
