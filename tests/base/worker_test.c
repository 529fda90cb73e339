#include "base/worker.h"

#include <stdatomic.h>
#include <unistd.h>

#include "support.h"

typedef struct {
    atomic_bool may_end, is_released;
} job;

static onda_status fail_when_allowed(void *state, onda_context *ctx)
{
    const job *j = state;
    while (!j->may_end) usleep(100);
    return onda_fail(ctx, ONDA_ESINGULAR, "its own failure");
}

static void release(void *state)
{
    ((job *)state)->is_released = true;
}

static bool always_stop(void *state, const char *phase, double fraction)
{
    (void)state;
    (void)phase;
    (void)fraction;
    return true;
}

static const onda_worker_calls CALLS = {fail_when_allowed, release};

static void an_awaited_worker_gives_its_status_and_keeps_its_state(void **unused)
{
    (void)unused;
    job j = {true, false};
    void *state = &j;
    onda_context ctx = {0};
    assert_int_equal(onda_worker_run(CALLS, &state, &ctx), ONDA_ESINGULAR);
    assert_string_equal(ctx.message, "its own failure");
    assert_true(state == &j && !j.is_released);
}

static void a_cancelled_worker_goes_on_and_releases_its_state(void **unused)
{
    (void)unused;
    job j = {false, false};
    void *state = &j;
    onda_context impatient = {.monitor = always_stop}, patient = {0};
    assert_int_equal(onda_worker_run(CALLS, &state, &impatient), ONDA_ECANCELLED);
    assert_true(!state && onda_worker_is_busy() && !j.is_released);
    onda_recover(&impatient);
    assert_int_equal(onda_worker_wait(&impatient), ONDA_ECANCELLED);
    j.may_end = true;
    assert_ok(onda_worker_wait(&patient), &patient);
    assert_true(j.is_released && !onda_worker_is_busy());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_awaited_worker_gives_its_status_and_keeps_its_state),
        cmocka_unit_test(a_cancelled_worker_goes_on_and_releases_its_state)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
