#include "support.h"

#include "spectral/bessel.h"

/* From mpmath at 700 digits. */
static const struct {
    int32_t n;
    double z[2], j[2], h[2];
} REFERENCE[] = {
    {0, {1e-09, 0.0}, {1.0, 0.0}, {1.0, 13.266645074938387}},
    {1, {0.5, -1.5}, {0.4798919787628809, -0.8887626802393}, {-0.1288084396571075, 0.11054326621959823}},
    {0, {3.9, 0.0}, {-0.4018260148876399, 0.0}, {-0.4018260148876399, -0.023375908198718962}},
    {1, {4.25, 0.0}, {-0.15555319297834272, 0.0}, {-0.15555319297834272, -0.358568893083851}},
    {0, {0.0, -2.5}, {3.289839144050123, 0.0}, {0.0, 0.039691685126092786}},
    {1,
     {-7.0, -3.0},
     {-0.513050995397813, -2.801196351625501},
     {-0.0033262928246170073, -0.01432319500066734}},
    {0, {18.5, 0.0}, {0.0771648214225547, 0.0}, {0.0771648214225547, 0.16865634504032312}},
    {1, {19.5, 0.0}, {-0.02087707014809752, 0.0}, {-0.02087707014809752, 0.1795645668963179}},
    {0, {-25.0, 0.0}, {0.09626678327595811, 0.0}, {0.28880034982787434, 0.12724943226800614}},
    {3, {2.0, 6.0}, {-27.80529738325921, 15.612780545227203}, {-55.609580139921505, 31.22452621434151}},
    {1, {-40.0, 30.0}, {-578075679811.7561, -161554496830.66525}, {-1156151359623.5122, -323108993661.3305}},
    {60, {1.5, 0.0}, {3.797483465120771e-90, 0.0}, {3.797483465120771e-90, 1.39745805919085e+87}},
    {90,
     {100.0, -20.0},
     {910.1456116075125, -479.07094697107135},
     {2.1891765525514123e-06, 4.202328691449177e-06}},
    {200,
     {150.0, 150.0},
     {-1.2556365849337751e+33, 4.284385409013252e+32},
     {-2.5112731698675502e+33, 8.568770818026504e+32}},
    {1000, {1200.5, 0.0}, {-0.00495099079602181, 0.0}, {-0.00495099079602181, -0.030559954745415674}},
    {1300, {1200.5, 0.0}, {3.7136338166081136e-14, 0.0}, {3.7136338166081136e-14, 17185724020.03674}},
    {1500, {0.0, 1000.0}, {388.8995941873588, 0.0}, {777.7991883747176, 4.540157763652002e-07}},
};

static void test_reference_values(void **state)
{
    (void)state;
    static onda_complex scaled[1501];
    for (size_t i = 0; i < sizeof REFERENCE / sizeof *REFERENCE; i++) {
        const int32_t n = REFERENCE[i].n;
        const onda_complex z = onda_complex_of(REFERENCE[i].z[0], REFERENCE[i].z[1]);
        const onda_complex j = onda_complex_of(REFERENCE[i].j[0], REFERENCE[i].j[1]);
        const onda_complex h = onda_complex_of(REFERENCE[i].h[0], REFERENCE[i].h[1]);
        const double envelope = n < cabs(z) ? fmax(cabs(j), cabs(h)) : cabs(j);
        onda_context ctx = {0};
        onda_complex value;
        assert_ok(onda_bessel_j(n, z, &value, &ctx), &ctx);
        assert_near(value, j, 2e-14 * envelope);
        assert_ok(onda_hankel2(n, z, &value, &ctx), &ctx);
        assert_near(value, h, 2e-14 * cabs(h));
        if (fabs(cimag(z)) > 700) continue; /* the scale itself overflows */
        onda_bessel_j_scaled(n, z, scaled);
        assert_near(scaled[n] * exp(fabs(cimag(z))), j, 2e-14 * envelope);
        onda_hankel2_scaled(n, z, scaled);
        assert_near(scaled[n] * cexp(-I * z), h, 2e-14 * cabs(h));
    }
}

/* J_{n+1} H_n - J_n H_{n+1} = -2j / (pi z), far past the orders at which either fits in a double. */
static void test_wronskian_at_every_order(void **state)
{
    (void)state;
    enum { ORDER = 3000 };
    static onda_wide j[ORDER + 1], h[ORDER + 1];
    uint64_t seed = 1;
    for (int32_t trial = 0; trial < 100; trial++) {
        const onda_complex z =
            pow(10, random_between(&seed, -12, 4)) * cexp(-I * random_between(&seed, 0, ONDA_PI));
        onda_bessel_j_wide(ORDER, z, j);
        onda_hankel2_wide(ORDER, z, h);
        for (int32_t n = 0; n < ORDER; n++) {
            const onda_complex wronskian = onda_wide_value(onda_wide_times(j[n + 1], h[n])) -
                                           onda_wide_value(onda_wide_times(j[n], h[n + 1]));
            assert_near(wronskian * ONDA_PI * z, -2 * I, 4e-14 + 2e-16 * n);
        }
    }
}

/* J_0 + 2 sum j^n J_n = exp(jz), on a path that crosses every change of method. */
static void test_generating_function(void **state)
{
    (void)state;
    onda_complex j[101];
    for (int32_t step = 0; step < 1000; step++) {
        const onda_complex z = 0.03 * step * cexp(-I * fmod(0.7 * step, ONDA_PI));
        onda_bessel_j_scaled(100, z, j);
        onda_complex sum = j[0], power = 2, first[2];
        for (int32_t n = 1; n <= 100; n++) sum += (power *= I) * j[n];
        assert_near(sum, cexp(I * creal(z)), 1e-14);
        onda_bessel_j_scaled(1, z, first);
        assert_near(first[0], j[0], 2e-15);
        assert_near(first[1], j[1], 2e-15);
    }
}

static void test_extreme_arguments(void **state)
{
    (void)state;
    onda_complex value[2];
    onda_bessel_j_scaled(1, 1e-300, value);
    assert_near(value[0], 1, 0);
    assert_near(value[1], 5e-301, 1e-315);
    onda_hankel2_scaled(1, 1e-300, value);
    assert_near(value[1] * 1e-300, 2 * I / ONDA_PI, 1e-15);
    onda_bessel_j_scaled(1, 1e300 * I, value);
    assert_near(value[0] * 1e150, 1 / sqrt(2 * ONDA_PI), 1e-15);
    onda_bessel_j_scaled(1, 2.404825557695773, value); /* the first zero of J_0 */
    assert_near(value[0], 0, 3e-16);
    assert_near(value[1], 0.5191474972894667, 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_reference_values), cmocka_unit_test(test_wronskian_at_every_order),
        cmocka_unit_test(test_generating_function), cmocka_unit_test(test_extreme_arguments)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
