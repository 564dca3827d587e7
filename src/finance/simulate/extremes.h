/* An asset's path within a step, as a Brownian bridge in the log of its spot (Giles, "Improved
 * multilevel Monte Carlo convergence using the Milstein scheme", 2008). */
#ifndef CVR_FINANCE_SIMULATE_EXTREMES_H
#define CVR_FINANCE_SIMULATE_EXTREMES_H

#include "finance/simulate/noise.h"

typedef struct {
    double logs[3][MOST_LANES];
    double volatility[MOST_LANES];
    double variance[MOST_LANES];
    double lean[MOST_LANES];
    double lows[MOST_LANES];
    double highs[MOST_LANES];
} watched_step;

/* One depth serves all assets and both extremes of a step. Their joint law is then wrong only when
 * two fall in one step, which short steps make rare. */
void draw_depths(const noise_source *noise, double *depths, size_t lanes) PER_ISA(draw_depths);

/* Before and after a walk of one row by one step. A coarse one takes two columns of depths. */
void note_start(watched_step *step, const cvr_walk *walk) PER_ISA(note_start);
void watch_step(watched_step *step, const cvr_walk *walk, const cvr_path_plan *plan,
                const double *depths) PER_ISA(watch_step);

/* For a short rate's coarse walk in a watched path. A bridge is drawn apart from the rate's own
 * path within the step, so the coarse rate must not know the normals that place the bridge's
 * midpoint. */
void walk_as_one_step(const cvr_walk *walk) PER_ISA(walk_as_one_step);

#endif
