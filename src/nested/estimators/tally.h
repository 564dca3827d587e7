/* Turns estimates of a scenario's loss into its two measures at every grid point, and adds up the
 * powers of those. */
#ifndef CVR_NESTED_ESTIMATORS_TALLY_H
#define CVR_NESTED_ESTIMATORS_TALLY_H

#include "nested/series/grid.h"
#include "nested/series/sums.h"

typedef struct {
    double at[CVR_MEASURES][CVR_MAX_POINTS];
} cvr_measures;

/* A line of scenarios, t in [-CVR_LINE_END, CVR_LINE_END], is cut into cells, and the loss on each
 * is taken to be a parabola. The normal mass beyond the ends is 4e-11. */
#define CVR_LINE_END 6.5
enum { CVR_CELLS = 32, CVR_EDGE_ROOM = CVR_CELLS + 8, CVR_LINE_VALUES = CVR_EDGE_ROOM + CVR_CELLS };

typedef struct {
    size_t node_count;
    double nodes[CVR_MAX_NODES];
    /* From the loss at the nodes to that at the cells' edges, and then at their middles. */
    double weights[CVR_MAX_NODES][CVR_LINE_VALUES];
    double edge_tails[CVR_EDGE_ROOM];
    double edge_densities[CVR_EDGE_ROOM];
} cvr_line;

void cvr_line_make(size_t node_count, cvr_line *line);

typedef struct {
    /* Adds weight times the measures of one loss. */
    void (*add_point)(const cvr_grid *grid, double loss, double weight, cvr_measures *to);
    /* The same, but the indicator rises smoothly from `width` below each point to as far above. On
     * a smooth distribution that has a bias of order width^4. */
    void (*add_blurred)(const cvr_grid *grid, double loss, double width, double weight,
                        cvr_measures *to);
    /* Likewise the measures' means over a standard normal t, given the loss at the line's nodes. */
    void (*add_line)(const cvr_grid *grid, const cvr_line *line, const double *losses,
                     double weight, cvr_measures *to);
    /* Adds to powers[CVR_TALLY_ROWS][grid->count], and clears the measures. coarse may be NULL. */
    void (*close_group)(const cvr_grid *grid, cvr_measures *fine, cvr_measures *coarse,
                        double *powers);
} cvr_tally_kernels;

CVR_DECLARE_FOR_ISAS(cvr_tally_kernels, cvr_tally_kernels);

#endif
