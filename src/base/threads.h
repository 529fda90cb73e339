/* threads.h: keeps BLAS's threads and OpenMP's from competing for the cores. */
#ifndef ONDA_THREADS_H
#define ONDA_THREADS_H

#include <stdint.h>

/* Sets the number of threads of a BLAS that has a pool of its own, and returns the old number.
 * A BLAS built on OpenMP is serial inside parallel regions already, and is left alone. */
int32_t onda_blas_threads(int32_t count);

#endif
