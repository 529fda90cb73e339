/* support.h: cmocka, with assertions on numbers and statuses, seeded random numbers, and failing allocations.
 */
#ifndef ONDA_TESTS_SUPPORT_H
#define ONDA_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/memory.h"
#include "base/numbers.h"

static inline void check_near(onda_complex value, onda_complex expected, double tolerance, const char *file,
                              int line)
{
    if (cabs(value - expected) <= tolerance) return;
    print_error("got %.17g%+.17gj, expected %.17g%+.17gj: off by %.3g, above %.3g\n", creal(value),
                cimag(value), creal(expected), cimag(expected), cabs(value - expected), tolerance);
    _fail(file, line);
}

static inline void check_ok(onda_status status, const onda_context *ctx, const char *file, int line)
{
    if (status == ONDA_OK) return;
    print_error("failed: %s\n", ctx->message);
    _fail(file, line);
    __builtin_unreachable();
}

/* |value - expected| <= tolerance, for real or complex numbers. NaN fails. */
#define assert_near(value, expected, tolerance) check_near(value, expected, tolerance, __FILE__, __LINE__)
#define assert_ok(status, ctx) check_ok(status, ctx, __FILE__, __LINE__)

/* Uniform in [low, high), from a linear congruential generator. */
static inline double random_between(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * 0x1p-53 * (double)(*seed >> 11U);
}

/* Fails each allocation of the job in turn: it must report that, and hold no memory when it returns. */
static inline void assert_survives_allocation_failures(onda_status (*job)(onda_context *ctx))
{
    const size_t before = onda_memory_in_use();
    for (int64_t count = 0;; count++) {
        onda_context ctx = {0};
        onda_memory_fail_after(count);
        const onda_status status = job(&ctx);
        const bool fired = onda_memory_fail_after(-1) < 0;
        assert_int_equal(onda_memory_in_use(), before);
        assert_int_equal(status, fired ? ONDA_EMEMORY : ONDA_OK);
        if (!fired) return;
    }
}

#endif
