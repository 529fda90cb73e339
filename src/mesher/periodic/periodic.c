#include "mesher/periodic/periodic.h"

#include "geometry/arrangement/boundary.h"
#include "geometry/shape/primitives.h"
#include "mesh/plane.h"
#include "mesh/store.h"
#include "mesher/periodic/placement.h"

/* The range of a lattice coordinate over a box. */
static void range_over(const onda_lattice *lattice, int32_t i, onda_box box, double range[2])
{
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int32_t k = 0; k < 4; k++) {
        const double s = onda_lattice_coordinate(lattice, i, box_corner(box, k));
        range[0] = lesser(range[0], s);
        range[1] = greater(range[1], s);
    }
}

typedef struct {
    const onda_shape **at;
    int32_t count;
} shape_list;

static onda_status make_room(shape_list *list, int32_t most, onda_context *ctx)
{
    list->at = ONDA_NEW(const onda_shape *, most, ctx);
    return list->at ? ONDA_OK : ONDA_EMEMORY;
}

static void release_shapes(shape_list *list)
{
    for (int32_t i = 0; i < list->count; i++) onda_shape_release((onda_shape *)list->at[i]);
    onda_free(list->at);
}

static onda_status list_copies(const onda_shape *shape, onda_box bounds, const onda_lattice *lattice,
                               onda_box box, shape_list *copies, onda_context *ctx)
{
    double first[2] = {0, 0}, count[2] = {1, 1};
    for (int32_t i = 0; i < lattice->count; i++) {
        double own[2], wanted[2];
        range_over(lattice, i, bounds, own);
        range_over(lattice, i, box, wanted);
        first[i] = ceil(wanted[0] - own[1]);
        count[i] = floor(wanted[1] - own[0]) - first[i] + 1;
    }
    if (!(count[0] * count[1] <= ONDA_MOST_COPIES))
        return onda_fail(ctx, ONDA_ELIMIT,
                         "a shape of size %g overlaps more than %d of its own copies at a period of %g: are "
                         "they in the same unit?",
                         box_size(bounds), ONDA_MOST_COPIES, norm(lattice->vector[0]));
    ONDA_TRY(make_room(copies, (int32_t)(count[0] * count[1]), ctx));
    for (int32_t j = 0; j < count[1]; j++)
        for (int32_t i = 0; i < count[0]; i++) {
            const onda_point by =
                advance(times(first[0] + i, lattice->vector[0]), first[1] + j, lattice->vector[1]);
            if (!boxes_meet(
                    (onda_box){bounds.x0 + by.x, bounds.x1 + by.x, bounds.y0 + by.y, bounds.y1 + by.y}, box))
                continue;
            onda_shape *copy;
            ONDA_TRY(onda_shape_translate(shape, by, &copy, ctx));
            copies->at[copies->count++] = copy;
        }
    return ONDA_OK;
}

onda_status onda_shape_repeat(const onda_shape *shape, const onda_lattice *lattice, onda_box box,
                              onda_shape **out, onda_context *ctx)
{
    onda_box bounds = onda_shape_box(shape);
    *out = NULL;
    if (box_is_unbounded(bounds) && !box_is_empty(bounds)) ONDA_TRY(onda_shape_bounds(shape, &bounds, ctx));
    if (box_is_empty(bounds) || box_is_unbounded(bounds)) {
        *out = onda_shape_retain(shape);
        return ONDA_OK;
    }
    shape_list copies = {0};
    onda_status status = list_copies(shape, bounds, lattice, box, &copies, ctx);
    if (status == ONDA_OK) status = onda_shape_union(copies.count, copies.at, out, ctx);
    release_shapes(&copies);
    return status;
}

/* A cell as a shape, and the regions' copies in it. */
typedef struct {
    onda_shape *domain;
    shape_list regions;
} filled_cell;

static onda_status fill(filled_cell *out, const onda_mesh_options *options, const onda_lattice *lattice,
                        const onda_lattice *cell, onda_context *ctx)
{
    const onda_point corners[4] = {cell->origin, onda_lattice_point(cell, 1, 0),
                                   onda_lattice_point(cell, 1, 1), onda_lattice_point(cell, 0, 1)};
    const onda_box box = box_union(box_of(corners[0], corners[2]), box_of(corners[1], corners[3]));
    const bool is_upright = cell->vector[0].y == 0 && cell->vector[1].x == 0;
    ONDA_TRY(is_upright ? onda_shape_rectangle(box, 0, &out->domain, ctx)
                        : onda_shape_polygon(4, corners, &out->domain, ctx));
    ONDA_TRY(make_room(&out->regions, options->region_count, ctx));
    for (int32_t i = 0; i < options->region_count; i++) {
        onda_shape *copies;
        ONDA_TRY(onda_shape_repeat(options->regions[i], lattice, box_grown(box, 1e-3 * box_size(box)),
                                   &copies, ctx));
        out->regions.at[out->regions.count++] = copies;
    }
    return ONDA_OK;
}

static void release_cell(filled_cell *cell)
{
    onda_shape_release(cell->domain);
    release_shapes(&cell->regions);
}

/* Looks at three cells along period i. Across another period, their sides are where nothing is likely to be.
 */
static onda_status move_along(onda_lattice *lattice, int32_t i, const onda_mesh_options *options,
                              onda_context *ctx)
{
    onda_lattice row = *lattice;
    row.origin =
        advance(minus(row.origin, row.vector[i]), lattice->count == 2 ? 0.0137529 : 0, row.vector[1 - i]);
    row.vector[i] = times(3, row.vector[i]);
    filled_cell filled = {0};
    onda_arrangement *arrangement = NULL;
    double place = 0;
    onda_status status = fill(&filled, options, lattice, &row, ctx);
    if (status == ONDA_OK)
        status = onda_arrangement_new(filled.domain, filled.regions.count, filled.regions.at, 0, NULL,
                                      &arrangement, ctx);
    if (status == ONDA_OK)
        status = onda_place_seam(arrangement, lattice, i, options->prefers_origin, &place, ctx);
    lattice->origin = advance(lattice->origin, place, lattice->vector[i]);
    onda_arrangement_release(arrangement);
    release_cell(&filled);
    return status;
}

onda_status onda_periodic_mesh_new(const onda_mesh_options *options, const onda_lattice *lattice,
                                   onda_mesh **out, onda_context *ctx)
{
    onda_lattice cell = *lattice;
    *out = NULL;
    for (int32_t i = 0; i < cell.count; i++) ONDA_TRY(move_along(&cell, i, options, ctx));
    filled_cell filled = {0};
    onda_status status = fill(&filled, options, &cell, &cell, ctx);
    onda_mesh_options own = *options;
    own.domain = filled.domain;
    own.regions = filled.regions.at;
    if (own.core.y1 > own.core.y0) {
        own.core.x0 = cell.origin.x;
        own.core.x1 = cell.origin.x + cell.vector[0].x;
    }
    if (status == ONDA_OK) status = onda_mesh_new(&own, out, ctx);
    release_cell(&filled);
    if (status == ONDA_OK) (*out)->store->atlas->lattice = cell;
    return status;
}
