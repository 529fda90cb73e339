/* Green's formula must give back a wave whose source lies within the surface. */
#include "wave/background/radiation.h"

#include "spectral/legendre.h"
#include "support.h"
#include "wave/source/source.h"

enum { POINTS = 60 };

static const onda_source SOURCE = {.kind = ONDA_LINE_SOURCE, .amplitude = 1, .position = {0.3, -0.2}};
static const onda_core CORE = {{-1.01, 1.01, -1.01, 1.01}, 0.4};
static const double ALPHA = 0.7;

static onda_jet exact(double k, onda_point at)
{
    const onda_pole pole = onda_source_pole(&SOURCE);
    return onda_pole_field(&pole, k, at);
}

/* The surface is the unit circle, which the core all but touches. */
static onda_continuation *radiation_of(double k, int32_t edges)
{
    onda_context ctx = {0};
    onda_cauchy cauchy;
    double node[POINTS], weight[POINTS];
    onda_gauss(POINTS, node, weight);
    assert_ok(onda_cauchy_allocate(&cauchy, edges * POINTS, 1, &ctx), &ctx);
    cauchy.edge_start = ONDA_NEW(int32_t, edges + 1, &ctx);
    for (int32_t edge = 0, i = 0; edge < edges; edge++) {
        cauchy.edge_start[edge + 1] = (edge + 1) * POINTS;
        for (int32_t j = 0; j < POINTS; j++, i++) {
            const double length = ONDA_PI * weight[j] / edges;
            cauchy.at[i] = cauchy.normal[i] = polar(ONDA_PI * (2 * edge + 1 + node[j]) / edges);
            cauchy.alpha[i] = ALPHA;
            const onda_jet w = exact(k, cauchy.at[i]);
            cauchy.value[i] = length * w.value;
            cauchy.flux[i] = length * onda_flux_of(&cauchy, i, w);
        }
    }
    onda_continuation *out;
    assert_ok(onda_radiation_new(k, &cauchy, &CORE, &out, &ctx), &ctx);
    onda_cauchy_clear(&cauchy);
    return out;
}

/* The points start on a side of the core, a hundredth of the radius from the surface and far nearer than an
 * edge is long. */
static void it_holds_from_the_core_outward_at_any_frequency(void **state)
{
    (void)state;
    const double wavenumbers[] = {1e-9, 0.02, 3, 90, 2500};
    for (size_t c = 0; c < sizeof wavenumbers / sizeof *wavenumbers; c++) {
        enum { COUNT = 45 };
        const double k = wavenumbers[c];
        onda_context ctx = {0};
        onda_continuation *wave = radiation_of(k, 4 + (int32_t)(k / 6));
        onda_point at[COUNT];
        onda_jet values[COUNT], jets[COUNT];
        for (int32_t i = 0; i < COUNT; i++)
            at[i] = onda_rotated((onda_point){1.01 + 1e-5 * i * i * i * i, 0.3 * sin(i)},
                                 CORE.angle + i * ONDA_PI / 2);
        assert_ok(wave->sample(wave, COUNT, at, false, values, &ctx), &ctx);
        assert_ok(wave->sample(wave, COUNT, at, true, jets, &ctx), &ctx);
        const double allowed = 1e-11 * (1 + k / 30) * cabs(exact(k, (onda_point){1, 0}).value);
        for (int32_t i = 0; i < COUNT; i++) {
            const onda_jet want = exact(k, at[i]);
            assert_near(values[i].value, want.value, allowed);
            assert_near(jets[i].value, want.value, allowed);
            assert_near(jets[i].dx, want.dx, (100 + k) * allowed);
            assert_near(jets[i].dy, want.dy, (100 + k) * allowed);
        }
        onda_continuation_release(wave);
    }
}

static void a_failed_first_call_can_be_repeated(void **state)
{
    (void)state;
    const size_t before = onda_memory_in_use();
    const onda_point at = {2, 1};
    for (int64_t count = 0, fired = 1; fired; count += 3) {
        onda_continuation *wave = radiation_of(3, 4);
        onda_context failing = {0}, ctx = {0};
        onda_jet jet;
        onda_memory_fail_after(count);
        const onda_status status = wave->sample(wave, 1, &at, false, &jet, &failing);
        fired = onda_memory_fail_after(-1) < 0;
        assert_int_equal(status, fired ? ONDA_EMEMORY : ONDA_OK);
        assert_ok(wave->sample(wave, 1, &at, false, &jet, &ctx), &ctx);
        assert_near(jet.value, exact(3, at).value, 1e-12);
        onda_continuation_release(wave);
        assert_int_equal(onda_memory_in_use(), before);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_holds_from_the_core_outward_at_any_frequency),
                                       cmocka_unit_test(a_failed_first_call_can_be_repeated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
