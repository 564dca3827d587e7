#include "nested/estimators/tally.h"

#include "mlmc/chebyshev.h"

#include <math.h>

void cvr_line_make(size_t node_count, cvr_line *line)
{
    *line = (cvr_line){.node_count = node_count};
    for (size_t k = 0; k < node_count; k++)
        line->nodes[k] = CVR_LINE_END * cvr_chebyshev_node(node_count, k);
    for (size_t half_cells = 0; half_cells <= (size_t)2 * CVR_CELLS; half_cells++) {
        double x = (double)half_cells / CVR_CELLS - 1;
        double weights[CVR_MAX_NODES];
        cvr_chebyshev_weights(node_count, x, weights);
        size_t value = half_cells / 2 + (half_cells % 2 ? CVR_EDGE_ROOM : 0);
        for (size_t k = 0; k < node_count; k++)
            line->weights[k][value] = weights[k];
    }
    for (size_t edge = 0; edge <= CVR_CELLS; edge++) {
        double t = CVR_LINE_END * (2 * (double)edge / CVR_CELLS - 1);
        line->edge_tails[edge] = 0.5 * erfc(t * sqrt(0.5));
        line->edge_densities[edge] = exp(-0.5 * t * t) / sqrt(4 * acos(0));
    }
}
