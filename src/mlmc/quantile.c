#include "mlmc/quantile.h"

#include <math.h>

/* Hoare's selection: afterwards no value before `place` is larger, and none after it is smaller. */
static void select_value(double *values, ptrdiff_t count, ptrdiff_t place)
{
    for (ptrdiff_t first = 0, last = count - 1; first < last;) {
        double pivot = values[place];
        ptrdiff_t low = first;
        ptrdiff_t high = last;
        while (low <= high) {
            while (values[low] < pivot)
                low++;
            while (pivot < values[high])
                high--;
            if (low <= high) {
                double moved = values[low];
                values[low++] = values[high];
                values[high--] = moved;
            }
        }
        first = high < place ? low : first;
        last = place < low ? high : last;
    }
}

double cvr_sample_quantile(double *values, size_t count, double probability)
{
    double place = probability * (double)count - 0.5;
    size_t below = (size_t)place;
    select_value(values, (ptrdiff_t)count, (ptrdiff_t)below);
    double next = values[count - 1];
    for (size_t i = below + 1; i < count; i++)
        next = values[i] < next ? values[i] : next;
    return values[below] + (place - (double)below) * (next - values[below]);
}

/* Four points around a cell, as Newton's forward differences. A tail's log is nearly a parabola. */
typedef struct {
    double first;
    bool in_logs;
    double differences[4];
    double across_cell;
} cubic;

static cubic cubic_around(const double *curve, size_t count, size_t cell)
{
    size_t first = cell == 0 ? 0 : cell + 2 >= count ? count - 4 : cell - 1;
    cubic fit = {.first = (double)first, .in_logs = true};
    for (size_t i = 0; i < 4; i++)
        fit.in_logs &= curve[first + i] > 0;
    double *values = fit.differences;
    for (size_t i = 0; i < 4; i++)
        values[i] = fit.in_logs ? log(curve[first + i]) : curve[first + i];
    fit.across_cell = values[cell + 1 - first] - values[cell - first];
    for (size_t order = 1; order < 4; order++)
        for (size_t i = 3; i >= order; i--)
            values[i] -= values[i - 1];
    return fit;
}

static double value_of(const cubic *fit, double place)
{
    const double *d = fit->differences;
    double x = place - fit->first;
    double value = d[0] + x * (d[1] + (x - 1) / 2 * (d[2] + (x - 2) / 3 * d[3]));
    return fit->in_logs ? exp(value) : value;
}

cvr_crossing cvr_find_crossing(const double *curve, size_t count, double probability)
{
    size_t next = 0;
    while (next < count && curve[next] > probability)
        next++;
    if (next == 0 || next == count)
        return (cvr_crossing){.place = next ? (double)count - 1 : 0};

    cubic fit = cubic_around(curve, count, next - 1);
    double place = (double)next - 1;
    for (int halving = 1; halving <= 40; halving++)
        if (value_of(&fit, place + ldexp(1, -halving)) > probability)
            place += ldexp(1, -halving);
    double bend = fit.across_cell != 0 ? fit.differences[3] / fit.across_cell : 2;
    return (cvr_crossing){true, place, fmin(0.5, bend * bend / 4), curve[next - 1] - curve[next]};
}

double cvr_interpolate(const double *curve, size_t count, double place)
{
    place = fmin((double)count - 1, fmax(0, place));
    cubic fit = cubic_around(curve, count, (size_t)fmin(place, (double)count - 2));
    return value_of(&fit, place);
}
