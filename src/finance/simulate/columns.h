/* Small operations on columns. A column has room up to a whole vector past its last lane. What
 * lies there is computed along with the rest, and must never reach a result. */
#ifndef CVR_FINANCE_SIMULATE_COLUMNS_H
#define CVR_FINANCE_SIMULATE_COLUMNS_H

#include "simd/functions.h"

/* Wider tiles would spread the cost of each call further, but fall out of the first cache. */
enum { MOST_LANES = 256 };

ALWAYS_INLINE size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The lanes of the vectors that so many take. */
ALWAYS_INLINE size_t whole_vectors(size_t lanes)
{
    return (lanes + LANES - 1) / LANES * LANES;
}

ALWAYS_INLINE void fill_column(double *to, double value, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        store(to + i, splat(value));
}

ALWAYS_INLINE void clear_columns(double *columns, size_t count, size_t stride, size_t lanes)
{
    for (size_t c = 0; c < count; c++)
        fill_column(columns + c * stride, 0, lanes);
}

ALWAYS_INLINE void fill_indices(uint32_t *to, uint32_t value, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        store_places(to + i, (vec_places){0} + value);
}

ALWAYS_INLINE void copy_column(double *to, const double *from, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        store(to + i, load(from + i));
}

ALWAYS_INLINE void add_column(double *to, const double *from, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        add_to(to + i, load(from + i));
}

ALWAYS_INLINE void multiply_column(double *to, const double *by, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        store(to + i, load(to + i) * load(by + i));
}

/* The list must hold valid places up to a whole vector past the last lane. */
ALWAYS_INLINE void gather_column(double *to, const double *from, const uint32_t *at, size_t lanes)
{
    for (size_t i = 0; i < lanes; i += LANES)
        store(to + i, gather(from, at + i));
}

ALWAYS_INLINE void scatter_column(double *to, const uint32_t *at, const double *from, size_t lanes)
{
    size_t i = 0;
    for (; i + LANES <= lanes; i += LANES)
        scatter(to, at + i, from + i);
    for (; i < lanes; i++)
        to[at[i]] = from[i];
}

/* x in the lanes from i that exist, and `otherwise` in the rest. */
ALWAYS_INLINE vec in_lanes(size_t i, size_t lanes, vec x, vec otherwise)
{
    return if_less(lane_numbers(), splat((double)(ptrdiff_t)(lanes - i)), x, otherwise);
}

/* Sets what the last vector holds past the last lane. */
ALWAYS_INLINE void pad_column(double *column, double value, size_t lanes)
{
    size_t last = whole_vectors(lanes) - LANES;
    store(column + last, in_lanes(last, lanes, load(column + last), splat(value)));
}

ALWAYS_INLINE double column_sum(const double *column, size_t lanes)
{
    vec sum = {0};
    for (size_t i = 0; i < lanes; i += LANES)
        sum +=
            i + LANES <= lanes ? load(column + i) : in_lanes(i, lanes, load(column + i), splat(0));
    return lane_sum(sum);
}

ALWAYS_INLINE double dot(const double *a, const double *b, size_t lanes)
{
    vec sum = {0};
    size_t i = 0;
    for (; i + LANES <= lanes; i += LANES)
        sum += load(a + i) * load(b + i);
    if (i < lanes)
        sum += in_lanes(i, lanes, load(a + i) * load(b + i), splat(0));
    return lane_sum(sum);
}

#endif
