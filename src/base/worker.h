/* worker.h: runs a library call that cannot be stopped on a thread of its own, so that the caller can stop
 * waiting for it. There is one worker at a time, and these functions are for the main thread. */
#ifndef ONDA_BASE_WORKER_H
#define ONDA_BASE_WORKER_H

#include "base/context.h"

typedef struct {
    onda_status (*run)(void *state, onda_context *ctx);
    void (*release)(void *state);
} onda_worker_calls;

/* Gives the call's own status, unless the wait is cancelled. Then the call goes on, *state becomes NULL, and
 * the worker releases the state when it ends. Call onda_worker_wait first. */
onda_status onda_worker_run(onda_worker_calls calls, void **state, onda_context *ctx);

/* Whether a cancelled worker is still at work. */
bool onda_worker_is_busy(void);

/* Waits until none is, or for a cancellation. */
onda_status onda_worker_wait(onda_context *ctx);

#endif
