#include "mesher/ogrid/blocks.h"

#include "mesh/plane.h"
#include "mesher/grid/cells.h"
#include "mesher/ogrid/bands.h"
#include "mesher/ogrid/hub.h"
#include "mesher/ogrid/reshape.h"

/* In lengths of a side: the room that it keeps from the core's sides, and from what is not a site. */
static const double clearance = 0.08;

enum { BATCH = 32 };

static onda_box bounds_of(const onda_ogrid *ogrid)
{
    onda_box bounds = EMPTY_BOX;
    for (int32_t k = 0; k < ogrid->corner_count; k++)
        bounds = box_union(bounds, box_around(ogrid->corner[k], 0));
    return bounds;
}

/* Whether the segment from a to b is outside the polygon, by `margin` times each side's length. */
static bool keeps_off(const onda_ogrid *ogrid, onda_point a, onda_point b, double margin)
{
    for (int32_t k = 0; k < ogrid->corner_count; k++) {
        const onda_point p = ogrid->corner[k], q = ogrid->corner[(k + 1) % ogrid->corner_count];
        const double gap =
            lesser(lesser(segment_distance(a, p, q), segment_distance(b, p, q)), segment_distance(p, a, b));
        const bool crosses = cross(minus(q, p), minus(a, p)) * cross(minus(q, p), minus(b, p)) < 0 &&
                             cross(minus(b, a), minus(p, a)) * cross(minus(b, a), minus(q, a)) < 0;
        if (crosses || gap <= margin * distance_between(p, q)) return false;
    }
    return !onda_polygon_holds(ogrid->corner_count, ogrid->corner, a);
}

/* Whether the polygon keeps off all that is not a site. */
static bool is_clear(const onda_ogrid *ogrid, const onda_plan *plan)
{
    const onda_box bounds = bounds_of(ogrid), window = box_grown(bounds, clearance * box_size(bounds));
    for (int32_t k = 0; k < ogrid->corner_count && plan->has_core; k++) {
        const onda_point p = ogrid->corner[k], q = ogrid->corner[(k + 1) % ogrid->corner_count];
        const onda_box room = box_grown(plan->options->core, -clearance * distance_between(p, q));
        if (!box_holds(room, p) || !box_holds(room, q)) return false;
    }
    onda_hits hits = onda_search_window(&plan->outline.search, window);
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_segment *segment = &plan->outline.segments.at[i];
        const onda_role role = plan->tracks[segment->arc].role;
        if (role == ONDA_ROLE_OGRID || role == ONDA_ROLE_BURIED) continue;
        const onda_point middle = onda_arc_at(&plan->arrangement->arcs[segment->arc],
                                              0.5 * (segment->end[0].t + segment->end[1].t), NULL, NULL);
        for (int32_t k = 0; k < 2; k++)
            if (!keeps_off(ogrid, segment->end[k].at, middle, clearance)) return false;
    }
    for (int32_t n = plan->arrangement->node_count; n < plan->anchors.count; n++) {
        const onda_point pin = plan->anchors.at[n].at;
        if (box_holds(window, pin) && !keeps_off(ogrid, pin, pin, clearance)) return false;
    }
    return true;
}

static void outline_ogrid(const onda_diagram *diagram, int32_t site, onda_ogrid *ogrid)
{
    const onda_polygon *polygon = &diagram->polygons[site];
    ogrid->site = &diagram->sites->at[site];
    ogrid->corner_count = polygon->count;
    for (int32_t k = 0; k < polygon->count; k++) {
        ogrid->corner[k] = diagram->joints.at[polygon->joint[k]].at;
        ogrid->stretch[k] =
            onda_diagram_stretch(diagram, polygon->joint[k], polygon->joint[(k + 1) % polygon->count]);
    }
}

static bool weave(const onda_diagram *diagram, int32_t site, onda_ogrid *ogrid)
{
    outline_ogrid(diagram, site, ogrid);
    return diagram->plan->tracks[ogrid->site->loop[0].arc].role == ONDA_ROLE_OGRID &&
           is_clear(ogrid, diagram->plan) && onda_ogrid_lay_spokes(ogrid, diagram->plan) &&
           onda_ogrid_fit_hub(ogrid, diagram->plan);
}

static onda_status add_block(onda_plan *plan, onda_diagram *diagram, int32_t site, const onda_ogrid *ogrid)
{
    onda_block block = {bounds_of(ogrid), site, ogrid->site->loop[0].outside, ogrid->corner_count, {0}};
    for (int32_t k = 0; k < block.count; k++) {
        onda_joint *joint = &diagram->joints.at[diagram->polygons[site].joint[k]];
        if (joint->vertex < 0) ONDA_TRY(onda_draft_vertex(&plan->draft, joint->at, &joint->vertex));
        block.joint[k] = joint->vertex;
    }
    ONDA_TRY(ONDA_APPEND(plan->blocking.blocks, block, plan->ctx));
    return onda_ogrid_commit(ogrid, block.joint, plan);
}

/* A site that reaches out of its polygon is an obstacle to its neighbours. One that fails later is not. */
static onda_status add_blocks(onda_plan *plan, onda_diagram *diagram, onda_ogrid *ogrids, bool *is_woven)
{
    const int32_t count = diagram->sites->count;
    for (int32_t i = 0; i < count; i++)
        if (!onda_diagram_encloses(diagram, i))
            onda_site_set_role(&diagram->sites->at[i], plan, ONDA_ROLE_LOOSE);
    for (int32_t first = 0; first < count; first += BATCH) {
        ONDA_TRY(onda_progress(plan->ctx, "meshing", -1));
#pragma omp parallel for schedule(dynamic, 2)
        for (int32_t i = first; i < onda_min(first + BATCH, count); i++)
            is_woven[i] = weave(diagram, i, &ogrids[i - first]);
        for (int32_t i = first; i < onda_min(first + BATCH, count); i++)
            if (is_woven[i]) ONDA_TRY(add_block(plan, diagram, i, &ogrids[i - first]));
    }
    for (int32_t i = 0; i < count; i++)
        if (!is_woven[i]) onda_site_set_role(&diagram->sites->at[i], plan, ONDA_ROLE_LOOSE);
    return ONDA_OK;
}

/* Gives the cavity beyond a facet its parameter, and makes the cells near it give way. */
static onda_status open_facet(onda_plan *plan, const onda_diagram *diagram, onda_facet *facet)
{
    const onda_polygon *polygon = &diagram->polygons[plan->blocking.blocks.at[facet->block].site];
    const int32_t from = polygon->joint[facet->side], to = polygon->joint[(facet->side + 1) % polygon->count];
    const onda_point a = diagram->joints.at[from].at, b = diagram->joints.at[to].at;
    const onda_bend bend = onda_stretch_bend(onda_diagram_stretch(diagram, from, to), a, b, 0, 1);
    ONDA_TRY(onda_plan_keep_bend(plan, &bend, &facet->bend));
    return onda_plan_add_facet(plan, a, b);
}

static onda_status lay_blocks(onda_plan *plan, onda_diagram *diagram, onda_arena *scratch)
{
    ONDA_TRY(onda_diagram_reshape(diagram));
    onda_ogrid *ogrids = ONDA_TAKE(scratch, onda_ogrid, onda_min(BATCH, diagram->sites->count));
    bool *is_woven = ONDA_TAKE(scratch, bool, diagram->sites->count);
    if (scratch->failed) return ONDA_EMEMORY;
    ONDA_TRY(add_blocks(plan, diagram, ogrids, is_woven));
    ONDA_TRY(onda_blocking_close(&plan->blocking, &plan->draft));
    for (int32_t i = 0; i < plan->blocking.facets.count; i++)
        ONDA_TRY(open_facet(plan, diagram, &plan->blocking.facets.at[i]));
    return ONDA_OK;
}

onda_status onda_plan_blocks(onda_plan *plan, const onda_sites *sites)
{
    if (!sites || sites->count == 0) return ONDA_OK;
    onda_diagram diagram;
    onda_arena scratch = {.ctx = plan->ctx};
    onda_status status = onda_diagram_init(&diagram, plan, sites);
    if (status == ONDA_OK) status = lay_blocks(plan, &diagram, &scratch);
    onda_arena_release(&scratch);
    onda_diagram_release(&diagram);
    return status;
}
