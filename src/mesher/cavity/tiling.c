#include "mesher/cavity/tiling.h"

#include "mesh/plane.h"

onda_tile_side onda_tile_side_between(const onda_tiling *tiling, int32_t a, int32_t b)
{
    const onda_draft *draft = &tiling->cavities->plan->draft;
    const int32_t constraint = onda_pairs_get(&tiling->constraint_at, a, b);
    onda_tile_side side = {.from = onda_draft_point(draft, a), .is_constraint = constraint >= 0};
    side.chord = minus(onda_draft_point(draft, b), side.from);
    side.leaving = side.arriving = unit(side.chord);
    if (constraint < 0 || !tiling->cavities->constraints.at[constraint / 2].bend) return side;
    side.course =
        (onda_course){tiling->cavities->constraints.at[constraint / 2].bend, constraint % 2 ? -1 : 1};
    side.leaving = onda_course_tangent(side.course, side.chord, -1);
    side.arriving = onda_course_tangent(side.course, side.chord, 1);
    return side;
}

/* In elements. A corner of 150 degrees is worth one and a half; one of 170, seven. */
static double penalty(double sine)
{
    return 1.5 * (1 / greater(sine, 1e-6) - 1);
}

static bool is_curved(int32_t count, const onda_tile_side *const *sides)
{
    for (int32_t k = 0; k < count; k++)
        if (sides[k]->course.bend) return true;
    return false;
}

double onda_tile_cost(int32_t count, const onda_tile_side *const *sides, double limit)
{
    double cost = count == 3 ? 3 : 1, smallest = INFINITY, largest = 0, worst = 1;
    for (int32_t k = 0; k < count; k++) {
        const onda_tile_side *in = sides[(k + count - 1) % count], *out = sides[k];
        const double area = cross(in->chord, out->chord), turn = cross(in->arriving, out->leaving);
        if (!(area > 0)) return INFINITY;
        smallest = lesser(smallest, area);
        largest = greater(largest, area);
        worst = lesser(worst, turn);
        /* A sharp corner of the geometry is nobody's fault. A slight skew settles ties between mirror images.
         */
        if (in->is_constraint && out->is_constraint && dot(in->arriving, out->leaving) < 0) continue;
        cost += turn > 1e-9 ? penalty(turn) * (1 + 1e-5 * out->leaving.x + 3e-6 * out->leaving.y)
                            : ONDA_TILE_INVALID;
    }
    cost += 0.1 * lesser(largest / smallest - 1, 20);
    if (cost >= lesser(limit, ONDA_TILE_INVALID) || !is_curved(count, sides)) return cost;
    onda_patch patch = {.corner_count = count};
    for (int32_t k = 0; k < count; k++) {
        patch.corner[k] = sides[k]->from;
        patch.side[k] = sides[k]->course;
    }
    if (worst > 0.3 && onda_patch_is_stout(&patch)) return cost;
    const double inner = onda_patch_least_sine(&patch, 5);
    if (!(inner > 0)) return cost + ONDA_TILE_INVALID;
    return count == 4 && inner < worst ? cost + penalty(inner) - penalty(worst) : cost;
}

onda_status onda_tiling_reset(onda_tiling *tiling)
{
    onda_context *ctx = tiling->cavities->plan->ctx;
    tiling->tiles.count = 0;
    onda_pairs_release(&tiling->tile_at);
    onda_pairs_release(&tiling->constraint_at);
    ONDA_TRY(
        onda_pairs_reserve(&tiling->constraint_at, 2 * (size_t)tiling->cavities->constraints.count, ctx));
    ONDA_TRY(onda_pairs_reserve(&tiling->tile_at, 6 * (size_t)tiling->cavities->constraints.count, ctx));
    for (int32_t i = 0; i < tiling->cavities->constraints.count; i++) {
        const int32_t *ends = tiling->cavities->constraints.at[i].vertex;
        for (int32_t k = 0; k < 2; k++)
            ONDA_TRY(onda_pairs_set(&tiling->constraint_at, ends[k], ends[1 - k], 2 * i + k, ctx));
    }
    return ONDA_OK;
}

void onda_tiling_release(onda_tiling *tiling)
{
    onda_free(tiling->tiles.at);
    onda_pairs_release(&tiling->tile_at);
    onda_pairs_release(&tiling->constraint_at);
}

static double trace(const onda_tiling *tiling, int32_t count, const int32_t *vertex, double limit,
                    onda_tile_side own[4])
{
    const onda_tile_side *const sides[4] = {&own[0], &own[1], &own[2], &own[3]};
    for (int32_t k = 0; k < count; k++)
        own[k] = onda_tile_side_between(tiling, vertex[k], vertex[(k + 1) % count]);
    return onda_tile_cost(count, sides, limit);
}

double onda_tiling_cost(const onda_tiling *tiling, int32_t count, const int32_t *vertex, double limit)
{
    onda_tile_side own[4];
    return trace(tiling, count, vertex, limit, own);
}

onda_status onda_tiling_add(onda_tiling *tiling, int32_t count, const int32_t *vertex, int32_t region)
{
    onda_context *ctx = tiling->cavities->plan->ctx;
    if (tiling->tiles.count % 4096 == 0) ONDA_TRY(onda_progress(ctx, "meshing", -1));
    onda_tile_side own[4];
    onda_tile tile = {.face = {.count = count, .region = region}};
    tile.cost = lesser(trace(tiling, count, vertex, INFINITY, own), 8 * ONDA_TILE_INVALID);
    for (int32_t k = 0; k < count; k++) {
        tile.face.vertex[k] = vertex[k];
        tile.face.side[k] = own[k].course;
        ONDA_TRY(
            onda_pairs_set(&tiling->tile_at, vertex[k], vertex[(k + 1) % count], tiling->tiles.count, ctx));
    }
    return ONDA_APPEND(tiling->tiles, tile, ctx);
}

onda_status onda_tiling_remove(onda_tiling *tiling, int32_t tile)
{
    onda_face *face = &tiling->tiles.at[tile].face;
    for (int32_t k = 0; k < face->count; k++)
        ONDA_TRY(onda_pairs_set(&tiling->tile_at, face->vertex[k], face->vertex[(k + 1) % face->count], -1,
                                tiling->cavities->plan->ctx));
    face->count = 0;
    return ONDA_OK;
}
