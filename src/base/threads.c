#include "base/threads.h"

#include <ctype.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/headroom.h"

/* Weak, so that whichever BLAS is installed can be loaded. */
extern int openblas_get_parallel(void) __attribute__((weak));
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern char *openblas_get_config(void) __attribute__((weak));
extern void *blas_memory_alloc(int position) __attribute__((weak));
extern void blas_memory_free(void *buffer) __attribute__((weak));
extern int64_t bli_thread_get_num_threads(void) __attribute__((weak));
extern void bli_thread_set_num_threads(int64_t count) __attribute__((weak));

enum { OPENBLAS_ON_PTHREADS = 1, OPENBLAS_ON_OPENMP = 2 };

/* OpenBLAS maps a buffer, of 128 MiB and a page at most, for each thread that is inside it, and keeps it for
 * later calls. The C library maps a heap for each thread that allocates. */
enum { BUFFER_BYTES = 129 << 20, HEAP_BYTES = 64 << 20, MOST_BUFFERS = 1024 };

/* The address space is the process's, and so is this. */
static struct {
    int32_t threads;
    bool has_helpers;
} reserved;

int32_t onda_blas_threads(int32_t count)
{
    int32_t old = count;
    if (openblas_get_parallel && openblas_get_num_threads && openblas_set_num_threads) {
        if (openblas_get_parallel() != OPENBLAS_ON_PTHREADS) return old;
        old = openblas_get_num_threads();
        if (old != count) openblas_set_num_threads(count);
    } else if (bli_thread_get_num_threads && bli_thread_set_num_threads) {
        old = (int32_t)bli_thread_get_num_threads();
        bli_thread_set_num_threads(count);
    }
    return old;
}

/* OMP_STACKSIZE is a number of kilobytes, unless B, M or G follows it. */
static double stack_bytes(void)
{
    size_t standard = 0;
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) == 0) {
        pthread_attr_getstacksize(&attributes, &standard);
        pthread_attr_destroy(&attributes);
    }
    const char *chosen = getenv("OMP_STACKSIZE");
    if (!chosen) return (double)standard;
    char *end;
    const double size = strtod(chosen, &end);
    const int unit = toupper((unsigned char)end[strspn(end, " ")]);
    return fmax((double)standard, ldexp(size, unit == 'B' ? 0 : unit == 'M' ? 20 : unit == 'G' ? 30 : 10));
}

static double thread_bytes(void)
{
    return BUFFER_BYTES + HEAP_BYTES + stack_bytes();
}

/* OpenBLAS's table has two buffers for each thread that it was built for, and 50 at least. */
static double most_threads(void)
{
    static const char label[] = "MAX_THREADS=";
    const char *found = openblas_get_config ? strstr(openblas_get_config(), label) : NULL;
    return fmin(fmax(50, found ? 2 * strtod(found + strlen(label), NULL) : 0), MOST_BUFFERS) / 2;
}

/* Holding `count` buffers at once has OpenBLAS map those that it lacks. */
static void map_buffers(int32_t count)
{
    void *buffers[MOST_BUFFERS];
    int32_t held = 0;
    if (!blas_memory_alloc || !blas_memory_free) return;
    while (held < count && (buffers[held] = blas_memory_alloc(0))) held++;
    while (held > 0) blas_memory_free(buffers[--held]);
}

/* OpenMP keeps a team's threads for the next region. */
static int32_t start_team(void)
{
    int32_t started = 0;
#pragma omp parallel reduction(+ : started)
    started++;
    return started;
}

onda_status onda_threads_reserve(onda_context *ctx)
{
    const int32_t wanted = omp_get_max_threads();
    if (wanted <= reserved.threads) return ONDA_OK;
    const double room = onda_address_headroom();
    if (isinf(room)) {
        reserved.threads = wanted;
        return ONDA_OK;
    }
    if (room < BUFFER_BYTES)
        return onda_fail(
            ctx, ONDA_EMEMORY,
            "not enough memory: the limit on address space (ulimit -v or -d) leaves %.0f MB, and "
            "OpenBLAS alone needs %.0f MB",
            1e-6 * room, 1e-6 * BUFFER_BYTES);
    /* Further threads leave at least two thirds of the room to the problem. */
    const double fitting = 1 + (room - BUFFER_BYTES) / 3 / thread_bytes();
    const int32_t count = (int32_t)fmin(wanted, fmin(fitting, most_threads()));
    omp_set_num_threads(count);
#ifdef M_ARENA_MAX
    (void)mallopt(M_ARENA_MAX, count); /* or the short-lived threads of other libraries would map heaps too */
#endif
    map_buffers(start_team());
    reserved.threads = count;
    reserved.has_helpers = false;
    return ONDA_OK;
}

bool onda_threads_reserve_helpers(void)
{
    const int32_t count = omp_get_max_threads();
    const double room = onda_address_headroom();
    if (isinf(room) || reserved.has_helpers) return true;
    /* They matter less than the factors, which come next. */
    if (count > reserved.threads || count * thread_bytes() > room / 4) return false;
    map_buffers(2 * count);
    return reserved.has_helpers = true;
}

static bool blas_uses_openmp(void)
{
    return openblas_get_parallel && openblas_get_parallel() == OPENBLAS_ON_OPENMP;
}

/* The cores go to BLAS, so the call gets a team only if BLAS needs one. */
void onda_threads_confine(void (*call)(void *state), void *state)
{
#pragma omp teams num_teams(1) thread_limit(blas_uses_openmp() ? omp_get_max_threads() : 1)
    call(state);
}
