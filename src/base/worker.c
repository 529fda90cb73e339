#include "base/worker.h"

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
    onda_worker_calls calls;
    void *state;
    int threads;
    onda_context ctx;
    bool joins_at_exit;
} worker;

static void *work(void *unused)
{
    omp_set_num_threads(worker.threads);
    worker.calls.run(worker.state, &worker.ctx);
    int awaited = AWAITED;
    if (atomic_compare_exchange_strong(&worker.stage, &awaited, ENDED)) return unused;
    worker.calls.release(worker.state);
    worker.stage = ENDED;
    return unused;
}

static void join(void)
{
    if (worker.stage != IDLE) pthread_join(worker.thread, NULL);
    worker.stage = IDLE;
}

/* Signals stay with the main thread. */
static bool start(void)
{
    sigset_t all, old;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    worker.stage = AWAITED;
    if (pthread_create(&worker.thread, NULL, work, NULL) != 0) worker.stage = IDLE;
    pthread_sigmask(SIG_SETMASK, &old, NULL);
    return worker.stage != IDLE;
}

onda_status onda_worker_run(onda_worker_calls calls, void **state, onda_context *ctx)
{
    /* The libraries must not be unloaded under a running worker. */
    worker.joins_at_exit = worker.joins_at_exit || atexit(join) == 0;
    worker.calls = calls;
    worker.state = *state;
    worker.threads = omp_get_max_threads();
    worker.ctx = (onda_context){0};
    if (!worker.joins_at_exit || !start()) return calls.run(*state, ctx);
    while (worker.stage == AWAITED && onda_progress(ctx, NULL, -1) == ONDA_OK) usleep(POLL);
    int awaited = AWAITED;
    if (atomic_compare_exchange_strong(&worker.stage, &awaited, ABANDONED)) {
        *state = NULL;
        return onda_status_of(ctx);
    }
    join();
    if (worker.ctx.status != ONDA_OK) onda_record_failure(ctx, worker.ctx.status, "%s", worker.ctx.message);
    return onda_status_of(ctx);
}

bool onda_worker_is_busy(void)
{
    return worker.stage == ABANDONED;
}

onda_status onda_worker_wait(onda_context *ctx)
{
    for (; onda_worker_is_busy(); usleep(POLL))
        ONDA_TRY(onda_progress(ctx, "waiting for the interrupted factorisation to end", -1));
    join();
    return ONDA_OK;
}
