#include "file/archive/shapes.h"

#include <string.h>

#include "base/digest.h"
#include "geometry/shape/tree.h"

/* The file's own numbers, which never change. */
enum { LEAF, MOVED, UNION, INTERSECTION, DIFFERENCE };
enum { INVERTED = 1, DERIVED = 2, OPEN = 4, FILM = 8 };
enum { CURVE_KINDS = 4, TERMS = 24, NODE_NUMBERS = 5, PIECE_NUMBERS = 13 };
static const onda_curve_kind CURVES[CURVE_KINDS] = {ONDA_CURVE_LINE, ONDA_CURVE_CIRCLE, ONDA_CURVE_ELLIPSE,
                                                    ONDA_CURVE_SPLINE};
_Static_assert((int)ONDA_PANEL_TERMS == (int)TERMS, "a saved panel has 24 terms");

/* NOLINTBEGIN(bugprone-sizeof-expression): its lists are of pointers */

/* Writing. */

/* Each shape and spline once, with operands before their results. */
typedef struct {
    ONDA_LIST(const onda_shape *) nodes;
    ONDA_LIST(const onda_shape *) pending;
    ONDA_LIST(const onda_spline *) splines;
    onda_digest_table places; /* of both, by address */
    int32_t piece_count, panel_count;
    onda_context *ctx;
} inventory;

static int32_t *place_of(inventory *in, const void *item)
{
    onda_digest digest = {0};
    onda_digest_add(&digest, (int64_t)(intptr_t)item);
    return onda_digest_lookup(&in->places, digest, in->ctx);
}

static int32_t index_of(inventory *in, const void *item)
{
    const int32_t *place = item ? place_of(in, item) : NULL;
    return place ? *place : -1;
}

/* The intersection with a complement is a difference. */
static int32_t operands_of(const onda_shape *shape, const onda_shape *operand[2])
{
    const bool is_swapped = shape->child[0] && shape->child[0]->kind == ONDA_SHAPE_COMPLEMENT;
    operand[0] = shape->child[is_swapped];
    operand[1] = shape->child[!is_swapped];
    if (!operand[1]) return operand[0] ? MOVED : LEAF;
    if (operand[1]->kind != ONDA_SHAPE_COMPLEMENT)
        return shape->kind == ONDA_SHAPE_UNION ? UNION : INTERSECTION;
    operand[1] = operand[1]->child[0];
    return DIFFERENCE;
}

static onda_status list_node(inventory *in, const onda_shape *shape)
{
    for (int32_t i = 0; shape->kind == ONDA_SHAPE_LEAF && i < shape->rim.piece_count;
         i++, in->piece_count++) {
        const onda_spline *spline = shape->rim.pieces[i].curve.spline;
        int32_t *place = spline ? place_of(in, spline) : NULL;
        if (!place || *place >= 0) continue;
        *place = in->splines.count;
        in->panel_count += spline->panel_count;
        ONDA_TRY(ONDA_APPEND(in->splines, spline, in->ctx));
    }
    int32_t *place = place_of(in, shape);
    if (!place) return ONDA_EMEMORY;
    *place = in->nodes.count;
    return ONDA_APPEND(in->nodes, shape, in->ctx);
}

static onda_status list_tree(inventory *in, const onda_shape *root)
{
    ONDA_TRY(ONDA_APPEND(in->pending, root, in->ctx));
    while (in->pending.count > 0 && onda_status_of(in->ctx) == ONDA_OK) {
        const onda_shape *shape = in->pending.at[in->pending.count - 1], *operand[2];
        const int32_t before = in->pending.count;
        (void)operands_of(shape, operand);
        for (int32_t k = 0; k < 2; k++)
            if (operand[k] && index_of(in, operand[k]) < 0)
                ONDA_TRY(ONDA_APPEND(in->pending, operand[k], in->ctx));
        if (in->pending.count > before) continue;
        in->pending.count--;
        if (index_of(in, shape) < 0) ONDA_TRY(list_node(in, shape));
    }
    return onda_status_of(in->ctx);
}

static void put_piece(inventory *in, const onda_piece *piece, int32_t row[4], double numbers[PIECE_NUMBERS])
{
    const onda_curve *c = &piece->curve;
    int32_t kind = 0;
    while (CURVES[kind] != c->kind) kind++;
    memcpy(row, (int32_t[]){kind, index_of(in, c->spline), piece->is_loop, piece->is_reversed},
           4 * sizeof *row);
    memcpy(numbers,
           (double[]){c->origin.x, c->origin.y, c->axis.x, c->axis.y, c->a, c->b, c->offset, piece->t0,
                      piece->t1, piece->end[0].x, piece->end[0].y, piece->end[1].x, piece->end[1].y},
           PIECE_NUMBERS * sizeof *numbers);
}

static void put_nodes(inventory *in, onda_archive *a, const char *group)
{
    int32_t(*nodes)[4] = onda_archive_add(a, group, "nodes", ONDA_INTEGERS, in->nodes.count, 4);
    double(*numbers)[NODE_NUMBERS] =
        onda_archive_add(a, group, "node_numbers", ONDA_REALS, in->nodes.count, NODE_NUMBERS);
    int32_t(*pieces)[4] = onda_archive_add(a, group, "pieces", ONDA_INTEGERS, in->piece_count, 4);
    double(*curves)[PIECE_NUMBERS] =
        onda_archive_add(a, group, "piece_numbers", ONDA_REALS, in->piece_count, PIECE_NUMBERS);
    for (int32_t i = 0, first = 0; curves && i < in->nodes.count; i++) {
        const onda_shape *shape = in->nodes.at[i], *operand[2];
        nodes[i][0] = operands_of(shape, operand);
        for (int32_t k = 0; k < 2; k++) nodes[i][1 + k] = index_of(in, operand[k]);
        const onda_similarity *m = &shape->motion;
        if (nodes[i][0] == MOVED)
            memcpy(numbers[i], (double[]){m->turn.x, m->turn.y, m->shift.x, m->shift.y, m->scale},
                   sizeof *numbers);
        if (nodes[i][0] == MOVED && shape->is_film) nodes[i][3] = FILM;
        if (nodes[i][0] != LEAF) continue;
        const onda_rim *rim = &shape->rim;
        const onda_box box = shape->box;
        memcpy(nodes[i],
               (int32_t[]){LEAF, first, rim->piece_count,
                           INVERTED * rim->is_inverted + DERIVED * rim->is_derived + OPEN * rim->is_open},
               sizeof *nodes);
        memcpy(numbers[i], (double[]){box.x0, box.x1, box.y0, box.y1, rim->blur}, sizeof *numbers);
        for (int32_t k = 0; k < rim->piece_count; k++, first++)
            put_piece(in, &rim->pieces[k], pieces[first], curves[first]);
    }
}

static void put_splines(const inventory *in, onda_archive *a, const char *group)
{
    int32_t(*splines)[2] = onda_archive_add(a, group, "splines", ONDA_INTEGERS, in->splines.count, 2);
    double *ends = onda_archive_add(a, group, "panel_ends", ONDA_FINITE, in->panel_count, ONDA_VECTOR);
    onda_complex(*terms)[TERMS] =
        onda_archive_add(a, group, "panel_terms", ONDA_COMPLEXES, in->panel_count, TERMS);
    for (int32_t i = 0, row = 0; terms && i < in->splines.count; i++) {
        const onda_spline *spline = in->splines.at[i];
        splines[i][0] = spline->panel_count;
        splines[i][1] = spline->is_closed;
        for (const onda_panel *panel = spline->panels; panel < spline->panels + spline->panel_count;
             panel++, row++) {
            ends[row] = panel->t1;
            for (int32_t k = 0; k < panel->term_count; k++)
                terms[row][k] = onda_complex_of(panel->coefficient[0][k].x, panel->coefficient[0][k].y);
        }
    }
}

onda_status onda_archive_put_shapes(onda_archive *archive, const char *group, int32_t count,
                                    const onda_shape *const *shapes)
{
    inventory in = {.ctx = archive->arena.ctx};
    int32_t *roots = onda_archive_add(archive, group, "roots", ONDA_INTEGERS, count, ONDA_VECTOR);
    for (int32_t i = 0; roots && i < count && list_tree(&in, shapes[i]) == ONDA_OK; i++)
        roots[i] = index_of(&in, shapes[i]);
    put_nodes(&in, archive, group);
    put_splines(&in, archive, group);
    onda_free((void *)in.nodes.at);
    onda_free((void *)in.pending.at);
    onda_free((void *)in.splines.at);
    onda_digest_table_clear(&in.places);
    return onda_archive_status(archive);
}

/* Reading. */

typedef struct {
    onda_archive *archive;
    const char *group;
    ONDA_LIST(onda_spline *) splines;
    int32_t piece_count;
    onda_piece *pieces;
    onda_shape_list nodes;
    onda_context *ctx;
} reading;

static bool is_coordinate(double x)
{
    return isfinite(x * x);
}

static bool get_panel(onda_panel *panel, double t0, double t1, const onda_complex terms[TERMS])
{
    *panel = (onda_panel){.t0 = t0, .t1 = t1, .term_count = 2};
    for (int32_t k = 0; k < TERMS; k++) {
        panel->coefficient[0][k] = (onda_point){creal(terms[k]), cimag(terms[k])};
        if (terms[k] != 0) panel->term_count = onda_max(panel->term_count, k + 1);
        if (!is_coordinate(cabs(terms[k]))) return false;
    }
    onda_panel_differentiate(panel);
    return t0 < t1;
}

static onda_status get_splines(reading *r)
{
    int32_t count = ONDA_ANY_ROWS, panels = ONDA_ANY_ROWS;
    const int32_t(*rows)[2] = onda_archive_get(r->archive, r->group, "splines", ONDA_INTEGERS, &count, 2);
    const double *ends =
        onda_archive_get(r->archive, r->group, "panel_ends", ONDA_FINITE, &panels, ONDA_VECTOR);
    const onda_complex(*terms)[TERMS] =
        onda_archive_get(r->archive, r->group, "panel_terms", ONDA_COMPLEXES, &panels, TERMS);
    for (int32_t i = 0, first = 0; terms && i < count; first += rows[i++][0]) {
        const int32_t n = rows[i][0];
        if (n < 1 || n > panels - first || ends[first + n - 1] != 1)
            return onda_archive_refuse(r->archive, r->group, "splines");
        ONDA_TRY(ONDA_APPEND(r->splines, NULL, r->ctx));
        onda_spline *spline = r->splines.at[i] = ONDA_NEW(onda_spline, 1, r->ctx);
        if (spline) *spline = (onda_spline){1, n, rows[i][1], ONDA_NEW(onda_panel, n, r->ctx)};
        if (!spline || !spline->panels) return ONDA_EMEMORY;
        for (int32_t k = 0; k < n; k++)
            if (!get_panel(&spline->panels[k], k ? ends[first + k - 1] : 0, ends[first + k],
                           terms[first + k]))
                return onda_archive_refuse(r->archive, r->group, "panel_terms");
    }
    return onda_archive_status(r->archive);
}

/* Only a line may be infinite, and a piece's ends must lie on its curve. */
static bool is_sound(const onda_piece *piece)
{
    const onda_curve *c = &piece->curve;
    const bool is_line = c->kind == ONDA_CURVE_LINE;
    const double size = norm(c->origin) + fabs(c->a) + fabs(c->b) + fabs(c->offset),
                 period = onda_curve_period(c);
    if (!is_coordinate(size) || !(fabs(norm(c->axis) - 1) < 1e-9) || !(piece->t0 < piece->t1)) return false;
    if (!is_line && (!is_length(c->a) || (c->kind == ONDA_CURVE_ELLIPSE && !is_length(c->b)) ||
                     fabs(piece->t0) > 100 || piece->t1 - piece->t0 > 1.001 * greater(period, 1)))
        return false;
    if (piece->is_loop && period == 0) return false;
    for (int32_t k = 0; k < 2; k++) {
        const double t = k ? piece->t1 : piece->t0;
        const onda_curve_jet end = onda_curve_at(c, t);
        if (isinf(t)
                ? !same_point(end.at, piece->end[k])
                : !is_coordinate(t) || !(distance_between(end.at, piece->end[k]) <=
                                         1e-6 * (size + norm(end.at) + (is_line ? 0 : norm(end.velocity)))))
            return false;
    }
    return true;
}

static onda_status get_pieces(reading *r)
{
    r->piece_count = ONDA_ANY_ROWS;
    const int32_t(*rows)[4] =
        onda_archive_get(r->archive, r->group, "pieces", ONDA_INTEGERS, &r->piece_count, 4);
    const double(*numbers)[PIECE_NUMBERS] =
        onda_archive_get(r->archive, r->group, "piece_numbers", ONDA_REALS, &r->piece_count, PIECE_NUMBERS);
    if (!numbers || !(r->pieces = ONDA_NEW(onda_piece, r->piece_count, r->ctx)))
        return onda_archive_failure(r->archive);
    for (int32_t i = 0; i < r->piece_count; i++) {
        const double *x = numbers[i];
        if (!onda_is_index(rows[i][0], CURVE_KINDS) ||
            (CURVES[rows[i][0]] == ONDA_CURVE_SPLINE ? !onda_is_index(rows[i][1], r->splines.count)
                                                     : rows[i][1] != -1))
            return onda_archive_refuse(r->archive, r->group, "pieces");
        const onda_curve curve = {CURVES[rows[i][0]],
                                  {x[0], x[1]},
                                  {x[2], x[3]},
                                  x[4],
                                  x[5],
                                  x[6],
                                  rows[i][1] < 0 ? NULL : r->splines.at[rows[i][1]]};
        r->pieces[i] =
            (onda_piece){curve, x[7], x[8], {{x[9], x[10]}, {x[11], x[12]}}, rows[i][2], rows[i][3], 0};
        if (!is_sound(&r->pieces[i])) return onda_archive_refuse(r->archive, r->group, "piece_numbers");
    }
    return ONDA_OK;
}

static onda_status get_node(reading *r, const int32_t row[4], const double x[NODE_NUMBERS], onda_shape **out)
{
    onda_shape *const *nodes = r->nodes.at;
    const int32_t known = r->nodes.count - 1;
    if (row[0] == MOVED && onda_is_index(row[1], known) && fabs(hypot(x[0], x[1]) - 1) < 1e-9 && x[4] > 0)
        return onda_shape_move(nodes[row[1]], (onda_similarity){{x[0], x[1]}, {x[2], x[3]}, x[4]}, out,
                               r->ctx);
    if (row[0] >= UNION && row[0] <= DIFFERENCE && onda_is_index(row[1], known) &&
        onda_is_index(row[2], known))
        return onda_shape_combine(row[0] == UNION        ? ONDA_UNION
                                  : row[0] == DIFFERENCE ? ONDA_DIFFERENCE
                                                         : ONDA_INTERSECTION,
                                  nodes[row[1]], nodes[row[2]], out, r->ctx);
    if (row[0] != LEAF || row[1] < 0 || row[2] < 0 || row[2] > r->piece_count - row[1] || !(x[4] >= 0) ||
        isinf(x[4]))
        return onda_archive_refuse(r->archive, r->group, "nodes");
    ONDA_TRY(onda_shape_of_pieces(row[2], r->pieces + row[1], out, r->ctx));
    onda_shape *leaf = *out;
    leaf->rim.is_inverted = row[3] & INVERTED;
    leaf->rim.is_derived = row[3] & DERIVED;
    leaf->rim.is_open = leaf->is_film = leaf->is_path = row[3] & OPEN;
    leaf->rim.blur = x[4];
    const onda_box box = {x[0], x[1], x[2], x[3]};
    if (box_is_unbounded(box)) leaf->box = box_union(box, leaf->box);
    return ONDA_OK;
}

static onda_status get_roots(reading *r, onda_shape_list *shapes)
{
    ONDA_TRY(get_splines(r));
    ONDA_TRY(get_pieces(r));
    int32_t count = ONDA_ANY_ROWS, root_count = ONDA_ANY_ROWS;
    const int32_t(*nodes)[4] = onda_archive_get(r->archive, r->group, "nodes", ONDA_INTEGERS, &count, 4);
    const double(*numbers)[NODE_NUMBERS] =
        onda_archive_get(r->archive, r->group, "node_numbers", ONDA_REALS, &count, NODE_NUMBERS);
    const int32_t *roots =
        onda_archive_get(r->archive, r->group, "roots", ONDA_INTEGERS, &root_count, ONDA_VECTOR);
    for (int32_t i = 0; roots && i < count; i++) {
        ONDA_TRY(ONDA_APPEND(r->nodes, NULL, r->ctx));
        ONDA_TRY(get_node(r, nodes[i], numbers[i], &r->nodes.at[i]));
        if (nodes[i][0] == MOVED && nodes[i][3] & FILM) r->nodes.at[i]->is_film = true;
    }
    for (int32_t i = 0; roots && i < root_count; i++) {
        if (!onda_is_index(roots[i], count)) return onda_archive_refuse(r->archive, r->group, "roots");
        ONDA_TRY(ONDA_APPEND(*shapes, onda_shape_retain(r->nodes.at[roots[i]]), r->ctx));
    }
    return onda_archive_status(r->archive);
}

onda_status onda_archive_get_shapes(onda_archive *archive, const char *group, onda_shape_list *shapes)
{
    reading r = {.archive = archive, .group = group, .ctx = archive->arena.ctx};
    const onda_status status = get_roots(&r, shapes);
    for (int32_t i = 0; i < r.splines.count; i++) onda_spline_release(r.splines.at[i]);
    onda_free((void *)r.splines.at);
    onda_free(r.pieces);
    onda_shape_list_clear(&r.nodes);
    return status;
}

void onda_shape_list_clear(onda_shape_list *shapes)
{
    for (int32_t i = 0; i < shapes->count; i++) onda_shape_release(shapes->at[i]);
    onda_free((void *)shapes->at);
    *shapes = (onda_shape_list){0};
}

/* NOLINTEND(bugprone-sizeof-expression) */
