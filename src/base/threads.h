/* threads.h: keeps the libraries' threads within the count that was asked for, and within the address space.
 */
#ifndef ONDA_THREADS_H
#define ONDA_THREADS_H

#include <stdint.h>

#include "base/context.h"

/* Sets the number of threads of a BLAS that has a pool of its own, and returns the old number.
 * A BLAS built on OpenMP is serial inside parallel regions already, and is left alone. */
int32_t onda_blas_threads(int32_t count);

/* Call it on the main thread before the engine. Where address space runs out, OpenMP exits for want of a
 * stack, and OpenBLAS retries its buffer for ever. So under a limit this takes both in advance, and lowers
 * the number of threads to what fits. It fails if not even one does. */
onda_status onda_threads_reserve(onda_context *ctx);

/* Likewise for as many threads again: BLAS's pool and the worker. If false, do without them. */
bool onda_threads_reserve_helpers(void);

/* Calls a library whose parallel regions name their own number of threads, and holds them to ours. */
void onda_threads_confine(void (*call)(void *state), void *state);

#endif
