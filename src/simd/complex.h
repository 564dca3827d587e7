/* Complex numbers in lanes. Functions take their principal values, to about 1e-10. */
#ifndef CVR_SIMD_COMPLEX_H
#define CVR_SIMD_COMPLEX_H

#include "simd/functions.h"

static const double PI = 3.141592653589793;

typedef struct {
    vec re;
    vec im;
} complex_vec;

ALWAYS_INLINE complex_vec plus(complex_vec a, complex_vec b)
{
    return (complex_vec){a.re + b.re, a.im + b.im};
}

ALWAYS_INLINE complex_vec scaled(vec by, complex_vec z)
{
    return (complex_vec){by * z.re, by * z.im};
}

ALWAYS_INLINE complex_vec times(complex_vec a, complex_vec b)
{
    return (complex_vec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

ALWAYS_INLINE vec squared_size(complex_vec z)
{
    return z.re * z.re + z.im * z.im;
}

ALWAYS_INLINE complex_vec over(complex_vec a, complex_vec b)
{
    return scaled(1 / squared_size(b), times(a, (complex_vec){b.re, -b.im}));
}

/* For z other than 0. */
ALWAYS_INLINE complex_vec complex_sqrt(complex_vec z)
{
    vec larger = positive_sqrt(0.5 * (positive_sqrt(squared_size(z)) + vec_abs(z.re)));
    vec other = 0.5 * z.im / larger;
    return (complex_vec){if_less(z.re, splat(0), vec_abs(other), larger),
                         if_less(z.re, splat(0), if_less(z.im, splat(0), -larger, larger), other)};
}

/* Its size is held above 1e-66, to keep slow subnormals away. */
ALWAYS_INLINE complex_vec complex_exp(complex_vec z)
{
    vec turns = z.im * (0.5 / PI);
    turns -= (turns + ROUNDER) - ROUNDER;
    vec half_sine = turns * POLYNOMIAL(SINE_TERMS, turns * turns);
    vec half_cosine = POLYNOMIAL(COSINE_TERMS, turns * turns);
    return scaled(vec_exp(vec_max(splat(-150), z.re)),
                  (complex_vec){1 - 2 * half_sine * half_sine, 2 * half_sine * half_cosine});
}

/* log(1 + z), to the same relative error however small z is. Adding its size to a number halves
 * its angle, and after three such steps the arctangent's series is short. */
ALWAYS_INLINE complex_vec complex_log1p(complex_vec z)
{
    static const double arctangent[] = {1,        -1.0 / 3,  1.0 / 5,  -1.0 / 7,
                                        1.0 / 9,  -1.0 / 11, 1.0 / 13, -1.0 / 15,
                                        1.0 / 17, -1.0 / 19, 1.0 / 21, -1.0 / 23};
    complex_vec sum = {1 + z.re, z.im};
    vec square = squared_size(sum);
    vec lost = 2 * z.re + squared_size(z) - (square - 1);
    vec log_square = vec_log(square) + if_less(splat(0.5), square, lost / square, splat(0));
    for (int k = 0; k < 3; k++)
        sum.re += positive_sqrt(squared_size(sum));
    vec tangent = sum.im / sum.re;
    return (complex_vec){0.5 * log_square, 8 * tangent * POLYNOMIAL(arctangent, tangent * tangent)};
}

#endif
