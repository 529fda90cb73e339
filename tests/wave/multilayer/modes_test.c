#include "wave/multilayer/modes.h"

#include "spectral/legendre.h"
#include "support.h"

enum { MOST_LAYERS = 12 };
static const double K = 2 * ONDA_PI;

/* At wavelength 1. An eps of 0 is a conductor; d holds the inner layers' thicknesses. */
static onda_status find(int32_t count, const onda_complex *eps, const double *d, bool is_te, double bound,
                        onda_modes *modes, onda_context *ctx)
{
    onda_layer layer[MOST_LAYERS];
    double face[MOST_LAYERS] = {0};
    for (int32_t i = 0; i < count; i++) {
        layer[i] = (onda_layer){is_te && eps[i] != 0 ? 1 / eps[i] : 1, K * K * eps[i], eps[i] == 0};
        if (i > 0 && i + 1 < count) face[i] = face[i - 1] - d[i - 1];
    }
    return onda_modes_find(&(onda_multilayer){count, layer, face, is_te}, bound * K * K, modes, ctx);
}

static onda_modes modes_of(int32_t count, const onda_complex *eps, const double *d, bool is_te, double bound)
{
    onda_context ctx = {0};
    onda_modes modes;
    assert_ok(find(count, eps, d, is_te, bound, &modes, &ctx), &ctx);
    return modes;
}

/* beta int alpha f_m f_n, by quadrature in the inner layers. */
static onda_complex overlap(const onda_modes *modes, int32_t m, int32_t n)
{
    enum { NODES = 16 };
    double node[NODES], weight[NODES];
    onda_gauss(NODES, node, weight);
    const onda_multilayer *stack = &modes->stack;
    onda_complex sum = 0;
    for (int32_t i = 0; i < stack->count; i++) {
        if (stack->layer[i].is_conductor) continue;
        const onda_complex g = modes->mode[m].gamma[i], h = modes->mode[n].gamma[i];
        const double top = stack->face[onda_max(i - 1, 0)];
        if (i == 0 || i + 1 == stack->count) {
            sum += stack->layer[i].alpha * onda_mode_in_layer(modes, m, i, top, NULL) *
                   onda_mode_in_layer(modes, n, i, top, NULL) / (g + h);
            continue;
        }
        const int32_t pieces = 1 + (int32_t)((cabs(g) + cabs(h)) * (top - stack->face[i]) / 12);
        const double width = (top - stack->face[i]) / pieces;
        for (int32_t q = 0; q < pieces * NODES; q++) {
            const int32_t piece = q / NODES;
            const double y = top - width * (piece + (1 + node[q % NODES]) / 2);
            sum += stack->layer[i].alpha * width / 2 * weight[q % NODES] * onda_mode_at(modes, m, y, NULL) *
                   onda_mode_at(modes, n, y, NULL);
        }
    }
    return sum * csqrt(modes->mode[m].beta) * csqrt(modes->mode[n].beta);
}

/* Each is continuous with its flux, of unit norm, and orthogonal to the next: so it is a mode, and no copy.
 */
static void assert_are_modes(const onda_modes *modes, double tolerance)
{
    const onda_multilayer *stack = &modes->stack;
    for (int32_t m = 0; m < modes->count; m++) {
        const double peak = cabs(onda_mode_peak(modes, m)), rate = K + cabs(modes->mode[m].beta);
        for (int32_t i = 0; i + 1 < stack->count; i++) {
            onda_complex above, below;
            const onda_complex jump = onda_mode_in_layer(modes, m, i, stack->face[i], &above) -
                                      onda_mode_in_layer(modes, m, i + 1, stack->face[i], &below);
            const bool is_wall = stack->layer[i].is_conductor || stack->layer[i + 1].is_conductor;
            if (!is_wall || !stack->is_te) assert_near(jump, 0, tolerance * peak);
            if (!is_wall || stack->is_te)
                assert_near(stack->layer[i].alpha * above, stack->layer[i + 1].alpha * below,
                            tolerance * peak * rate);
        }
        assert_near(overlap(modes, m, m), 1, tolerance);
        if (m > 0) assert_near(overlap(modes, m, m - 1), 0, tolerance);
    }
}

static void parallel_plates_have_their_sines_and_cosines(void **state)
{
    (void)state;
    for (int32_t is_te = 0; is_te < 2; is_te++) {
        onda_modes modes = modes_of(3, (onda_complex[]){0, 1, 0}, (double[]){2}, is_te, -1.3);
        assert_int_equal(modes.count, 6 + is_te); /* the fourth is exactly at cut-off */
        for (int32_t m = 0; m < modes.count; m++) {
            const double ky = (m + !is_te) * ONDA_PI / 2;
            const onda_complex beta = modes.mode[m].beta;
            assert_near(beta * beta, K * K - ky * ky, 1e-12);
            assert_true(creal(beta) >= 0 && cimag(beta) <= 0);
            const double shape = is_te ? cos(0.3 * ky) / (m ? 1 : sqrt(2)) : sin(0.3 * ky);
            assert_near(onda_mode_at(&modes, m, -0.3, NULL) * csqrt(beta), shape, 1e-12);
        }
        onda_modes_clear(&modes);
    }
}

/* The mode m of a symmetric slab has kappa d = m pi + 2 atan(ratio gamma / kappa). */
static void slabs_have_every_mode_from_cut_off_to_hundreds(void **state)
{
    (void)state;
    const double orders[] = {1e-7, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 300.5}; /* V / pi */
    for (int32_t i = 0; i < 12; i++) {
        const double order = orders[i / 2], d = order / (2 * sqrt(12 - 2)), ratio = i % 2 ? 6 : 1;
        onda_modes modes = modes_of(3, (onda_complex[]){2, 12, 2}, &d, i % 2, 0);
        assert_int_equal(modes.count, (int32_t)ceil(order));
        for (int32_t m = 0; m < modes.count; m++) {
            const double gamma = creal(modes.mode[m].gamma[0]), kappa = cabs(modes.mode[m].gamma[1]);
            assert_near(kappa * d, m * ONDA_PI + 2 * atan(ratio * gamma / kappa),
                        1e-12 * (1 + order * order));
            assert_true(cimag(modes.mode[m].beta) == 0);
        }
        if (order < 2) assert_are_modes(&modes, 1e-10);
        onda_modes_clear(&modes);
    }
}

static void distant_twin_guides_have_two_orthogonal_modes(void **state)
{
    (void)state;
    for (int32_t i = 0; i < 24; i++) {
        const onda_complex core = i % 2 ? 12 - 0.1 * I : 12;
        const double gap = i < 22 ? 0.3 + 0.12 * i : 500;
        onda_modes modes =
            modes_of(5, (onda_complex[]){2, core, 2, core, 2}, (double[]){0.125, gap, 0.125}, false, 2.5);
        assert_int_equal(modes.count, 2);
        assert_are_modes(&modes, 1e-10);
        onda_modes_clear(&modes);
    }
}

static void metals_have_their_plasmons(void **state)
{
    (void)state;
    const onda_complex metals[] = {-11.7 - 1.26 * I, -2.2501, 1 - 1e8 * I};
    for (int32_t i = 0; i < 3; i++) {
        onda_modes modes = modes_of(2, (onda_complex[]){2.25, metals[i]}, NULL, true, 0);
        assert_int_equal(modes.count, 1);
        const onda_complex exact = K * csqrt(2.25 * metals[i] / (2.25 + metals[i]));
        assert_near(modes.mode[0].beta / exact, 1, i == 1 ? 1e-11 : 1e-14);
        onda_modes_clear(&modes);
    }
    /* A very thin film's short-range plasmon is electrostatic: exp(beta d) = (eps - 1) / (eps + 1). */
    onda_modes film = modes_of(3, (onda_complex[]){1, metals[0], 1}, (double[]){1e-6}, true, 0);
    assert_int_equal(film.count, 2);
    assert_near(film.mode[0].beta * 1e-6, clog((metals[0] - 1) / (metals[0] + 1)), 1e-8);
    assert_are_modes(&film, 1e-9);
    onda_modes_clear(&film);
}

/* In a narrow gap with -eps_metal < eps_gap, the phase runs against the power, with or without loss. */
static void a_backward_wave_has_negative_beta(void **state)
{
    (void)state;
    for (int32_t i = 0; i < 2; i++) {
        const onda_complex metal = -2 - 0.01 * i * I;
        onda_modes modes = modes_of(3, (onda_complex[]){metal, 4, metal}, (double[]){0.01}, true, 0);
        assert_int_equal(modes.count, 1);
        assert_near(modes.mode[0].beta * 0.01, -log(3), 0.03);
        assert_true(cimag(modes.mode[0].beta) <= 0);
        onda_modes_clear(&modes);
    }
}

/* Turned over and with a layer cut in two, a stack has another dispersion function with the same roots. */
static void random_stacks_have_the_same_modes_upside_down(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int32_t trial = 0; trial < 200; trial++) {
        const int32_t count = 3 + trial % 5;
        onda_complex eps[MOST_LAYERS], turned_eps[MOST_LAYERS];
        double d[MOST_LAYERS], turned_d[MOST_LAYERS];
        for (int32_t i = 0; i < count; i++) {
            const double kind = random_between(&seed, 0, 1), loss = pow(10, random_between(&seed, -6, 0.5));
            eps[i] = kind < 0.25 ? -random_between(&seed, 0.5, 30) : random_between(&seed, 1, 12);
            if (trial % 3 && random_between(&seed, 0, 1) < 0.6) eps[i] -= loss * I;
            if (kind > 0.85 && (i == 0 || i + 1 == count)) eps[i] = 0;
            d[i] = pow(10, random_between(&seed, -3, 0.3));
        }
        for (int32_t i = 0; i <= count; i++) turned_eps[i] = eps[count - i - (i < 2)];
        for (int32_t i = 0; i < count - 1; i++) turned_d[i] = i < 2 ? d[count - 3] / 2 : d[count - 2 - i];
        const double bound = trial % 4 < 2 ? 0 : -3;
        onda_modes modes = modes_of(count, eps, d, trial % 2, bound);
        onda_modes turned = modes_of(count + 1, turned_eps, turned_d, trial % 2, bound);
        assert_int_equal(modes.count, turned.count);
        for (int32_t m = 0; m < modes.count; m++) {
            double nearest = INFINITY;
            for (int32_t n = 0; n < modes.count; n++)
                nearest = fmin(nearest, cabs(modes.mode[m].beta - turned.mode[n].beta));
            assert_near(nearest, 0, 1e-11 * (K + cabs(modes.mode[m].beta)));
        }
        assert_are_modes(&modes, 1e-8);
        onda_modes_clear(&modes);
        onda_modes_clear(&turned);
    }
}

static onda_status find_a_slab(onda_context *ctx)
{
    onda_modes modes;
    const onda_status status = find(3, (onda_complex[]){1, 12, 2}, (double[]){0.5}, true, 0, &modes, ctx);
    onda_modes_clear(&modes);
    return status;
}

static void allocations_may_fail(void **state)
{
    (void)state;
    assert_survives_allocation_failures(find_a_slab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parallel_plates_have_their_sines_and_cosines),
        cmocka_unit_test(slabs_have_every_mode_from_cut_off_to_hundreds),
        cmocka_unit_test(distant_twin_guides_have_two_orthogonal_modes),
        cmocka_unit_test(metals_have_their_plasmons),
        cmocka_unit_test(a_backward_wave_has_negative_beta),
        cmocka_unit_test(random_stacks_have_the_same_modes_upside_down),
        cmocka_unit_test(allocations_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
