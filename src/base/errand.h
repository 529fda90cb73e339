/* errand.h: runs a library call that cannot be stopped on a thread of its own, so that the caller can stop
 * waiting for it. There is one errand at a time, and these functions are for the main thread. */
#ifndef ONDA_ERRAND_H
#define ONDA_ERRAND_H

#include "base/context.h"

typedef struct {
    onda_status (*run)(void *state, onda_context *ctx);
    void (*release)(void *state);
} onda_errand_calls;

/* Gives the call's own status, unless the wait is cancelled. Then the call goes on, *state becomes NULL, and
 * the errand releases the state when it ends. Call onda_errand_wait first. */
onda_status onda_errand_run(onda_errand_calls calls, void **state, onda_context *ctx);

/* Whether a cancelled errand is still at work. */
bool onda_errand_is_busy(void);

/* Waits until none is, or for a cancellation. */
onda_status onda_errand_wait(onda_context *ctx);

#endif
