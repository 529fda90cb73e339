/* wide.h: complex numbers with an exponent of their own. J_n and H_n leave the range of a double at high
 * orders, long before their products and quotients do. */
#ifndef ONDA_WIDE_H
#define ONDA_WIDE_H

#include "base/numbers.h"

/* mantissa 2^exponent. The product or quotient of two tidy mantissas is in range. */
typedef struct {
    onda_complex mantissa;
    int64_t exponent;
} onda_wide;

/* z 2^exponent, which may overflow or vanish. */
static inline onda_complex onda_ldexp(onda_complex z, int64_t exponent)
{
    if (exponent == 0) return z;
    if (exponent < -2200) return 0;
    const int bounded = (int)(exponent > 2200 ? 2200 : exponent);
    return onda_complex_of(ldexp(creal(z), bounded), ldexp(cimag(z), bounded));
}

static inline onda_complex onda_wide_value(onda_wide a)
{
    return onda_ldexp(a.mantissa, a.exponent);
}

/* The same number, with a mantissa between 2^-100 and 2^100 unless it is zero or not finite. */
static inline onda_wide onda_wide_tidy(onda_wide a)
{
    const double size = fabs(creal(a.mantissa)) + fabs(cimag(a.mantissa));
    if ((size > 0x1p-100 && size < 0x1p100) || size == 0 || !isfinite(size)) return a;
    const int shift = ilogb(size);
    return (onda_wide){onda_ldexp(a.mantissa, -shift), a.exponent + shift};
}

static inline onda_wide onda_wide_times(onda_wide a, onda_wide b)
{
    return onda_wide_tidy((onda_wide){a.mantissa * b.mantissa, a.exponent + b.exponent});
}

static inline onda_wide onda_wide_over(onda_wide a, onda_wide b)
{
    return onda_wide_tidy((onda_wide){a.mantissa / b.mantissa, a.exponent - b.exponent});
}

static inline onda_wide onda_wide_scale(onda_wide a, onda_complex factor)
{
    return onda_wide_tidy((onda_wide){a.mantissa * factor, a.exponent});
}

static inline onda_wide onda_wide_plus(onda_wide a, onda_wide b)
{
    if (a.mantissa == 0) return b;
    if (b.mantissa == 0) return a;
    const int64_t top = a.exponent > b.exponent ? a.exponent : b.exponent;
    const onda_complex sum =
        onda_ldexp(a.mantissa, a.exponent - top) + onda_ldexp(b.mantissa, b.exponent - top);
    return onda_wide_tidy((onda_wide){sum, top});
}

/* exp(z), with Re z cut at 1e15. */
static inline onda_wide onda_wide_exp(onda_complex z)
{
    const double ln2 = 0x1.62e42fefa39efp-1, ln2_rest = 0x1.abc9e3b39803fp-56;
    const double x = fmax(-1e15, fmin(creal(z), 1e15)), power = fabs(x) < 60 ? 0 : round(x / ln2);
    return (onda_wide){cexp(onda_complex_of(fma(-power, ln2, x) - power * ln2_rest, cimag(z))),
                       (int64_t)power};
}

#endif
