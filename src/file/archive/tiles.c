#include "file/archive/tiles.h"

#include "geometry/plane.h"

enum { N = 20, TERMS = N * N, TAIL = 3, DEEPEST = 30 };

static const double ACCURACY = 1e-13;

typedef struct {
    int32_t children, series; /* the first of four, and a row of terms; or -1 */
    int32_t depth;
    onda_box box;
    double parent_tail;
} tile;

typedef struct {
    onda_complex term[N][N]; /* of T_j(y) T_i(x), at [j][i] */
} tile_series;

static onda_box quarter_of(onda_box box, int32_t k)
{
    const onda_point middle = box_center(box);
    return (onda_box){k % 2 ? middle.x : box.x0, k % 2 ? box.x1 : middle.x, k / 2 ? middle.y : box.y0,
                      k / 2 ? box.y1 : middle.y};
}

/* The cosine transform of each row, transposed. */
static tile_series transformed(const tile_series *samples)
{
    tile_series out = {0};
    for (int32_t k = 0; k < N; k++)
        for (int32_t i = 0; i < N; i++) {
            const double weight = (k ? 2.0 : 1.0) / N * cos(ONDA_PI * (k * (2 * i + 1) % (4 * N)) / (2 * N));
            for (int32_t j = 0; j < N; j++) out.term[k][j] += weight * samples->term[j][i];
        }
    return out;
}

/* *peak is the largest sample that there is, or -1. *tail is NaN unless there are all. */
static onda_status fit(const onda_formula *f, onda_box box, tile_series *out, double *peak, double *tail,
                       onda_context *ctx)
{
    *peak = -1;
    for (int32_t k = 0; k < TERMS; k++) {
        const int32_t i = k % N, j = k / N;
        const double s = (1 + cos(ONDA_PI * (i + 0.5) / N)) / 2, t = (1 + cos(ONDA_PI * (j + 0.5) / N)) / 2;
        ONDA_TRY(onda_formula_at(f, box.x0 + s * (box.x1 - box.x0), box.y0 + t * (box.y1 - box.y0),
                                 &out->term[j][i], ctx));
        if (isfinite(cabs(out->term[j][i]))) *peak = greater(*peak, cabs(out->term[j][i]));
    }
    const tile_series half = transformed(out);
    *out = transformed(&half);
    *tail = isfinite(cabs(out->term[0][0])) ? 0 : NAN;
    for (int32_t k = 0; k < TERMS; k++)
        if (onda_max(k % N, k / N) >= N - TAIL && cabs(out->term[k / N][k % N]) > *tail)
            *tail = cabs(out->term[k / N][k % N]);
    return onda_progress(ctx, "saving a function", -1);
}

typedef struct {
    ONDA_LIST(tile) tiles;
    ONDA_LIST(tile_series) series;
} quadtree;

/* Breadth first, so that the tiles that can be afforded are spread evenly. A tail that halving hardly
 * lowers is noise. */
static onda_status grow(quadtree *q, const onda_series_tiles *tiling, double *missed, onda_context *ctx)
{
    double scale = 0;
    ONDA_TRY(ONDA_APPEND(q->tiles, ((tile){-1, -1, 0, tiling->box, INFINITY}), ctx));
    for (int32_t i = 0; i < q->tiles.count; i++) {
        const tile own = q->tiles.at[i];
        tile_series series;
        double peak, tail;
        ONDA_TRY(fit(&tiling->f, own.box, &series, &peak, &tail, ctx));
        if (own.depth <= 2) scale = greater(scale, peak);
        if (tail <= greater(scale, peak) * (tail > own.parent_tail / 4 ? tiling->noise : ACCURACY)) {
            q->tiles.at[i].series = q->series.count;
            ONDA_TRY(ONDA_APPEND(q->series, series, ctx));
        } else if ((peak < 0 && own.depth > 2) || own.depth == DEEPEST ||
                   q->tiles.count + 4 > tiling->most_tiles) {
            *missed += ldexp(1, -2 * own.depth);
        } else {
            q->tiles.at[i].children = q->tiles.count;
            for (int32_t k = 0; k < 4; k++)
                ONDA_TRY(ONDA_APPEND(q->tiles, ((tile){-1, -1, own.depth + 1, quarter_of(own.box, k), tail}),
                                     ctx));
        }
    }
    return ONDA_OK;
}

onda_status onda_archive_put_tiles(onda_archive *archive, const char *group, const onda_series_tiles *tiling,
                                   double *missed)
{
    quadtree q = {0};
    *missed = 0;
    (void)grow(&q, tiling, missed, archive->arena.ctx);
    onda_archive_put(archive, group, "box", ONDA_FINITE, 4, ONDA_VECTOR, &tiling->box);
    onda_archive_put(archive, group, "terms", ONDA_COMPLEXES, q.series.count, TERMS, q.series.at);
    int32_t(*tree)[2] = onda_archive_add(archive, group, "tree", ONDA_INTEGERS, q.tiles.count, 2);
    for (int32_t i = 0; tree && i < q.tiles.count; i++) {
        tree[i][0] = q.tiles.at[i].children;
        tree[i][1] = q.tiles.at[i].series;
    }
    onda_free(q.tiles.at);
    onda_free(q.series.at);
    return onda_archive_status(archive);
}

onda_status onda_archive_get_tiles(onda_archive *archive, const char *group, onda_tiles *out)
{
    int32_t count = ONDA_ANY_ROWS, series = ONDA_ANY_ROWS;
    const onda_box *box = onda_archive_get(archive, group, "box", ONDA_FINITE, &(int32_t){4}, ONDA_VECTOR);
    const onda_complex *terms = onda_archive_get(archive, group, "terms", ONDA_COMPLEXES, &series, TERMS);
    const int32_t(*tree)[2] = onda_archive_get(archive, group, "tree", ONDA_INTEGERS, &count, 2);
    if (!tree) return onda_archive_failure(archive);
    *out = (onda_tiles){
        *box, tree, terms, (size_t)count * sizeof *tree, (size_t)series * TERMS * sizeof *terms, true};
    bool is_sound = count > 0 && box->x0 < box->x1 && box->y0 < box->y1;
    for (int32_t i = 0; i < count; i++) {
        is_sound &= (tree[i][0] < 0 || (tree[i][0] > i && tree[i][0] <= count - 4)) && tree[i][1] < series;
        out->is_whole &= tree[i][0] >= 0 || tree[i][1] >= 0;
    }
    return is_sound ? ONDA_OK : onda_archive_refuse(archive, group, "tree");
}

static void chebyshev(double x, double low, double high, double out[N])
{
    out[0] = 1;
    out[1] = ((x - low) - (high - x)) / (high - low);
    for (int32_t k = 2; k < N; k++) out[k] = 2 * out[1] * out[k - 1] - out[k - 2];
}

bool onda_tiles_at(const onda_tiles *tiles, onda_point at, onda_complex *out)
{
    onda_box box = tiles->box;
    if (!box_holds(box_grown(box, 1e-11 * box_magnitude(box)), at)) return false;
    int32_t i = 0;
    while (tiles->tree[i][0] >= 0) {
        const int32_t k = (at.x > box_center(box).x) + 2 * (at.y > box_center(box).y);
        i = tiles->tree[i][0] + k;
        box = quarter_of(box, k);
    }
    if (tiles->tree[i][1] < 0) return false;
    const onda_complex *term = tiles->terms + (size_t)TERMS * (size_t)tiles->tree[i][1];
    double along_x[N], along_y[N];
    chebyshev(at.x, box.x0, box.x1, along_x);
    chebyshev(at.y, box.y0, box.y1, along_y);
    *out = 0;
    for (int32_t k = 0; k < TERMS; k++) *out += along_y[k / N] * along_x[k % N] * term[k];
    return true;
}
