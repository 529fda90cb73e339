/* retile.c: local search for a cheaper tiling. */
#include <stdlib.h>
#include <string.h>

#include "mesh/plane.h"
#include "mesher/cavity/tiling.h"

enum { MOST_CORNERS = 10, MOST_TILES = 8 };

/* A few tiles, and the polygon that they make. */
typedef struct {
    int32_t count, tile_count;
    int32_t vertex[MOST_CORNERS], tile[MOST_TILES];
    double cost;
} window;

static window window_of(const onda_tiling *tiling, int32_t tile)
{
    const onda_tile *own = &tiling->tiles.at[tile];
    window w = {.count = own->face.count, .tile_count = 1, .tile = {tile}, .cost = own->cost};
    memcpy(w.vertex, own->face.vertex, sizeof own->face.vertex);
    return w;
}

static int32_t corner_index(int32_t count, const int32_t *vertex, int32_t wanted)
{
    int32_t k = 0;
    while (k < count && vertex[k] != wanted) k++;
    return k;
}

/* Takes in the tile across a side, if the polygon stays simple. Its sides then follow from that index. */
static bool absorb(const onda_tiling *tiling, window *w, int32_t side)
{
    const int32_t a = w->vertex[side], b = w->vertex[(side + 1) % w->count];
    const int32_t tile = onda_pairs_get(&tiling->tile_at, b, a);
    if (tile < 0 || onda_pairs_get(&tiling->constraint_at, a, b) >= 0) return false;
    const onda_face *face = &tiling->tiles.at[tile].face;
    const int32_t added = face->count - 2, start = corner_index(face->count, face->vertex, a);
    for (int32_t k = 1; k <= added; k++)
        if (corner_index(w->count, w->vertex, face->vertex[(start + k) % face->count]) < w->count)
            return false;
    for (int32_t k = w->count - 1; k > side; k--) w->vertex[k + added] = w->vertex[k];
    for (int32_t k = 1; k <= added; k++) w->vertex[side + k] = face->vertex[(start + k) % face->count];
    w->count += added;
    w->tile[w->tile_count++] = tile;
    w->cost += tiling->tiles.at[tile].cost;
    return true;
}

/* The cheapest division of the polygon's corners i to j, closed by the diagonal from j to i. The tile on that
 * diagonal has the corners i, first, second, j; first and second are one in a triangle. */
typedef struct {
    double cost[MOST_CORNERS][MOST_CORNERS];
    int32_t first[MOST_CORNERS][MOST_CORNERS], second[MOST_CORNERS][MOST_CORNERS];
    onda_tile_side side[MOST_CORNERS][MOST_CORNERS];
} division;

static bool is_inward(const division *d, int32_t count, int32_t corner, onda_point direction)
{
    const onda_point in = d->side[(corner + count - 1) % count][corner].chord,
                     out = d->side[corner][(corner + 1) % count].chord;
    const bool past_in = cross(in, direction) > 0, past_out = cross(out, direction) > 0;
    return cross(in, out) > 0 ? past_in && past_out : past_in || past_out;
}

/* Sets the own of a diagonal. False if it leaves the polygon at either end, or is an edge elsewhere. */
static bool draw_diagonal(const onda_tiling *tiling, const window *w, division *d, int32_t i, int32_t j)
{
    const onda_point from = d->side[i][i + 1].from, to = d->side[j][(j + 1) % w->count].from;
    if (!is_inward(d, w->count, i, minus(to, from)) || !is_inward(d, w->count, j, minus(from, to)))
        return false;
    const int32_t tile = onda_pairs_get(&tiling->tile_at, w->vertex[i], w->vertex[j]);
    if (tile >= 0 && corner_index(w->tile_count, w->tile, tile) == w->tile_count) return false;
    const onda_tile_side s = d->side[i][j] = onda_tile_side_between(tiling, w->vertex[i], w->vertex[j]);
    d->side[j][i] = (onda_tile_side){.from = to,
                                     .chord = times(-1, s.chord),
                                     .leaving = times(-1, s.leaving),
                                     .arriving = times(-1, s.leaving)};
    return !s.is_constraint;
}

static void divide_part(division *d, int32_t i, int32_t j, double limit)
{
    for (int32_t k = i + 1; k < j; k++)
        for (int32_t l = j - 1; l >= k; l--) {
            const double rest = d->cost[i][k] + d->cost[k][l] + d->cost[l][j];
            if (rest + (l == k ? 3 : 1) >= limit) continue;
            const onda_tile_side *const quad[4] = {&d->side[i][k], &d->side[k][l], &d->side[l][j],
                                                   &d->side[j][i]};
            const onda_tile_side *const triangle[3] = {quad[0], quad[2], quad[3]};
            const double cost = rest + (l == k ? onda_tile_cost(3, triangle, limit - rest)
                                               : onda_tile_cost(4, quad, limit - rest));
            if (!(cost < limit)) continue;
            limit = d->cost[i][j] = cost;
            d->first[i][j] = k;
            d->second[i][j] = l;
        }
}

static onda_status lay_part(onda_tiling *tiling, const window *w, const division *d, int32_t i, int32_t j,
                            int32_t region)
{
    if (j - i < 2) return ONDA_OK;
    const int32_t k = d->first[i][j], l = d->second[i][j];
    const int32_t corners[4] = {w->vertex[i], w->vertex[k], w->vertex[l == k ? j : l], w->vertex[j]};
    ONDA_TRY(onda_tiling_add(tiling, l == k ? 3 : 4, corners, region));
    ONDA_TRY(lay_part(tiling, w, d, i, k, region));
    ONDA_TRY(lay_part(tiling, w, d, k, l, region));
    return lay_part(tiling, w, d, l, j, region);
}

/* Replaces the window's tiles by the cheapest division of its polygon, by dynamic programming, if that is
 * cheaper. */
static onda_status retile(onda_tiling *tiling, const window *w, bool *is_changed)
{
    const int32_t n = w->count;
    const double limit = w->cost * (1 - 1e-7);
    division d;
    for (int32_t i = 0; i < n; i++) {
        d.side[i][(i + 1) % n] = onda_tile_side_between(tiling, w->vertex[i], w->vertex[(i + 1) % n]);
        for (int32_t j = i; j < n; j++) d.cost[i][j] = j - i < 2 ? 0 : INFINITY;
    }
    for (int32_t span = 2; span < n; span++)
        for (int32_t i = 0; i + span < n; i++) /* the rest needs an element for every two corners */
            if (span == n - 1 || draw_diagonal(tiling, w, &d, i, i + span))
                divide_part(&d, i, i + span, limit - 0.5 * (n - 1 - span));
    *is_changed = n > 2 && d.cost[0][n - 1] < limit;
    if (!*is_changed) return ONDA_OK;
    for (int32_t i = 0; i < w->tile_count; i++) ONDA_TRY(onda_tiling_remove(tiling, w->tile[i]));
    return lay_part(tiling, w, &d, 0, n - 1, tiling->tiles.at[w->tile[0]].face.region);
}

static bool is_costly(const onda_tiling *tiling, int32_t tile)
{
    return tiling->tiles.at[tile].cost > 2.5;
}

/* Tries the window with each neighbour across `count` sides from `first`, and strips of up to four tiles that
 * end at another costly one. */
static onda_status explore(onda_tiling *tiling, const window *w, int32_t first, int32_t count,
                           bool *is_changed)
{
    for (int32_t side = first; side < first + count && !*is_changed; side++) {
        window wider = *w;
        if (!absorb(tiling, &wider, side)) continue;
        const int32_t last = wider.tile[wider.tile_count - 1];
        const bool ends_costly = is_costly(tiling, last);
        if (wider.tile_count == 2 ||
            (ends_costly && (last < w->tile[0] || tiling->tiles.at[last].is_settled)))
            ONDA_TRY(retile(tiling, &wider, is_changed));
        if (!*is_changed && wider.tile_count < 4)
            ONDA_TRY(explore(tiling, &wider, side, wider.count - w->count + 1, is_changed));
    }
    return ONDA_OK;
}

/* New tiles join the end of the list, and have their turn. */
static onda_status settle_tiles(onda_tiling *tiling)
{
    for (int32_t t = 0; t < tiling->tiles.count; t++) {
        if (tiling->tiles.at[t].face.count == 0 || tiling->tiles.at[t].is_settled || !is_costly(tiling, t))
            continue;
        const window w = window_of(tiling, t);
        bool is_changed = false;
        ONDA_TRY(explore(tiling, &w, 0, w.count, &is_changed));
        tiling->tiles.at[t].is_settled = true;
        if (t % 64 == 0) ONDA_TRY(onda_progress(tiling->cavities->plan->ctx, "meshing", -1));
    }
    return ONDA_OK;
}

/* The two triangles on a side of the first, if merging them pays. */
static bool find_pair(const onda_tiling *tiling, int32_t tile, int32_t side, window *w, double *gain)
{
    if (tiling->tiles.at[tile].face.count != 3) return false;
    *w = window_of(tiling, tile);
    if (!absorb(tiling, w, side) || w->count != 4 || w->tile[1] < tile) return false;
    *gain = w->cost - onda_tiling_cost(tiling, 4, w->vertex, w->cost);
    return *gain > 0;
}

/* Merges the pairs that make the cheapest quadrilaterals first.
 */
static onda_status pair_triangles(onda_tiling *tiling, onda_ranked *ranks)
{
    int32_t count = 0;
    window w;
    double gain;
    for (int32_t h = 0; h < 3 * tiling->tiles.count; h++) {
        if (h % 4096 == 0) ONDA_TRY(onda_progress(tiling->cavities->plan->ctx, "meshing", -1));
        if (find_pair(tiling, h / 3, h % 3, &w, &gain)) ranks[count++] = (onda_ranked){w.cost - gain, h};
    }
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    for (int32_t i = 0; i < count; i++) {
        if (!find_pair(tiling, ranks[i].index / 3, ranks[i].index % 3, &w, &gain)) continue;
        for (int32_t k = 0; k < 2; k++) ONDA_TRY(onda_tiling_remove(tiling, w.tile[k]));
        ONDA_TRY(onda_tiling_add(tiling, 4, w.vertex, tiling->tiles.at[w.tile[0]].face.region));
    }
    return ONDA_OK;
}

/* The tiles around a Steiner point, from one of them, and the polygon without it. False if they are too many.
 */
static bool gather_star(const onda_tiling *tiling, int32_t steiner, int32_t tile, window *w)
{
    *w = (window){0};
    do {
        const onda_face *face = &tiling->tiles.at[tile].face;
        const int32_t start = corner_index(face->count, face->vertex, steiner);
        if (w->tile_count == MOST_TILES || w->count + face->count - 2 > MOST_CORNERS) return false;
        for (int32_t k = 1; k < face->count - 1; k++) {
            const int32_t vertex = face->vertex[(start + k) % face->count];
            if (corner_index(w->count, w->vertex, vertex) < w->count) return false;
            w->vertex[w->count++] = vertex;
        }
        w->tile[w->tile_count++] = tile;
        w->cost += tiling->tiles.at[tile].cost;
        tile =
            onda_pairs_get(&tiling->tile_at, steiner, face->vertex[(start + face->count - 1) % face->count]);
    } while (tile >= 0 && tile != w->tile[0]);
    return tile >= 0;
}

/* A compass search, in steps that shrink from a third of the distance to the nearest neighbour. */
static void move_steiner(onda_tiling *tiling, int32_t steiner, const window *w)
{
    onda_draft *draft = &tiling->cavities->plan->draft;
    onda_point *at = &draft->vertices.at[steiner].at;
    double stride = INFINITY, best = w->cost, costs[MOST_TILES] = {0};
    for (int32_t k = 0; k < w->count; k++)
        stride = lesser(stride, distance_between(*at, onda_draft_point(draft, w->vertex[k])) / 3);
    onda_point heading = {0.8, 0.6};
    for (int32_t trial = 0, misses = 0; trial < 20 && misses < 8; trial++) {
        const onda_point before = *at;
        *at = advance(before, misses < 4 ? stride : stride / 2.5, heading);
        double total = 0;
        for (int32_t i = 0; i < w->tile_count && total < best; i++) {
            const onda_face *face = &tiling->tiles.at[w->tile[i]].face;
            total += costs[i] = onda_tiling_cost(tiling, face->count, face->vertex, best - total);
        }
        if (total < best - 0.01) {
            best = total;
            for (int32_t i = 0; i < w->tile_count; i++) {
                tiling->tiles.at[w->tile[i]].cost = costs[i];
                tiling->tiles.at[w->tile[i]].is_settled = false;
            }
            misses -= misses % 4;
            continue;
        }
        *at = before;
        heading = left_of(heading);
        misses++;
    }
}

/* `home` is scratch, by vertex. */
static onda_status work_steiner_points(onda_tiling *tiling, int32_t *home)
{
    const onda_indices *steiner_points = &tiling->cavities->steiner_points;
    for (int32_t i = 0; i < steiner_points->count; i++) home[steiner_points->at[i]] = -1;
    for (int32_t i = 0, seen = 0; i < steiner_points->count; i++) {
        for (; seen < tiling->tiles.count; seen++)
            for (int32_t k = 0; k < tiling->tiles.at[seen].face.count; k++)
                home[tiling->tiles.at[seen].face.vertex[k]] = seen;
        const int32_t steiner = steiner_points->at[i];
        window w;
        if (home[steiner] < 0 || !gather_star(tiling, steiner, home[steiner], &w)) continue;
        move_steiner(tiling, steiner, &w);
        bool is_dropped;
        if (gather_star(tiling, steiner, home[steiner], &w)) ONDA_TRY(retile(tiling, &w, &is_dropped));
        if (i % 64 == 0) ONDA_TRY(onda_progress(tiling->cavities->plan->ctx, "meshing", -1));
    }
    return ONDA_OK;
}

onda_status onda_tiling_improve(onda_tiling *tiling)
{
    onda_arena scratch = {.ctx = tiling->cavities->plan->ctx};
    onda_ranked *ranks = ONDA_TAKE(&scratch, onda_ranked, 3 * (size_t)tiling->tiles.count);
    int32_t *home = ONDA_TAKE(&scratch, int32_t, tiling->cavities->plan->draft.vertices.count);
    onda_status status = scratch.failed ? ONDA_EMEMORY : pair_triangles(tiling, ranks);
    for (int32_t pass = 0; pass < 5 && status == ONDA_OK; pass++)
        status = pass % 2 == 0 ? settle_tiles(tiling) : work_steiner_points(tiling, home);
    onda_arena_release(&scratch);
    return status;
}
