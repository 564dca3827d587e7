/* Draws paths from a tilt's mixture, and finds their weights. */
#ifndef CVR_FINANCE_SIMULATE_TILTING_H
#define CVR_FINANCE_SIMULATE_TILTING_H

#include "finance/plan/tilt.h"
#include "finance/simulate/noise.h"

typedef struct {
    const cvr_tilt *tilt; /* or NULL, if each lane has one drift of its own to aim at */
    size_t factors;
    size_t lanes;
    size_t stride;
    double *aims;      /* [factor] */
    double *drifts;    /* [factor] */
    double *brownians; /* [factor], so far */
    double *elapsed;
    double *densities; /* [drift]: its share times its law's density over the plain law's */
    double *weights;
} tilted_paths;

tilted_paths make_tilted_paths(size_t stride, size_t most_brownians, cvr_arena *arena)
    PER_ISA(make_tilted_paths);

/* Returns `paths`, or NULL if the tilt is none. */
tilted_paths *begin_tilt(tilted_paths *paths, const cvr_tilt *tilt, const cvr_path_plan *plan,
                         size_t lanes, noise_source *noise) PER_ISA(begin_tilt);

/* The caller has set the aims. Most lanes take theirs as their drift, and the rest none. */
tilted_paths *begin_aimed_tilt(tilted_paths *paths, size_t factors, size_t lanes,
                               noise_source *noise) PER_ISA(begin_aimed_tilt);

/* Shifts independent normals, [steps][factors][lanes]. */
void tilt_normals(const tilted_paths *paths, double *normals, size_t steps, const double *root_step)
    PER_ISA(tilt_normals);

/* Of the paths so far. */
const double *weigh_paths(const tilted_paths *paths) PER_ISA(weigh_paths);

#endif
