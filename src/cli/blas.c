/* blas.c: corrects the choices that OpenBLAS makes as it is loaded. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"

/* Exported by OpenBLAS, though not in its headers, and not by every build of it. */
extern int blas_num_threads __attribute__((weak)), blas_cpu_number __attribute__((weak));
void openblas_read_env(void) __attribute__((weak));
int blas_thread_shutdown_(void) __attribute__((weak));
void gotoblas_dynamic_quit(void) __attribute__((weak));
void gotoblas_dynamic_init(void) __attribute__((weak));

/* Unless it has a count already, OpenBLAS starts a thread for each core before main. Each maps a buffer, and
 * retries for ever if that fails. The engine asks for threads where they pay. */
static void start_without_threads(void)
{
    if (&blas_num_threads && &blas_cpu_number && openblas_get_parallel() == OPENBLAS_THREAD)
        blas_num_threads = blas_cpu_number = 1;
}

/* This section runs before any library's initialisation, the C library's included, so setenv would not do. */
__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = start_without_threads;

/* By default each thread spins for 2^26 cycles after every call. This restarts the pool with 2^18. */
static void quiet_threads(void)
{
    if (!openblas_read_env || !blas_thread_shutdown_) return;
    setenv("OPENBLAS_THREAD_TIMEOUT", "18", false);
    openblas_read_env();
    blas_thread_shutdown_();
}

static const char *kernels_for_processor(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))
        return "SkylakeX";
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return "Haswell";
#endif
    return NULL;
}

/* Up to 0.3.24, OpenBLAS gives an Intel model that it does not know the SSE3 kernels of the Prescott, which
 * halves Onda's speed. Later versions go by the instruction set, as this does. The user's choice stands. */
static void choose_kernels(void)
{
    const char *better = kernels_for_processor();
    if (!better || !gotoblas_dynamic_quit || !gotoblas_dynamic_init || getenv("OPENBLAS_CORETYPE") ||
        getenv("ONDA_KEEP_BLAS_KERNELS") || strcmp(openblas_get_corename(), "Prescott") != 0 ||
        setenv("OPENBLAS_CORETYPE", better, false) != 0)
        return;
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv("OPENBLAS_CORETYPE");
}

void onda_prepare_blas(void)
{
    quiet_threads();
    choose_kernels();
}
