#include "mesher/ogrid/ghost.h"

#include "mesh/plane.h"

/* The part of the gap to another boundary that a block takes. */
static const double share_of_gap = 0.55;

enum { DIRECTIONS = 12 };

typedef struct {
    const onda_plan *plan;
    const onda_sites *sites;
    onda_seeds *seeds;
    onda_boxtree search;  /* over the sites */
    int32_t (*ghosts)[2]; /* by stage and site: the range of the seeds that it placed */
} haunting;

/* Whether a ghost of a site would keep `clearance` times their usual distance from the other sites, and
 * `apart` from the other ghosts. */
static bool has_room(const haunting *h, int32_t own, onda_point at, double clearance, double apart)
{
    const onda_site *sites = h->sites->at;
    const double usual = distance_between(at, sites[own].loop[0].center);
    onda_hits hits = onda_search_window(&h->search, box_around(at, apart));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_loop *loop = &sites[i].loop[0];
        const double least = greater(lesser(usual, 2 * sites[i].reach), 2 * loop->extent + loop->radius);
        if (i != own && distance_between(at, loop->center) < clearance * least) return false;
        for (int32_t stage = 0; stage < 2; stage++) {
            const int32_t *range = h->ghosts[stage * h->sites->count + i];
            for (int32_t g = range[0]; g < range[1]; g++)
                if (distance_between(at, h->seeds->at[g].at) < lesser(apart, 1.4 * sites[i].reach))
                    return false;
        }
    }
    return true;
}

static onda_status add_ghost(haunting *h, int32_t stage, int32_t own, onda_point at, double slack)
{
    int32_t *range = h->ghosts[stage * h->sites->count + own];
    if (range[0] == range[1]) range[0] = h->seeds->count;
    range[1] = h->seeds->count + 1;
    const onda_seed ghost = {at, h->sites->at[own].loop[0].radius, slack};
    return ONDA_APPEND(*h->seeds, ghost, h->plan->ctx);
}

/* A mirror image of the site, in a line that stops short of a point. */
static onda_status shun(haunting *h, int32_t own, onda_point point)
{
    const onda_site *site = &h->sites->at[own];
    const onda_point center = site->loop[0].center, toward = unit(minus(point, center));
    const double support = onda_loop_support(&site->loop[0], toward),
                 gap = distance_between(point, center) - support;
    if (!(gap > 0)) return ONDA_OK;
    const double distance = lesser(support + share_of_gap * gap, site->reach);
    const onda_point at = advance(center, 2 * distance, toward);
    if (!has_room(h, own, at, 0.75, 0.3 * distance)) return ONDA_OK;
    return add_ghost(h, 0, own, at, 0.3 * lesser(support + gap - distance, distance));
}

static onda_status shun_boundaries(haunting *h, int32_t own)
{
    const onda_plan *plan = h->plan;
    const onda_point center = h->sites->at[own].loop[0].center;
    const double range = 2 * h->sites->at[own].reach;
    for (int32_t side = 0; side < 4 && plan->has_core; side++) {
        onda_point foot = center;
        *(side < 2 ? &foot.x : &foot.y) =
            side % 2 ? box_high(plan->options->core, side / 2) : box_low(plan->options->core, side / 2);
        if (distance_between(foot, center) < range) ONDA_TRY(shun(h, own, foot));
    }
    onda_hits hits = onda_search_window(&plan->outline.search, box_around(center, range));
    bool is_alone = true;
    for (int32_t i; is_alone && onda_next_hit(&hits, &i);)
        is_alone = plan->tracks[plan->outline.segments.at[i].arc].role == ONDA_ROLE_OGRID;
    if (is_alone) return ONDA_OK;
    onda_feet feet = onda_outline_feet(&plan->outline, center, range);
    hits = feet.hits;
    for (onda_arc_foot foot; onda_next_foot(&feet, &foot);)
        if (plan->tracks[foot.arc].role != ONDA_ROLE_OGRID) ONDA_TRY(shun(h, own, foot.on.at));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_arc *arc = &plan->arrangement->arcs[plan->outline.segments.at[i].arc];
        for (int32_t k = 0; k < 2 && !onda_arc_is_loop(arc); k++) {
            const onda_point node = plan->anchors.at[arc->node[k]].at;
            if (distance_between(node, center) < range) ONDA_TRY(shun(h, own, node));
        }
    }
    return ONDA_OK;
}

/* Every other direction goes first, so that a site that stands alone gets a hexagon. */
static onda_status surround(haunting *h, int32_t own, const onda_point *directions)
{
    const onda_site *site = &h->sites->at[own];
    for (int32_t k = 0; k < DIRECTIONS; k++) {
        const onda_point at = advance(site->loop[0].center, 2 * site->reach,
                                      directions[2 * k % DIRECTIONS + 2 * k / DIRECTIONS]);
        if (has_room(h, own, at, 0.85, 1.4 * site->reach))
            ONDA_TRY(add_ghost(h, 1, own, at, 0.3 * site->reach));
    }
    return ONDA_OK;
}

static onda_status place(haunting *h)
{
    onda_context *ctx = h->plan->ctx;
    const int32_t count = h->sites->count;
    for (int32_t i = 0; i < count; i++) {
        const onda_loop *loop = &h->sites->at[i].loop[0];
        const onda_seed seed = {loop->center, loop->radius, INFINITY};
        ONDA_TRY(ONDA_APPEND(*h->seeds, seed, ctx));
    }
    ONDA_TRY(onda_search_build(&h->search, count, h->sites->at, sizeof(onda_site), ctx));
    onda_point directions[DIRECTIONS];
    for (int32_t k = 0; k < DIRECTIONS; k++) directions[k] = polar(2 * ONDA_PI * k / DIRECTIONS);
    for (int32_t i = 0; i < 2 * count; i++) {
        if (i % 256 == 0) ONDA_TRY(onda_progress(ctx, "meshing", -1));
        ONDA_TRY(i < count ? shun_boundaries(h, i) : surround(h, i - count, directions));
    }
    return ONDA_OK;
}

onda_status onda_seeds_place(const onda_plan *plan, const onda_sites *sites, onda_seeds *seeds)
{
    haunting h = {.plan = plan, .sites = sites, .seeds = seeds};
    h.ghosts = onda_alloc(2 * (size_t)sites->count, sizeof *h.ghosts, plan->ctx);
    const onda_status status = h.ghosts ? place(&h) : ONDA_EMEMORY;
    onda_free(h.ghosts);
    onda_boxtree_release(&h.search);
    return status;
}
