#include "mesher/plan/quadtree.h"

#include "base/limits.h"
#include "mesh/plane.h"

int32_t onda_interval_of(const onda_reals *lines, double x)
{
    int32_t low = -1, high = lines->count;
    while (high - low > 1) {
        const int32_t middle = (low + high) / 2;
        if (lines->at[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    return low;
}

onda_status onda_quadtree_plant(onda_quadtree *tree)
{
    const double *x = tree->lines[0].at, *y = tree->lines[1].at;
    const int32_t nx = tree->lines[0].count, ny = tree->lines[1].count;
    for (int32_t j = 0; j < ny; j++) {
        ONDA_TRY(onda_progress(tree->draft->ctx, "meshing", -1));
        for (int32_t i = 0; i < nx; i++) {
            int32_t v;
            ONDA_TRY(onda_draft_vertex(tree->draft, (onda_point){x[i], y[j]}, &v));
            if (i == 0 || j == 0) continue;
            const onda_cell root = {.box = {x[i - 1], x[i], y[j - 1], y[j]},
                                    .vertex = {v - nx - 1, v - nx, v - 1, v}};
            ONDA_TRY(ONDA_APPEND(tree->cells, root, tree->draft->ctx));
        }
    }
    return ONDA_OK;
}

void onda_quadtree_release(onda_quadtree *tree)
{
    onda_free(tree->lines[0].at);
    onda_free(tree->lines[1].at);
    onda_free(tree->cells.at);
}

static onda_status halve(onda_quadtree *tree, int32_t index, int32_t axis)
{
    if (tree->cells.count > 4 * ONDA_MAX_ELEMENTS)
        return onda_fail(tree->draft->ctx, ONDA_ELIMIT, "the mesh would pass the limit of %d elements",
                         ONDA_MAX_ELEMENTS);
    const onda_cell whole = tree->cells.at[index];
    onda_cell low = whole, high = whole;
    if (axis == 0)
        low.box.x1 = high.box.x0 = box_center(whole.box).x;
    else
        low.box.y1 = high.box.y0 = box_center(whole.box).y;
    for (int32_t k = 0; k < 2; k++) {
        const int32_t side = axis == 0 ? 2 + k : k;
        const int32_t from = onda_side_corner(side, 0), to = onda_side_corner(side, 1);
        ONDA_TRY(onda_draft_midpoint(tree->draft, whole.vertex[from], whole.vertex[to],
                                     box_corner(low.box, to), &low.vertex[to]));
        high.vertex[from] = low.vertex[to];
    }
    ONDA_TRY(ONDA_APPEND(tree->cells, low, tree->draft->ctx));
    ONDA_TRY(ONDA_APPEND(tree->cells, high, tree->draft->ctx));
    tree->cells.at[index].child = tree->cells.count - 2;
    return ONDA_OK;
}

onda_status onda_quadtree_split(onda_quadtree *tree, int32_t cell)
{
    const double width = box_span(tree->cells.at[cell].box, 0),
                 height = box_span(tree->cells.at[cell].box, 1);
    if (fabs(width - height) > 1e-9 * width) return halve(tree, cell, height > width);
    ONDA_TRY(halve(tree, cell, 0));
    const int32_t child = tree->cells.at[cell].child;
    ONDA_TRY(halve(tree, child, 1));
    return halve(tree, child + 1, 1);
}

static int32_t root_interval(const onda_quadtree *tree, int32_t axis, double x)
{
    return onda_max(0, onda_min(onda_interval_of(&tree->lines[axis], x), tree->lines[axis].count - 2));
}

static bool same_box(onda_box a, onda_box b)
{
    return a.x0 == b.x0 && a.x1 == b.x1 && a.y0 == b.y0 && a.y1 == b.y1;
}

/* The cell that is the box, or else the leaf that holds its centre. */
static int32_t cell_toward(const onda_quadtree *tree, onda_box box)
{
    const onda_point center = box_center(box);
    int32_t index =
        root_interval(tree, 0, center.x) + (tree->lines[0].count - 1) * root_interval(tree, 1, center.y);
    while (tree->cells.at[index].child != 0 && !same_box(tree->cells.at[index].box, box)) {
        index = tree->cells.at[index].child;
        index += !box_holds(tree->cells.at[index].box, center);
    }
    return index;
}

bool onda_quadtree_can_claim(const onda_quadtree *tree, onda_box box)
{
    const onda_cell *cell = &tree->cells.at[cell_toward(tree, box)];
    if (cell->child != 0 || cell->state == ONDA_CELL_CLAIMED) return false;
    /* Only claims split cells this early. Follow the splits that this one would make. */
    double width = box_span(cell->box, 0), height = box_span(cell->box, 1);
    while (width > 1.5 * box_span(box, 0) || height > 1.5 * box_span(box, 1)) {
        const bool is_square = fabs(width - height) <= 1e-9 * width, is_tall = height > width;
        if (is_square || is_tall) height /= 2;
        if (is_square || !is_tall) width /= 2;
    }
    return width > 0.75 * box_span(box, 0) && height > 0.75 * box_span(box, 1);
}

onda_status onda_quadtree_claim(onda_quadtree *tree, onda_box box, int32_t *cell)
{
    for (;;) {
        *cell = cell_toward(tree, box);
        if (same_box(tree->cells.at[*cell].box, box)) break;
        if (box_size(tree->cells.at[*cell].box) < 0.75 * box_size(box))
            return onda_fail(tree->draft->ctx, ONDA_EMESH, "the grid is lost in rounding near (%.9g, %.9g)",
                             box.x0, box.y0);
        ONDA_TRY(onda_quadtree_split(tree, *cell));
    }
    tree->cells.at[*cell].state = ONDA_CELL_CLAIMED;
    return ONDA_OK;
}

static onda_status gather(const onda_quadtree *tree, int32_t index, onda_box box, onda_indices *leaves)
{
    const onda_cell *cell = &tree->cells.at[index];
    if (!boxes_meet(cell->box, box)) return ONDA_OK;
    if (cell->child == 0) return ONDA_APPEND(*leaves, index, tree->draft->ctx);
    ONDA_TRY(gather(tree, cell->child, box, leaves));
    return gather(tree, cell->child + 1, box, leaves);
}

onda_status onda_quadtree_leaves(const onda_quadtree *tree, onda_box box, onda_indices *leaves)
{
    leaves->count = 0;
    const int32_t i0 = onda_max(0, root_interval(tree, 0, box.x0) - 1), i1 = root_interval(tree, 0, box.x1);
    const int32_t j0 = onda_max(0, root_interval(tree, 1, box.y0) - 1), j1 = root_interval(tree, 1, box.y1);
    for (int32_t j = j0; j <= j1; j++)
        for (int32_t i = i0; i <= i1; i++)
            ONDA_TRY(gather(tree, i + (tree->lines[0].count - 1) * j, box, leaves));
    return ONDA_OK;
}
