#include "base/threads.h"

/* Weak, so that whichever BLAS is installed can be loaded. */
extern int openblas_get_parallel(void) __attribute__((weak));
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int64_t bli_thread_get_num_threads(void) __attribute__((weak));
extern void bli_thread_set_num_threads(int64_t count) __attribute__((weak));

int32_t onda_blas_threads(int32_t count)
{
    enum { OPENBLAS_ON_PTHREADS = 1 };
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
