#include "mlmc/chebyshev.h"

#include <math.h>

static double angle_of(size_t count, size_t index)
{
    const double pi = 3.141592653589793;
    return pi * ((double)index + 0.5) / (double)count;
}

double cvr_chebyshev_node(size_t count, size_t index)
{
    return cos(angle_of(count, index));
}

void cvr_chebyshev_weights(size_t count, double x, double *weights)
{
    double total = 0;
    for (size_t k = 0; k < count; k++) {
        double distance = x - cvr_chebyshev_node(count, k);
        double signed_sine = (k % 2 ? -1 : 1) * sin(angle_of(count, k));
        weights[k] = signed_sine / (distance == 0 ? 1e-100 : distance);
        total += weights[k];
    }
    for (size_t k = 0; k < count; k++)
        weights[k] /= total;
}

void cvr_chebyshev_transform(size_t count, double *matrix)
{
    for (size_t k = 0; k < count; k++)
        for (size_t j = 0; j < count; j++)
            matrix[k * count + j] =
                (j ? 2 : 1) * cos((double)j * angle_of(count, k)) / (double)count;
}
