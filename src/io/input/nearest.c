/* The nearest matrix to G is the positive part of G + diag(y), for the y that leaves a unit
 * diagonal (Higham 2002; Qi and Sun 2006). Barzilai-Borwein steps find y. The eigenvalues are found
 * here, and not by LAPACK, because every rank reads the case and all must get the same bits, on
 * whatever processors they have. */
#include "io/input/nearest.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    size_t size;
    double *matrix;  /* spoilt by the work */
    double *vectors; /* one in each row */
    double *values;
    double *beside; /* the tridiagonal form's entries next to the diagonal */
    double *work;
} spectrum;

static double dot(const double *left, const double *right, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += left[i] * right[i];
    return sum;
}

static void add_multiple(double *restrict to, double factor, const double *restrict from,
                         size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Multiplies rows and columns from `first` on by I - v v', from the left. Leaves v' rows in work.
 */
static void reflect_rows(const spectrum *eigen, double *rows, const double *v, size_t first)
{
    size_t size = eigen->size;
    memset(eigen->work, 0, size * sizeof *eigen->work);
    for (size_t i = first; i < size; i++)
        add_multiple(eigen->work, v[i], rows + i * size, size);
    for (size_t i = first; i < size; i++)
        add_multiple(rows + i * size, -v[i], eigen->work, size);
}

/* Householder's reduction. Row k, beyond the diagonal, becomes the reflection's vector. */
static void make_tridiagonal(const spectrum *eigen)
{
    size_t size = eigen->size;
    for (size_t k = 0; k < size; k++) {
        double *v = eigen->matrix + k * size;
        size_t rest = size - k - 1;
        double length = sqrt(dot(v + k + 1, v + k + 1, rest));
        eigen->values[k] = v[k];
        eigen->beside[k] = 0;
        if (length < 1e-100)
            continue;
        eigen->beside[k] = -copysign(length, v[k + 1]);
        double scale = 1 / sqrt(length * (length + fabs(v[k + 1])));
        v[k + 1] -= eigen->beside[k];
        for (size_t i = k + 1; i < size; i++)
            v[i] *= scale;
        reflect_rows(eigen, eigen->vectors, v, k + 1);
        reflect_rows(eigen, eigen->matrix, v, k + 1);
        /* By symmetry, the same from the right needs no second product. */
        double *product = eigen->work + k + 1;
        add_multiple(product, -dot(product, v + k + 1, rest), v + k + 1, rest);
        for (size_t i = 0; i < rest; i++)
            add_multiple(v + (i + 1) * size + k + 1, -product[i], v + k + 1, rest);
    }
}

static void rotate(double *restrict upper, double *restrict lower, size_t count, double c, double s)
{
    for (size_t i = 0; i < count; i++) {
        double kept = upper[i];
        upper[i] = c * kept + s * lower[i];
        lower[i] = c * lower[i] - s * kept;
    }
}

/* One implicit QR step with Wilkinson's shift, on the rows from first to last. */
static void chase_bulge(const spectrum *eigen, size_t first, size_t last)
{
    double *d = eigen->values;
    double *e = eigen->beside;
    double half = (d[last - 1] - d[last]) / 2;
    double square = e[last - 1] * e[last - 1];
    double x = d[first] - d[last] + square / (half + copysign(sqrt(half * half + square), half));
    double bulge = e[first];
    for (size_t k = first; k < last; k++) {
        double length = sqrt(x * x + bulge * bulge);
        double c = length > 0 ? x / length : 1;
        double s = length > 0 ? bulge / length : 0;
        if (k > first)
            e[k - 1] = length;
        double gap = d[k + 1] - d[k];
        double moved = s * (s * gap + 2 * c * e[k]);
        d[k] += moved;
        d[k + 1] -= moved;
        x = e[k] = c * s * gap + (c * c - s * s) * e[k];
        bulge = s * e[k + 1];
        e[k + 1] *= c;
        double *upper = eigen->vectors + k * eigen->size;
        rotate(upper, upper + eigen->size, eigen->size, c, s);
    }
}

/* Of the matrix with `shift`, which may be NULL, added to its diagonal. */
static void decompose(const spectrum *eigen, const double *matrix, const double *shift)
{
    size_t size = eigen->size;
    memcpy(eigen->matrix, matrix, size * size * sizeof *matrix);
    memset(eigen->vectors, 0, size * size * sizeof *matrix);
    for (size_t i = 0; i < size; i++) {
        eigen->matrix[i * size + i] += shift ? shift[i] : 0;
        eigen->vectors[i * size + i] = 1;
    }
    make_tridiagonal(eigen);
    double negligible = DBL_EPSILON * (double)size; /* the norm is at most about the size */
    for (size_t last = size - 1, steps = 0; last > 0 && steps < 50 * size; steps++) {
        size_t first = last;
        while (first > 0 && fabs(eigen->beside[first - 1]) > negligible)
            first--;
        if (first == last)
            eigen->beside[--last] = 0;
        else
            chase_bulge(eigen, first, last);
    }
}

static spectrum new_spectrum(size_t size, cvr_arena *arena)
{
    return (spectrum){size,
                      CVR_NEW(arena, double, size *size),
                      CVR_NEW(arena, double, size *size),
                      CVR_NEW(arena, double, size),
                      CVR_NEW(arena, double, size),
                      CVR_NEW(arena, double, size)};
}

double cvr_least_eigenvalue(size_t size, const double *matrix, cvr_arena *arena)
{
    spectrum eigen = new_spectrum(size, arena);
    if (arena->failed)
        return NAN;
    decompose(&eigen, matrix, NULL);
    double least = INFINITY;
    for (size_t i = 0; i < size; i++)
        least = fmin(least, eigen.values[i]);
    return least;
}

static void positive_diagonal(const spectrum *eigen, double *diagonal)
{
    size_t size = eigen->size;
    memset(diagonal, 0, size * sizeof *diagonal);
    for (size_t k = 0; k < size; k++)
        for (size_t i = 0; i < size && eigen->values[k] > 0; i++)
            diagonal[i] +=
                eigen->values[k] * eigen->vectors[k * size + i] * eigen->vectors[k * size + i];
}

/* Scaled to a unit diagonal, so that it is valid however far the search got, and a hair further,
 * so that rounding cannot undo that. */
static void positive_part(const spectrum *eigen, const double *diagonal, double *matrix)
{
    size_t size = eigen->size;
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        memset(row, 0, i * sizeof *row);
        for (size_t k = 0; k < size; k++)
            if (eigen->values[k] > 0)
                add_multiple(row, eigen->values[k] * eigen->vectors[k * size + i],
                             eigen->vectors + k * size, i);
        for (size_t j = 0; j < i; j++)
            matrix[j * size + i] = row[j] = (1 - 1e-10) * row[j] / sqrt(diagonal[i] * diagonal[j]);
    }
}

bool cvr_nearest_correlations(size_t size, double *matrix, cvr_arena *arena)
{
    enum { MOST_STEPS = 100 };
    const double CLOSE_ENOUGH = 1e-6;
    spectrum eigen = new_spectrum(size, arena);
    double *shift = CVR_NEW(arena, double, size);
    double *diagonal = CVR_NEW(arena, double, size);
    double *excess = CVR_NEW(arena, double, size); /* of the diagonal over 1: the gradient */
    if (arena->failed)
        return false;
    double step = 1;
    for (int round = 0; round < MOST_STEPS; round++) {
        decompose(&eigen, matrix, shift);
        positive_diagonal(&eigen, diagonal);
        double before = dot(excess, excess, size);
        double fall = 0;
        double worst = 0;
        for (size_t i = 0; i < size; i++) {
            fall += excess[i] * (excess[i] - (diagonal[i] - 1));
            excess[i] = diagonal[i] - 1;
            worst = fmax(worst, fabs(excess[i]));
        }
        if (worst < CLOSE_ENOUGH)
            break;
        step = fall > 0 ? fmin(step * before / fall, (double)size) : 1;
        add_multiple(shift, -step, excess, size);
    }
    positive_part(&eigen, diagonal, matrix);
    return true;
}
