/* A pole's weights act on the wave that would reach it from outside the core. That wave is interpolated on
 * the grid, to about 1e-12 if the grid is small beside both the wavelength and its distance from the core's
 * sides. */
#include "wave/multilayer/proxies.h"

#include "spectral/legendre.h"

enum { N = ONDA_PROXY_POINTS, FEWEST_POLES = 80, MOST_PHASE = 6 };

/* The Lagrange polynomials of the Gauss points, in Legendre coefficients. */
typedef struct {
    double node[N], coefficient[N][N];
} cardinal_basis;

static void make_basis(cardinal_basis *out)
{
    double weight[N];
    onda_gauss(N, out->node, weight);
    for (int32_t i = 0; i < N; i++) {
        onda_legendre(N - 1, out->node[i], out->coefficient[i], NULL);
        for (int32_t k = 0; k < N; k++) out->coefficient[i][k] *= (k + 0.5) * weight[i];
    }
}

/* Takes the first index from moments to weights, and makes it the second. */
static void to_nodes(const cardinal_basis *basis, onda_complex from[N][N], onda_complex to[N][N])
{
    for (int32_t j = 0; j < N; j++)
        for (int32_t i = 0; i < N; i++) {
            to[j][i] = 0;
            for (int32_t k = 0; k < N; k++) to[j][i] += basis->coefficient[i][k] * from[k][j];
        }
}

static void fill_grid(onda_proxy_grid *grid, int32_t count, const onda_pole *poles, double least_side)
{
    const onda_point center = box_center(grid->box),
                     half = {fmax(grid->box.x1 - grid->box.x0, least_side) / 2,
                             fmax(grid->box.y1 - grid->box.y0, least_side) / 2};
    onda_complex moment[N][N] = {{0}}, halfway[N][N];
    for (const onda_pole *pole = poles; pole < poles + count; pole++) {
        double in_x[N], slope_x[N], in_y[N], slope_y[N];
        onda_legendre(N - 1, (pole->at.x - center.x) / half.x, in_x, slope_x);
        onda_legendre(N - 1, (pole->at.y - center.y) / half.y, in_y, slope_y);
        for (int32_t j = 0; j < N; j++) {
            const onda_complex by_value = pole->monopole * in_y[j] + pole->dipole[1] * (slope_y[j] / half.y),
                               by_slope = pole->dipole[0] * (in_y[j] / half.x);
            for (int32_t i = 0; i < N; i++) moment[j][i] += by_value * in_x[i] + by_slope * slope_x[i];
        }
    }
    cardinal_basis basis;
    make_basis(&basis);
    to_nodes(&basis, moment, halfway);
    to_nodes(&basis, halfway, grid->weight);
    for (int32_t i = 0; i < N; i++) {
        grid->x[i] = center.x + half.x * basis.node[i];
        grid->y[i] = center.y + half.y * basis.node[i];
    }
}

onda_status onda_add_proxies(onda_proxies *out, int32_t layer, int32_t count, onda_pole *poles,
                             const onda_core *core, double k, onda_context *ctx)
{
    ONDA_TRY(onda_progress(ctx, "continuing the field", -1));
    const onda_box box = onda_poles_box(count, poles);
    const double side = count > 0 ? fmin(MOST_PHASE / k, onda_core_depth(core, box_center(box)) / 2.5) : 0;
    if (count >= FEWEST_POLES && box_size(box) <= side) {
        ONDA_TRY(ONDA_APPEND(out->grids, ((onda_proxy_grid){.layer = layer, .box = box}), ctx));
        fill_grid(&out->grids.at[out->grids.count - 1], count, poles, side / 8);
        return ONDA_OK;
    }
    const int32_t low = count >= FEWEST_POLES ? onda_poles_bisect(count, poles, box) : 0;
    if (low > 0) {
        ONDA_TRY(onda_add_proxies(out, layer, low, poles, core, k, ctx));
        return onda_add_proxies(out, layer, count - low, poles + low, core, k, ctx);
    }
    for (int32_t i = 0; i < count; i++) ONDA_TRY(ONDA_APPEND(out->poles, poles[i], ctx));
    return ONDA_OK;
}
