#include "mesher/cavity/wedge.h"

#include <stdlib.h>

#include "mesh/plane.h"

/* In lengths of the pieces at a vertex: how far from it a Steiner point lies, and how much room a Steiner
 * point needs. */
static const double depth = 0.75, room = 0.5;

static int compare_wedges(const void *first, const void *second)
{
    const onda_wedge *a = first, *b = second;
    return a->vertex != b->vertex ? a->vertex - b->vertex : compare(a->bearing, b->bearing);
}

onda_status onda_wedges_find(const onda_cavities *cavities, onda_wedges *wedges)
{
    const onda_plan *plan = cavities->plan;
    wedges->count = 0;
    for (int32_t i = 0; i < cavities->constraints.count; i++) {
        const onda_constraint *constraint = &cavities->constraints.at[i];
        for (int32_t k = 0; k < 2 && constraint->arc >= 0; k++) {
            const onda_point chord = minus(onda_draft_point(&plan->draft, constraint->vertex[1 - k]),
                                           onda_draft_point(&plan->draft, constraint->vertex[k]));
            const onda_wedge wedge = {
                .vertex = constraint->vertex[k],
                .constraint = i,
                .end = k,
                .bearing = atan2(chord.y, chord.x),
                .length = norm(chord),
                .tangent = onda_course_tangent((onda_course){constraint->bend, k == 0 ? 1 : -1}, chord, -1)};
            ONDA_TRY(ONDA_APPEND(*wedges, wedge, plan->ctx));
        }
    }
    if (wedges->count > 0) qsort(wedges->at, (size_t)wedges->count, sizeof(onda_wedge), compare_wedges);
    for (int32_t first = 0, i = 0; i < wedges->count; i++) {
        onda_wedge *own = &wedges->at[i];
        const bool is_last = i + 1 == wedges->count || own[1].vertex != own->vertex;
        own->next = is_last ? first : i + 1;
        const double between_chords =
            wedges->at[own->next].bearing - own->bearing + (is_last ? 2 * ONDA_PI : 0);
        const double turn = angle_between(own->tangent, wedges->at[own->next].tangent);
        own->angle = turn + 2 * ONDA_PI * round((between_chords - turn) / (2 * ONDA_PI));
        if (is_last) first = i + 1;
    }
    return ONDA_OK;
}

static bool is_cusp(const onda_cavities *cavities, const onda_wedge *wedge)
{
    return wedge->angle * wedge->length < cavities->plan->tolerance;
}

/* Adds shift (1 - t^2) (1 - t) / 2 on the left of a wedge's constraint, with t = -1 at the wedge. */
static onda_status shift_constraint(onda_cavities *cavities, const onda_wedge *wedge, double shift)
{
    onda_constraint *constraint = &cavities->constraints.at[wedge->constraint];
    if (!constraint->bend || shift == 0) return ONDA_OK;
    onda_bend bend = *constraint->bend;
    const onda_point half = times(shift / 2, left_of(wedge->tangent));
    bend.count = onda_max(bend.count, 2);
    bend.phi[0] = plus(bend.phi[0], half);
    bend.phi[1] = advance(bend.phi[1], wedge->end == 0 ? -1 : 1, half);
    return onda_plan_keep_bend(cavities->plan, &bend, &constraint->bend);
}

/* The shift that makes a cusp's angle positive. If that is too much, the pieces will be halved. */
static double opening_of(const onda_cavities *cavities, const onda_wedge *cusp)
{
    const double tolerance = cavities->plan->tolerance, closing = -0.3 * cusp->angle * cusp->length;
    return 0.6 * tolerance + clamp(closing, 0, ONDA_MOST_OPENING * tolerance);
}

onda_status onda_wedges_open_cusps(onda_cavities *cavities, const onda_wedges *wedges)
{
    for (int32_t i = 0; i < wedges->count; i++) {
        const int32_t first = wedges->at[i].next;
        if (is_cusp(cavities, &wedges->at[i]) || !is_cusp(cavities, &wedges->at[first])) continue;
        /* A sheaf of tangent constraints spreads from its straight one, or else from its middle. */
        double spread = 0, straight = -1;
        for (const onda_wedge *w = &wedges->at[first];; w = &wedges->at[w->next]) {
            if (!cavities->constraints.at[w->constraint].bend) straight = spread;
            if (!is_cusp(cavities, w)) break;
            spread += opening_of(cavities, w);
        }
        double shift = straight >= 0 ? -straight : -spread / 2;
        for (const onda_wedge *w = &wedges->at[first];; w = &wedges->at[w->next]) {
            ONDA_TRY(shift_constraint(cavities, w, shift));
            if (!is_cusp(cavities, w)) break;
            shift += opening_of(cavities, w);
        }
    }
    return ONDA_OK;
}

typedef struct {
    onda_box reach;
    onda_point at;
    bool is_taken;
} offer;

typedef ONDA_LIST(offer) offer_list;

static bool has_room(const onda_cavities *cavities, onda_point at, double radius)
{
    const onda_plan *plan = cavities->plan;
    onda_hits hits = onda_search_window(&cavities->search, box_around(at, radius));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_constraint *constraint = &cavities->constraints.at[i];
        const onda_point a = onda_draft_point(&plan->draft, constraint->vertex[0]),
                         b = onda_draft_point(&plan->draft, constraint->vertex[1]);
        const onda_point middle =
            constraint->bend ? plus(halfway(a, b), constraint->bend->phi[0]) : halfway(a, b);
        if (lesser(segment_distance(at, a, middle), segment_distance(at, middle, b)) < radius) return false;
    }
    for (int32_t i = 0; i < plan->isolated.count; i++)
        if (distance_between(at, plan->anchors.at[plan->isolated.at[i]].at) < radius) return false;
    return true;
}

/* Divides each wedge into angles near a right one. */
static onda_status make_offers(const onda_cavities *cavities, const onda_wedges *wedges, offer_list *offers)
{
    for (int32_t i = 0; i < wedges->count; i++) {
        if (i % 4096 == 0) ONDA_TRY(onda_progress(cavities->plan->ctx, "meshing", -1));
        const onda_wedge *wedge = &wedges->at[i];
        if (wedge->next == i || cavities->constraints.at[wedge->constraint].label[wedge->end] == ONDA_OUTSIDE)
            continue;
        const onda_wedge *next = &wedges->at[wedge->next];
        const double length = sqrt(wedge->length * next->length);
        /* Inside a tight curve, the Steiner points of neighbouring vertices must leave room for each other.
         */
        const double closing =
            wedge->angle > 0.9 * ONDA_PI
                ? cos(0.5 * fmod(next->bearing - wedge->bearing + 2 * ONDA_PI, 2 * ONDA_PI))
                : 0;
        const double reach = length * lesser(depth, 0.49 * (1 - room) / greater(closing, 0.1));
        const int32_t parts = (int32_t)(wedge->angle / (ONDA_PI / 2) + 0.6);
        const onda_point apex = onda_draft_point(&cavities->plan->draft, wedge->vertex);
        for (int32_t k = 1; k < parts; k++) {
            const onda_point at =
                advance(apex, reach, turned(wedge->tangent, polar(wedge->angle * k / parts)));
            const offer candidate = {box_around(at, room * length), at, false};
            if (has_room(cavities, at, reach * room / depth))
                ONDA_TRY(ONDA_APPEND(*offers, candidate, cavities->plan->ctx));
        }
    }
    return ONDA_OK;
}

static onda_status take_offers(onda_cavities *cavities, offer_list *offers, onda_boxtree *search)
{
    onda_plan *plan = cavities->plan;
    ONDA_TRY(onda_search_build(search, offers->count, offers->at, sizeof(offer), plan->ctx));
    for (int32_t i = 0; i < offers->count; i++) {
        offer *own = &offers->at[i];
        bool is_crowded = false;
        onda_hits hits = onda_search_window(search, own->reach);
        for (int32_t j; !is_crowded && onda_next_hit(&hits, &j);)
            is_crowded = offers->at[j].is_taken &&
                         distance_between(own->at, offers->at[j].at) < 0.5 * box_size(own->reach);
        if (is_crowded) continue;
        int32_t vertex;
        own->is_taken = true;
        ONDA_TRY(onda_draft_vertex(&plan->draft, own->at, &vertex));
        ONDA_TRY(ONDA_APPEND(cavities->steiner_points, vertex, plan->ctx));
    }
    return ONDA_OK;
}

onda_status onda_wedges_add_steiner_points(onda_cavities *cavities, const onda_wedges *wedges)
{
    offer_list offers = {0};
    onda_boxtree search = {0};
    onda_status status = make_offers(cavities, wedges, &offers);
    if (status == ONDA_OK) status = take_offers(cavities, &offers, &search);
    onda_free(offers.at);
    onda_boxtree_release(&search);
    return status;
}
