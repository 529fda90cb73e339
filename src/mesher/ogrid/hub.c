#include "mesher/ogrid/hub.h"

#include <string.h>

#include "mesh/plane.h"

enum { MOST_PER_SIDE = 8 };

/* The innermost loop's points at the spokes, its tangents there, and where a corner of the hub would be. */
typedef struct {
    int32_t count;
    onda_point at[ONDA_MOST_SPOKES], tangent[ONDA_MOST_SPOKES], inner[ONDA_MOST_SPOKES];
} wheel;

/* Where the spokes between i and i + m meet one side of the hub: at the repeated midpoints that best follow
 * their own spacing. */
static void share_side(const wheel *w, int32_t i, int32_t m, double *fraction)
{
    if (m == 1) return;
    const onda_point from = w->inner[i % w->count], side = minus(w->inner[(i + m) % w->count], from);
    int32_t middle = 1;
    double least = INFINITY;
    for (int32_t j = 1; j < m; j++) {
        const double miss =
            fabs(dot(minus(w->inner[(i + j) % w->count], from), side) / dot(side, side) - 0.5);
        if (miss < least - 1e-6) middle = j;
        least = lesser(least, miss);
    }
    fraction[middle] = 0.5 * (fraction[0] + fraction[m]);
    share_side(w, i, middle, fraction);
    share_side(w, i + middle, m - middle, fraction + middle);
}

/* 1 / sine^4, which attends to the worst corners. */
static double corner_cost(onda_point a, onda_point b)
{
    const double area = cross(a, b), inverse = dot(a, a) * dot(b, b) / (area * area);
    return area > 0 ? inverse * inverse : INFINITY;
}

/* Of the elements between the loop and a side of the hub from spoke i to spoke i + m. */
static double side_cost(const wheel *w, int32_t i, int32_t m)
{
    double fraction[MOST_PER_SIDE + 1] = {0}, cost = 0;
    fraction[m] = 1;
    share_side(w, i, m, fraction);
    const onda_point side = minus(w->inner[(i + m) % w->count], w->inner[i]);
    for (int32_t j = 0; j <= m; j++) {
        const int32_t k = (i + j) % w->count;
        const onda_point spoke = minus(advance(w->inner[i], fraction[j], side), w->at[k]);
        cost += (j == 0 || j == m ? 1 : 2) * (corner_cost(w->tangent[k], spoke) + corner_cost(side, spoke));
    }
    return cost;
}

/* The four spokes, ascending, that are best as the hub's corners. False if no choice is convex. */
static bool choose_corners(const wheel *w, int32_t best[4])
{
    const int32_t n = w->count, most = onda_min(MOST_PER_SIDE, onda_min(n - 3, n / 2));
    double cost[ONDA_MOST_SPOKES][MOST_PER_SIDE + 1], least = INFINITY;
    for (int32_t i = 0; i < n; i++)
        for (int32_t m = 1; m <= most; m++) cost[i][m] = side_cost(w, i, m);
    int32_t c[4];
    for (c[0] = 0; c[0] < most; c[0]++)
        for (c[1] = c[0] + 1; c[1] <= c[0] + most && c[1] < n; c[1]++)
            for (c[2] = c[1] + 1; c[2] <= c[1] + most && c[2] < n; c[2]++)
                for (c[3] = onda_max(c[2] + 1, c[0] + n - most); c[3] <= c[2] + most && c[3] < n; c[3]++) {
                    double sum = 0;
                    for (int32_t k = 0; k < 4; k++) sum += cost[c[k]][(c[(k + 1) % 4] - c[k] + n) % n];
                    for (int32_t k = 0; k < 4 && sum < least; k++)
                        sum += corner_cost(minus(w->inner[c[(k + 1) % 4]], w->inner[c[k]]),
                                           minus(w->inner[c[(k + 3) % 4]], w->inner[c[k]]));
                    if (!(sum < least * (1 - 1e-6))) continue;
                    least = sum;
                    memcpy(best, c, sizeof c);
                }
    return isfinite(least);
}

/* The hub's corners lie on a copy of the innermost loop, at the given scale. */
static bool fit_hub(onda_ogrid *ogrid, const onda_plan *plan, double scale, double quality)
{
    const int32_t band = ogrid->site->loop_count, n = ogrid->count;
    const onda_loop *loop = &ogrid->site->loop[band - 1];
    wheel w = {.count = n};
    for (int32_t k = 0; k < n; k++) {
        w.at[k] = ogrid->spoke[k].at[band];
        w.tangent[k] = times(
            loop->sense,
            onda_arc_sample(onda_ogrid_arc(ogrid, plan, band - 1), ogrid->spoke[k].t[band - 1]).velocity);
        w.inner[k] = advance(loop->center, scale, minus(w.at[k], loop->center));
    }
    int32_t corner[4] = {0};
    if (!choose_corners(&w, corner)) return false;
    for (int32_t side = 0; side < 4; side++) ogrid->hub[side] = w.inner[corner[side]];
    for (int32_t side = 0; side < 4; side++) {
        const int32_t m = (corner[(side + 1) % 4] - corner[side] + n) % n;
        double fraction[MOST_PER_SIDE + 1] = {0};
        fraction[m] = 1;
        share_side(&w, corner[side], m, fraction);
        for (int32_t j = 0; j < m; j++) {
            onda_spoke *spoke = &ogrid->spoke[(corner[side] + j) % n];
            spoke->place[1] = side + fraction[j];
            spoke->at[band + 1] =
                advance(ogrid->hub[side], fraction[j], minus(ogrid->hub[(side + 1) % 4], ogrid->hub[side]));
        }
    }
    ogrid->spoke[n].at[band + 1] = ogrid->spoke[0].at[band + 1];
    for (int32_t k = 0; k < n; k++) {
        const onda_patch patch = onda_ogrid_patch(ogrid, band, &ogrid->spoke[k]);
        if (!onda_ogrid_accepts(&patch, quality)) return false;
    }
    const onda_patch hub = {.corner_count = 4,
                            .corner = {ogrid->hub[0], ogrid->hub[1], ogrid->hub[2], ogrid->hub[3]}};
    return onda_ogrid_accepts(&hub, quality);
}

/* The field inside is smooth, so a poorer shape costs less there than leaving the object to a cavity would.
 */
bool onda_ogrid_fit_hub(onda_ogrid *ogrid, const onda_plan *plan)
{
    static const double scales[] = {0.55, 0.4, 0.7}, qualities[] = {0.25, 0.12};
    if (!onda_plan_meshes(plan, onda_ogrid_label(ogrid, ogrid->site->loop_count))) return true;
    for (int32_t k = 0; k < 6; k++)
        if (fit_hub(ogrid, plan, scales[k % 3], qualities[k / 3])) return true;
    return false;
}
