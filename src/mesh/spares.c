/* spares.c: vertices inside the cavities, which give the arcs a layer of elements where the cells are far. */
#include <stdlib.h>

#include "mesh/fence.h"
#include "mesh/plane.h"

/* In lengths of the pieces at a vertex: how far from it a spare lies, and how much room a spare needs. */
static const double depth = 0.62, room = 0.43;

/* A fence as it leaves one of its ends. */
typedef struct {
    int32_t vertex, label; /* the label on its left */
    double angle, length;  /* of its chord */
    onda_point tangent;
} spoke;

typedef struct {
    onda_box reach;
    onda_point at;
    bool is_taken;
} offer;

typedef struct {
    onda_cavities *cavities;
    ONDA_LIST(spoke) spokes;
    ONDA_LIST(offer) offers;
    onda_boxtree search;
} offering;

static int compare_spokes(const void *first, const void *second)
{
    const spoke *a = first, *b = second;
    return a->vertex != b->vertex ? a->vertex - b->vertex : compare(a->angle, b->angle);
}

static onda_status gather_spokes(offering *o)
{
    const onda_plan *plan = o->cavities->plan;
    for (int32_t i = 0; i < o->cavities->fences.count; i++) {
        const onda_fence *fence = &o->cavities->fences.at[i];
        for (int32_t k = 0; k < 2 && fence->arc >= 0; k++) {
            const onda_point chord = minus(onda_draft_point(&plan->draft, fence->vertex[1 - k]),
                                           onda_draft_point(&plan->draft, fence->vertex[k]));
            onda_point slope;
            onda_course_offset((onda_course){fence->bend, k == 0 ? 1 : -1}, -1, &slope);
            const spoke s = {fence->vertex[k], fence->label[k], atan2(chord.y, chord.x), norm(chord),
                             unit(advance(chord, 2, slope))};
            ONDA_TRY(ONDA_APPEND(o->spokes, s, plan->ctx));
        }
    }
    if (o->spokes.count > 0) qsort(o->spokes.at, (size_t)o->spokes.count, sizeof(spoke), compare_spokes);
    return ONDA_OK;
}

static bool has_room(const onda_cavities *cavities, onda_point at, double radius)
{
    const onda_plan *plan = cavities->plan;
    onda_hits hits = onda_search_window(&cavities->search, box_around(at, radius));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_fence *fence = &cavities->fences.at[i];
        const onda_point a = onda_draft_point(&plan->draft, fence->vertex[0]),
                         b = onda_draft_point(&plan->draft, fence->vertex[1]);
        const onda_point middle = fence->bend ? plus(halfway(a, b), fence->bend->phi[0]) : halfway(a, b);
        if (lesser(segment_distance(at, a, middle), segment_distance(at, middle, b)) < radius) return false;
    }
    for (int32_t i = 0; i < plan->strays.count; i++)
        if (distance_between(at, plan->anchors.at[plan->strays.at[i]].at) < radius) return false;
    return true;
}

/* Divides the wedge from one spoke counter-clockwise to the next into angles near a right one. */
static onda_status offer_wedge(offering *o, const spoke *from, const spoke *to)
{
    if (from->label == ONDA_OUTSIDE) return ONDA_OK;
    const double between_chords = to->angle - from->angle + (to > from ? 0 : 2 * ONDA_PI);
    const double turn = angle_between(from->tangent, to->tangent);
    const double wedge = turn + 2 * ONDA_PI * round((between_chords - turn) / (2 * ONDA_PI));
    const double length = sqrt(from->length * to->length);
    const int32_t parts = (int32_t)(wedge / (ONDA_PI / 2) + 0.6);
    const onda_point apex = onda_draft_point(&o->cavities->plan->draft, from->vertex);
    for (int32_t k = 1; k < parts; k++) {
        const onda_point at = advance(apex, depth * length, turned(from->tangent, polar(wedge * k / parts)));
        const offer candidate = {box_around(at, room * length), at, false};
        if (has_room(o->cavities, at, room * length))
            ONDA_TRY(ONDA_APPEND(o->offers, candidate, o->cavities->plan->ctx));
    }
    return ONDA_OK;
}

static onda_status choose_spares(offering *o)
{
    onda_plan *plan = o->cavities->plan;
    ONDA_TRY(gather_spokes(o));
    for (int32_t first = 0, i = 0; i < o->spokes.count; i++) {
        const spoke *spokes = o->spokes.at;
        const bool is_last = i + 1 == o->spokes.count || spokes[i + 1].vertex != spokes[i].vertex;
        if (!is_last || i > first) ONDA_TRY(offer_wedge(o, &spokes[i], &spokes[is_last ? first : i + 1]));
        if (is_last) first = i + 1;
    }
    ONDA_TRY(onda_search_build(&o->search, o->offers.count, o->offers.at, sizeof(offer), plan->ctx));
    for (int32_t i = 0; i < o->offers.count; i++) {
        offer *own = &o->offers.at[i];
        bool is_crowded = false;
        onda_hits hits = onda_search_window(&o->search, own->reach);
        for (int32_t j; !is_crowded && onda_next_hit(&hits, &j);)
            is_crowded = o->offers.at[j].is_taken &&
                         distance_between(own->at, o->offers.at[j].at) < 0.5 * box_size(own->reach);
        if (is_crowded) continue;
        int32_t vertex;
        own->is_taken = true;
        ONDA_TRY(onda_draft_vertex(&plan->draft, own->at, &vertex));
        ONDA_TRY(ONDA_APPEND(o->cavities->spares, vertex, plan->ctx));
    }
    return ONDA_OK;
}

onda_status onda_cavities_add_spares(onda_cavities *cavities)
{
    offering o = {.cavities = cavities};
    const onda_status status = choose_spares(&o);
    onda_free(o.spokes.at);
    onda_free(o.offers.at);
    onda_boxtree_release(&o.search);
    return status;
}
