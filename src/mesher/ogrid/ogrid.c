#include "mesher/ogrid/ogrid.h"

#include <string.h>

#include "mesh/plane.h"
#include "mesher/plan/demand.h"

/* Empirical: the least sine in an element, and the most that one may span of a loop, in its own pieces. */
static const double least_quality = 0.25, most_load = 2.3;

/* Runs a spoke from the polygon to the nearest point of each loop in turn, onward from the spoke before. */
static void aim_spoke(onda_ogrid *ogrid, const onda_plan *plan, int32_t k)
{
    onda_spoke *spoke = &ogrid->spoke[k];
    for (int32_t i = 0; i < ogrid->site->loop_count; i++) {
        const onda_loop *loop = &ogrid->site->loop[i];
        const onda_arc_point foot = onda_loop_nearest(plan, loop, spoke->at[i]);
        const double period =
            loop->sense * (onda_ogrid_arc(ogrid, plan, i)->t1 - onda_ogrid_arc(ogrid, plan, i)->t0);
        spoke->at[i + 1] = foot.at;
        spoke->t[i] = k == 0 ? foot.t : foot.t - period * floor((foot.t - spoke[-1].t[i]) / period);
    }
}

/* A new spoke after spoke k. It takes the nearest points unless they are far from the pieces' middles. */
static bool insert_spoke(onda_ogrid *ogrid, const onda_plan *plan, int32_t k)
{
    onda_spoke *spoke = &ogrid->spoke[k + 1];
    if (ogrid->count == ONDA_MOST_SPOKES || spoke->place[0] - spoke[-1].place[0] < 0.1) return false;
    memmove(spoke + 1, spoke, (size_t)(ogrid->count++ - k) * sizeof *spoke);
    spoke->place[0] = 0.5 * (spoke[-1].place[0] + spoke[1].place[0]);
    const int32_t side = (int32_t)spoke->place[0];
    spoke->at[0] =
        onda_stretch_point(ogrid->stretch[side], ogrid->corner[side],
                           ogrid->corner[(side + 1) % ogrid->corner_count], spoke->place[0] - side);
    for (int32_t i = 0; i < ogrid->site->loop_count; i++) {
        const double middle = 0.5 * (spoke[-1].t[i] + spoke[1].t[i]),
                     leeway = 0.15 * fabs(spoke[1].t[i] - spoke[-1].t[i]);
        const double nearest = onda_arc_project(onda_ogrid_arc(ogrid, plan, i), spoke->at[i], middle).t;
        spoke->t[i] = i > 0 && fabs(nearest - middle) < 3 * leeway
                          ? nearest
                          : clamp(nearest, middle - leeway, middle + leeway);
        spoke->at[i + 1] = onda_arc_at(onda_ogrid_arc(ogrid, plan, i), spoke->t[i], NULL, NULL);
    }
    return true;
}

onda_patch onda_ogrid_patch(const onda_ogrid *ogrid, int32_t band, const onda_spoke *spoke)
{
    return (onda_patch){
        .corner_count = 4,
        .corner = {spoke[0].at[band], spoke[1].at[band], spoke[1].at[band + 1], spoke[0].at[band + 1]},
        .side = {[0] = {&spoke->bend[band], 1},
                 [2] = {band < ogrid->site->loop_count ? &spoke->bend[band + 1] : NULL, -1}}};
}

bool onda_ogrid_accepts(const onda_patch *patch, double quality)
{
    if (onda_patch_is_stout(patch)) return onda_patch_least_sine(patch, 3) >= quality;
    return onda_patch_least_sine(patch, 5) >= quality && onda_patch_is_valid(patch);
}

/* Fits the bends from spoke k to the next, and judges all bands but the last. */
static bool fit_wedge(onda_ogrid *ogrid, const onda_plan *plan, int32_t k)
{
    onda_spoke *spoke = &ogrid->spoke[k];
    const int32_t side = (int32_t)spoke->place[0];
    spoke->bend[0] = onda_stretch_bend(ogrid->stretch[side], ogrid->corner[side],
                                       ogrid->corner[(side + 1) % ogrid->corner_count],
                                       spoke[0].place[0] - side, spoke[1].place[0] - side);
    for (int32_t i = 0; i < ogrid->site->loop_count; i++) {
        const double t0 = spoke[0].t[i], t1 = spoke[1].t[i];
        if (!(ogrid->site->loop[i].sense * (t1 - t0) > 0)) return false;
        if (onda_piece_demand(plan, ogrid->site->loop[i].arc, lesser(t0, t1), greater(t0, t1)).load >
            most_load)
            return false;
        if (!onda_bend_fit(&plan->rule, onda_ogrid_arc(ogrid, plan, i), t0, t1, &spoke->bend[i + 1]))
            return false;
        const onda_patch patch = onda_ogrid_patch(ogrid, i, spoke);
        if (onda_plan_meshes(plan, onda_ogrid_label(ogrid, i)) && !onda_ogrid_accepts(&patch, least_quality))
            return false;
    }
    return true;
}

bool onda_ogrid_lay_spokes(onda_ogrid *ogrid, const onda_plan *plan)
{
    ogrid->count = ogrid->corner_count;
    for (int32_t k = 0; k < ogrid->count; k++) {
        ogrid->spoke[k].place[0] = k;
        ogrid->spoke[k].at[0] = ogrid->corner[k];
        aim_spoke(ogrid, plan, k);
    }
    onda_spoke *last = &ogrid->spoke[ogrid->count];
    *last = ogrid->spoke[0];
    last->place[0] = ogrid->count;
    for (int32_t i = 0; i < ogrid->site->loop_count; i++) {
        last->t[i] += ogrid->site->loop[i].sense *
                      (onda_ogrid_arc(ogrid, plan, i)->t1 - onda_ogrid_arc(ogrid, plan, i)->t0);
        if (!(ogrid->site->loop[i].sense * (last->t[i] - last[-1].t[i]) > 0)) return false;
    }
    for (int32_t k = 0; k < ogrid->count;)
        if (fit_wedge(ogrid, plan, k))
            k++;
        else if (!insert_spoke(ogrid, plan, k))
            return false;
    return true;
}
