/* Orders 0 and 1 come from K_0 and K_1 at w = jz, Re w >= 0: by their power series, Temme's recurrence or
 * Hankel's expansion as |w| grows. Higher orders follow from C_{n-1} + C_{n+1} = (2n/z) C_n, run in its
 * stable direction. Equation numbers are those of the NIST Digital Library of Mathematical Functions. */
#include "spectral/bessel.h"

#include <stdlib.h>

#include "base/memory.h"

/* From here on, the smallest term of Hankel's expansion, about exp(-2|z|), is below rounding. */
static const double LARGE_ARGUMENT = 19;

/* Where a run of orders goes: one of the two arrays is NULL. */
typedef struct {
    onda_complex *plain;
    onda_wide *wide;
} sequence;

static void put(sequence out, int32_t n, onda_wide value)
{
    if (out.wide)
        out.wide[n] = value;
    else
        out.plain[n] = onda_wide_value(value);
}

static onda_wide get(sequence out, int32_t n)
{
    return out.wide ? out.wide[n] : (onda_wide){out.plain[n], 0};
}

static onda_complex times_j(onda_complex z)
{
    return onda_complex_of(-cimag(z), creal(z));
}

static onda_complex phasor(double angle)
{
    return onda_complex_of(cos(angle), sin(angle));
}

/* 1/z, also where |z|^2 is out of range. */
static onda_complex reciprocal(onda_complex z)
{
    const double size = onda_abs2(z);
    if (size > 1e-280 && size < 1e280) return conj(z) * (1 / size);
    const double modulus = cabs(z);
    return conj(z) / modulus / modulus;
}

/* 1/sqrt(w) for Re w >= 0, where the half-angle formula has no cancellation. */
static onda_complex inverse_root(onda_complex w, double modulus)
{
    const double re = sqrt(0.5 * modulus + 0.5 * creal(w));
    return onda_complex_of(re, -0.5 * cimag(w) / re) / modulus;
}

static double modulus_of(onda_complex z)
{
    const double size = onda_abs2(z);
    return size > 1e-280 && size < 1e280 ? sqrt(size) : cabs(z);
}

/* k[n] = K_n(w) exp(w), by 10.31.1. Cancellation costs a factor of about exp(|w| + Re w). */
static void k_by_series(onda_complex w, double modulus, onda_complex k[2])
{
    const double gamma_minus_ln2 = -0.11593151565841244881;
    const onda_complex t = 0.25 * w * w, logarithm = onda_complex_of(log(modulus) + gamma_minus_ln2, carg(w));
    onda_complex term = 1, sum0 = 0, sum1 = 0; /* term = t^m / m!^2 */
    double harmonic = 0;
    for (int32_t m = 0; onda_abs2(term) > 1e-36; m++) {
        const double inverse = 1.0 / (m + 1);
        const onda_complex weighted = term * (logarithm - harmonic);
        sum0 -= weighted;
        sum1 += (weighted - 0.5 * inverse * term) * inverse;
        harmonic += inverse;
        term *= t * (inverse * inverse);
    }
    const onda_complex scale = cexp(w);
    k[0] = sum0 * scale;
    k[1] = (reciprocal(w) + 0.5 * w * sum1) * scale;
}

/* k[n] = K_n(w) exp(w), by Miller's algorithm on v_m = (1/2)_m^2 U(m + 1/2, 1, 2w) / m!, whose sum is
 * 1/sqrt(2w) (Temme, J. Comput. Phys. 19, 1975). v_m falls as exp(-2 sqrt(m (|w| + Re w))). */
static void k_by_recurrence(onda_complex w, double modulus, onda_complex k[2])
{
    onda_complex above = 0, v = 1, sum = 1;
    for (int32_t m = 9 + (int32_t)(300 / (modulus + creal(w))); m > 0; m--) {
        const double weight = m / ((m - 0.5) * (m - 0.5));
        const onda_complex below = (2 * weight * (m + w)) * v - (weight * (m + 1)) * above;
        above = v;
        v = below;
        sum += v;
    }
    const onda_complex scale = sqrt(ONDA_PI / 2) * inverse_root(w, modulus) * reciprocal(sum);
    k[0] = scale * v;
    k[1] = scale * (v + (0.5 * v - above) * reciprocal(w));
}

/* The even and the odd terms of sum a_m(n) / w^m (10.17.1), for n = 0 and 1. */
static void hankel_expansion(onda_complex w, onda_complex even[2], onda_complex odd[2])
{
    const onda_complex inverse = reciprocal(w), inverse2 = inverse * inverse;
    onda_complex term = 1, even0 = 0, even1 = 0, odd0 = 0, odd1 = 0; /* term = a_m(0) / w^m */
    for (int32_t m = 0; m < 2 * LARGE_ARGUMENT && onda_abs2(term) > 1e-33; m += 2) {
        /* a_{m+1}(0) = -a_m(0) (2m + 1)^2 / (8m + 8), and a_m(1) = -a_m(0) (2m + 1) / (2m - 1). */
        const double s = 2 * m + 1, step = -s * s / (8 * m + 8);
        even0 += term;
        even1 -= term * (s / (s - 2));
        odd0 += term * step;
        odd1 -= term * (step * (s + 2) / s);
        term *= inverse2 * (-step * (s + 2) * (s + 2) / (8 * m + 16));
    }
    even[0] = even0;
    even[1] = even1;
    odd[0] = odd0 * inverse;
    odd[1] = odd1 * inverse;
}

/* h[n] = H_n^(2)(z) exp(jz) = (2/pi) j^(n+1) K_n(jz) exp(jz), for n = 0 and 1 and Im z <= 0. */
static void first_hankels(onda_complex z, onda_complex h[2])
{
    const onda_complex w = times_j(z);
    const double modulus = modulus_of(w);
    onda_complex k[2];
    if (modulus + creal(w) <= 4) {
        k_by_series(w, modulus, k);
    } else if (modulus < LARGE_ARGUMENT) {
        k_by_recurrence(w, modulus, k);
    } else {
        const onda_complex scale = sqrt(ONDA_PI / 2) * inverse_root(w, modulus);
        onda_complex even[2], odd[2];
        hankel_expansion(w, even, odd);
        for (int32_t n = 0; n < 2; n++) k[n] = scale * (even[n] + odd[n]);
    }
    h[0] = times_j(k[0]) * (2 / ONDA_PI);
    h[1] = k[1] * (-2 / ONDA_PI);
}

/* j[n] = J_n(z) exp(Im z) = j^-n I_n(jz) exp(Im z), for n = 0 and 1 and large z with Im z <= 0 (10.40.5). */
static void first_bessels(onda_complex z, double modulus, onda_complex j[2])
{
    const onda_complex w = times_j(z), turn = phasor(creal(z));
    const onda_complex scale = inverse_root(w, modulus) / sqrt(2 * ONDA_PI);
    const onda_complex recessive = times_j(conj(turn)) * copysign(exp(2 * cimag(z)), creal(z));
    onda_complex even[2], odd[2];
    hankel_expansion(w, even, odd);
    j[0] = scale * (turn * (even[0] - odd[0]) + recessive * (even[0] + odd[0]));
    j[1] = -times_j(scale * (turn * (even[1] - odd[1]) - recessive * (even[1] + odd[1])));
}

/* out[n] = factor C_n, or out[n] += factor C_n, by the recurrence upward from C_0 and C_1. */
static void recur_upward(int32_t order, onda_complex z, const onda_complex first[2], onda_wide factor,
                         bool add, sequence out)
{
    /* A rounded 2/z would be the recurrence of another z, and cost |z| ulps. So it is kept as a short head,
     * whose multiples are exact, and the rest. */
    onda_complex head = 0, rest = 0;
    if (order > 1) {
        const long double complex exact = 2 / (long double complex)z;
        const onda_complex spread = (onda_complex)exact * (0x1p27 + 1);
        head = spread - (spread - (onda_complex)exact);
        rest = (onda_complex)(exact - head);
    }
    onda_complex below = first[1] * factor.mantissa;
    onda_wide current = {first[0] * factor.mantissa, factor.exponent};
    for (int32_t n = 0;; n++) {
        put(out, n, add ? onda_wide_plus(get(out, n), current) : current);
        if (n == order) return;
        const onda_complex next = n == 0 ? below : (n * head + n * rest) * current.mantissa - below;
        below = current.mantissa;
        current.mantissa = next;
        if (onda_abs2(next) > 0x1p200) {
            const onda_wide tidy = onda_wide_tidy(current);
            below = onda_ldexp(below, current.exponent - tidy.exponent);
            current = tidy;
        }
    }
}

/* An order from which the recurrence downward has forgotten its start by the time it reaches `order`: the
 * error is the inverse square of the growth of a solution run upward (Olver). */
static int32_t starting_order(int32_t order, onda_complex z)
{
    const onda_complex step = 2 * reciprocal(z);
    onda_complex below = 0, current = 1;
    int32_t n = order + 1;
    for (; onda_abs2(current) < 1e19; n++) {
        const onda_complex next = n * step * current - below;
        below = current;
        current = next;
    }
    return n;
}

/* out[n] = factor J_n(z) exp(Im z) for Im z <= 0: the ratios J_n / J_{n-1} downward, then J_0 from the
 * Wronskian J_1 H_0 - J_0 H_1 = -2j / (pi z), then the products upward. */
static void recur_downward(int32_t order, onda_complex z, onda_wide factor, sequence out)
{
    onda_complex ratio = 0, h[2];
    for (int32_t n = starting_order(order, z); n > 0; n--) {
        const onda_complex divisor = 2.0 * n - z * ratio; /* zero only by rounding, at a zero of J_{n-1} */
        ratio = z * reciprocal(divisor == 0 ? n * 0x1p-53 : divisor);
        if (n <= order) put(out, n, (onda_wide){ratio, 0});
    }
    onda_complex first = exp(cimag(z));
    if (onda_abs2(z) > 1e-18) {
        first_hankels(z, h);
        first = times_j(phasor(creal(z))) * (-2 / ONDA_PI) * reciprocal(z * (ratio * h[0] - h[1]));
    }
    onda_wide value = onda_wide_scale(factor, cimag(z) == 0 ? creal(first) : first);
    put(out, 0, value);
    for (int32_t n = 1; n <= order; n++) {
        value = onda_wide_scale(value, get(out, n).mantissa);
        put(out, n, value);
    }
}

static void conjugate(int32_t order, sequence out)
{
    for (int32_t n = 0; n <= order; n++) {
        onda_complex *value = out.wide ? &out.wide[n].mantissa : &out.plain[n];
        *value = conj(*value);
    }
}

/* out[n] = factor J_n(z) exp(Im z), for Im z <= 0. */
static void lower_bessels(int32_t order, onda_complex z, onda_wide factor, sequence out)
{
    /* Upward, errors grow by exp(n^2 |Im z| / |z|^2) while n < |z|. */
    const double modulus = modulus_of(z), reach = order / modulus;
    if (modulus < LARGE_ARGUMENT || reach >= 1 || reach * reach * -cimag(z) > 1) {
        recur_downward(order, z, factor, out);
        return;
    }
    onda_complex first[2];
    first_bessels(z, modulus, first);
    if (cimag(z) == 0)
        for (int32_t n = 0; n < 2; n++) first[n] = creal(first[n]);
    recur_upward(order, z, first, factor, false, out);
}

/* out[n] = factor J_n(z) exp(-|Im z|), for a real factor. */
static void bessels(int32_t order, onda_complex z, onda_wide factor, sequence out)
{
    lower_bessels(order, cimag(z) > 0 ? conj(z) : z, factor, out);
    if (cimag(z) > 0) conjugate(order, out);
}

/* out[n] = factor H_n^(2)(z) exp(jz). */
static void hankels(int32_t order, onda_complex z, onda_wide factor, sequence out)
{
    onda_complex first[2];
    if (cimag(z) < 0 || (cimag(z) == 0 && creal(z) > 0)) {
        first_hankels(z, first);
        recur_upward(order, z, first, factor, false, out);
        return;
    }
    /* Above the axis H^(2) is not dominant. With s = conj z, it is the conjugate of 2 J(s) - H^(2)(s). */
    const onda_complex s = conj(z);
    const onda_wide mirrored = {conj(factor.mantissa * phasor(creal(z))), factor.exponent};
    const onda_wide decay = onda_wide_scale(onda_wide_exp(-2 * cimag(z)), -phasor(-creal(z)));
    lower_bessels(order, s, onda_wide_scale(mirrored, 2), out);
    first_hankels(s, first);
    recur_upward(order, s, first, onda_wide_times(mirrored, decay), true, out);
    conjugate(order, out);
}

void onda_bessel_j_scaled(int32_t order, onda_complex z, onda_complex *value)
{
    bessels(order, z, (onda_wide){1, 0}, (sequence){.plain = value});
}

void onda_hankel2_scaled(int32_t order, onda_complex z, onda_complex *value)
{
    hankels(order, z, (onda_wide){1, 0}, (sequence){.plain = value});
}

void onda_bessel_j_wide(int32_t order, onda_complex z, onda_wide *value)
{
    bessels(order, z, onda_wide_exp(fabs(cimag(z))), (sequence){.wide = value});
}

void onda_hankel2_wide(int32_t order, onda_complex z, onda_wide *value)
{
    hankels(order, z, onda_wide_exp(-times_j(z)), (sequence){.wide = value});
}

/* C_n(z), where C_{-n} = (-1)^n C_n. */
static onda_status one_order(void (*run)(int32_t, onda_complex, onda_wide *), int32_t n, onda_complex z,
                             onda_complex *value, onda_context *ctx)
{
    enum { FEW = 8 };
    if (n < -ONDA_MAX_BESSEL_ORDER || n > ONDA_MAX_BESSEL_ORDER)
        return onda_fail(ctx, ONDA_ELIMIT, "the order %d is past the limit of %d", n, ONDA_MAX_BESSEL_ORDER);
    if (!isfinite(modulus_of(z))) return onda_fail(ctx, ONDA_EINPUT, "the argument must be finite");
    const int32_t order = abs(n);
    onda_wide few[FEW], *all = order < FEW ? few : ONDA_NEW(onda_wide, order + 1, ctx);
    if (!all) return ONDA_EMEMORY;
    run(order, z, all);
    *value = onda_wide_value(all[order]) * (n < 0 && order % 2 == 1 ? -1 : 1);
    if (all != few) onda_free(all);
    if (isfinite(creal(*value)) && isfinite(cimag(*value))) return ONDA_OK;
    return onda_fail(ctx, ONDA_ELIMIT, "the value of order %d at %g%+gj overflows", n, creal(z), cimag(z));
}

onda_status onda_bessel_j(int32_t n, onda_complex z, onda_complex *value, onda_context *ctx)
{
    return one_order(onda_bessel_j_wide, n, z, value, ctx);
}

onda_status onda_hankel2(int32_t n, onda_complex z, onda_complex *value, onda_context *ctx)
{
    if (z == 0) return onda_fail(ctx, ONDA_EINPUT, "the Hankel function is singular at 0");
    return one_order(onda_hankel2_wide, n, z, value, ctx);
}
