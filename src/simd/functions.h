/* Elementary functions in lanes. They are inline because a call to a vector maths library costs
 * as much as the function. Unless stated, the error is a few units in the last place. */
#ifndef CVR_SIMD_FUNCTIONS_H
#define CVR_SIMD_FUNCTIONS_H

#include "simd/coefficients.h"
#include "simd/vector.h"

#define POLYNOMIAL(terms, x) polynomial(terms, sizeof(terms) / sizeof *(terms), x)

static const double ROOT_HALF = 0.7071067811865476;
static const double LOG_2 = 0.6931471805599453;
static const double NORMAL_PEAK = 0.3989422804014327; /* the normal density at 0 */
static const double ROUNDER = 0x1.8p52; /* adding it leaves the nearest integer in the low bits */

/* For x from 0 to 2^51. */
ALWAYS_INLINE vec vec_floor(vec x)
{
    vec nearest = (x + ROUNDER) - ROUNDER;
    return if_less(x, nearest, nearest - 1, nearest);
}

/* In a long one, even and odd terms run side by side, which halves the latency. */
ALWAYS_INLINE vec polynomial(const double *terms, int count, vec x)
{
    int chains = count > 8 ? 2 : 1;
    vec step = chains == 2 ? x * x : x;
    vec parts[2];
#pragma GCC unroll 64
    for (int i = count - 1; i >= 0; i--)
        parts[i % chains] =
            i + chains >= count ? splat(terms[i]) : parts[i % chains] * step + terms[i];
    return chains == 2 ? parts[0] + x * parts[1] : parts[0];
}

/* x = power log(2) + rest, and returns the rest. x is held within [-700, 700]. The power is placed
 * to be added to the bits of a number. */
ALWAYS_INLINE vec split_for_exp(vec x, vec_bits *power)
{
    x = vec_min(splat(700), vec_max(splat(-700), x));
    vec shifted = x * (1 / LOG_2) + ROUNDER;
    vec nearest = shifted - ROUNDER;
    *power = (vec_bits)shifted << 52;
    return x - nearest * 0x1.62e42feep-1 - nearest * 0x1.a39ef35793c76p-33;
}

ALWAYS_INLINE vec vec_exp(vec x)
{
    vec_bits power;
    vec rest = split_for_exp(x, &power);
    return (vec)((vec_bits)(1 + rest * POLYNOMIAL(EXP_TERMS, rest)) + power);
}

/* exp(x) and exp(-x). The compiler shares the even and the odd terms between them. */
ALWAYS_INLINE vec mirrored_exp(vec x, vec *of_negative)
{
    vec_bits power;
    vec rest = split_for_exp(x, &power);
    *of_negative = (vec)((vec_bits)(1 - rest * POLYNOMIAL(EXP_TERMS, -rest)) - power);
    return (vec)((vec_bits)(1 + rest * POLYNOMIAL(EXP_TERMS, rest)) + power);
}

/* x = 2^power (1 + s) / (1 - s), with |s| <= 3 - 2 sqrt(2). Returns s. */
ALWAYS_INLINE vec split_for_log(vec x, vec *power)
{
#if LANES == 8
    *power = _mm512_getexp_pd(x * 1.4142135623730951);
    vec scale = _mm512_scalef_pd(splat(1), *power);
#else
    vec_bits exponent = (vec_bits)(x * 1.4142135623730951) >> 52;
    *power = (vec)(exponent | (vec_bits)splat(0x1p52)) - (0x1p52 + 1023);
    vec scale = (vec)(exponent << 52);
#endif
    return (x - scale) / (x + scale);
}

/* For x from 1e-300 to 1e300. */
ALWAYS_INLINE vec vec_log(vec x)
{
    vec power;
    vec s = split_for_log(x, &power);
    return power * LOG_2 + s * POLYNOMIAL(LOG_TERMS, s * s);
}

/* sqrt(2 pi) times the normal density, held above 1e-131 to keep slow subnormals away. */
ALWAYS_INLINE vec bell(vec x)
{
    return vec_exp(vec_max(splat(-300), -0.5 * x * x));
}

/* P(Z > x), to a relative error of 1e-12, given bell(x). */
ALWAYS_INLINE vec normal_tail(vec x, vec bell_of_x)
{
    vec size = vec_min(splat(38), vec_abs(x));
    vec inverse = 1 / (size + 4);
    vec tail = bell_of_x * inverse * POLYNOMIAL(TAIL_TERMS, (size - 4) * inverse);
    return if_less(x, splat(0), 1 - tail, tail);
}

/* For p in [1e-20, 1), to within 1e-8. */
ALWAYS_INLINE vec normal_quantile(vec p)
{
    vec root = vec_sqrt(positive_part(-vec_log(4 * p * (1 - p))));
    return (2 * p - 1) * POLYNOMIAL(QUANTILE_TERMS, root * (1 / 3.4) - 1);
}

#endif
