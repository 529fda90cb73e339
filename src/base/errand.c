#include "base/errand.h"

#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum { IDLE, AWAITED, ABANDONED, ENDED };
enum { POLL = 2000 }; /* microseconds */

/* The libraries that need this have process-wide state, and so has it. */
static struct {
    atomic_int stage;
    pthread_t thread;
    onda_errand_calls calls;
    void *state;
    int threads;
    onda_context ctx;
    bool joins_at_exit;
} errand;

static void *work(void *unused)
{
    omp_set_num_threads(errand.threads);
    errand.calls.run(errand.state, &errand.ctx);
    int awaited = AWAITED;
    if (atomic_compare_exchange_strong(&errand.stage, &awaited, ENDED)) return unused;
    errand.calls.release(errand.state);
    errand.stage = ENDED;
    return unused;
}

static void join(void)
{
    if (errand.stage != IDLE) pthread_join(errand.thread, NULL);
    errand.stage = IDLE;
}

/* Signals stay with the main thread. */
static bool start(void)
{
    sigset_t all, old;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    errand.stage = AWAITED;
    if (pthread_create(&errand.thread, NULL, work, NULL) != 0) errand.stage = IDLE;
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    return errand.stage != IDLE;
}

onda_status onda_errand_run(onda_errand_calls calls, void **state, onda_context *ctx)
{
    /* The libraries must not be unloaded under a running errand. */
    errand.joins_at_exit = errand.joins_at_exit || atexit(join) == 0;
    errand.calls = calls;
    errand.state = *state;
    errand.threads = omp_get_max_threads();
    errand.ctx = (onda_context){0};
    if (!errand.joins_at_exit || !start()) return calls.run(*state, ctx);
    while (errand.stage == AWAITED && onda_progress(ctx, NULL, -1) == ONDA_OK) usleep(POLL);
    int awaited = AWAITED;
    if (atomic_compare_exchange_strong(&errand.stage, &awaited, ABANDONED)) {
        *state = NULL;
        return onda_status_of(ctx);
    }
    join();
    if (errand.ctx.status != ONDA_OK) onda_record_failure(ctx, errand.ctx.status, "%s", errand.ctx.message);
    return onda_status_of(ctx);
}

bool onda_errand_is_busy(void)
{
    return errand.stage == ABANDONED;
}

onda_status onda_errand_wait(onda_context *ctx)
{
    for (; onda_errand_is_busy(); usleep(POLL))
        ONDA_TRY(onda_progress(ctx, "waiting for the interrupted factorisation to end", -1));
    join();
    return ONDA_OK;
}
