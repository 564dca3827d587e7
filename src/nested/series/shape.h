/* What a chunk of each series consists of, and what it costs. A level's inner samples are the
 * paper's N_{0,l} = N_{0,0} 2^(gamma l), from equation (13). */
#ifndef CVR_NESTED_SERIES_SHAPE_H
#define CVR_NESTED_SERIES_SHAPE_H

#include "nested/series/estimation.h"

enum { CVR_MOST_PARTS = 4, CVR_LARGEST_GROUP = 64 };

/* Of the pilot, a level or the contributions. */
typedef struct {
    cvr_hierarchy hierarchy;
    int level;
    size_t scenarios;
    size_t group;   /* scenarios in each independent group; 1 without strata */
    uint64_t inner; /* samples for each scenario, before any refinement */
    size_t parts;   /* that the coarse estimate is averaged over */
    size_t nodes;
    bool quasi_random;
    bool by_depth;        /* set numbers of samples at each depth, and not whole samples */
    bool blurs;           /* the indicator, for want of a line to smooth it along */
    bool damps;           /* outliers among the inner samples */
    size_t split_samples; /* for the contributions, among all the scenarios */
} cvr_shape;

cvr_shape cvr_shape_of(const cvr_estimation *estimation, size_t series);
/* The greatest depth that an estimate from this many inner samples takes. */
int cvr_depth_reached(const cvr_traits *traits, uint64_t samples);
/* Enough for the variance of a series to mean something. */
int64_t cvr_fewest_chunks(const cvr_estimation *estimation, size_t series);

/* Of one chunk, from its shape alone. */
double cvr_nominal_cost(const cvr_estimation *estimation, size_t series);
/* The same as measured, once there are any chunks. */
double cvr_chunk_cost(const cvr_estimation *estimation, size_t series);
double cvr_inner_samples_in(const cvr_estimation *estimation, size_t series);

/* Of the whole run so far, but for the ancillary figures, which must not sway the others' plan. */
double cvr_inner_samples_done(const cvr_estimation *estimation);
double cvr_work_done(const cvr_estimation *estimation);

/* A level with more inner samples has groups too small to start from. */
double cvr_most_starting_samples(const cvr_estimation *estimation);

#endif
