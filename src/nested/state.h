/* All that a run has learnt and decided: the whole checkpoint. */
#ifndef CVR_NESTED_STATE_H
#define CVR_NESTED_STATE_H

#include "mlmc/sum.h"
#include "nested/request.h"

/* A ladder is one estimator's levels. The adaptive estimator takes its tail means from the fixed
 * ladder, which is also that of mlmc and nested_mc. */
typedef enum { CVR_LADDER_ADAPTIVE, CVR_LADDER_FIXED, CVR_LADDER_SMOOTHED, CVR_LADDERS } cvr_ladder;

/* A series is a numbered sequence of chunks, with sums of its own. */
enum {
    CVR_SERIES_SURVEY,
    CVR_SERIES_OFFLINE,
    CVR_SERIES_PILOT,
    CVR_SERIES_LEVELS,
    CVR_SERIES_COUNT = CVR_SERIES_LEVELS + CVR_LADDERS * (CVR_MAX_LEVEL + 1)
};

typedef enum {
    CVR_STAGE_NEW,
    CVR_STAGE_SURVEY,
    CVR_STAGE_SCALE,     /* the pilot finds the loss's spread, and inner samples enough to see it */
    CVR_STAGE_QUANTILES, /* and then, roughly, its quantiles */
    CVR_STAGE_START,     /* each ladder finds its starting level */
    CVR_STAGE_SAMPLING,
} cvr_stage;

/* Plain data, so that it can be broadcast as bytes. cvr_plan_fields lists it for saving, and says
 * what each member is. */
typedef struct {
    int64_t done[CVR_SERIES_COUNT];
    int64_t target[CVR_SERIES_COUNT];
    int64_t coupled[CVR_SERIES_COUNT];
    int64_t settled[CVR_SERIES_COUNT];
    double dilution[CVR_SERIES_COUNT];

    int64_t stage;
    int64_t estimator;
    int64_t generation;
    int64_t regrids;
    int64_t adopted;
    int64_t first_adopted;
    int64_t pilot_samples;
    int64_t loss_is_constant;
    int64_t has_converged;
    int64_t lowest[CVR_LADDERS];
    int64_t start[CVR_LADDERS];
    int64_t top[CVR_LADDERS];
    int64_t retired_samples;
    double retired_work;
    double smoothed_work;

    double centre;
    double deviation;
    double spread;
    double inner_variance;
    double tail_ends[2];
    double window_centres[CVR_MAX_CONFIDENCES];
    double window_spacings[CVR_MAX_CONFIDENCES];
} cvr_plan;

bool cvr_round_is_complete(const cvr_plan *plan);

typedef struct {
    cvr_plan plan;
    size_t constant_count;
    double *constants; /* means that the sampling of this round relies on */
    size_t sum_count;
    cvr_sum *sums;
} cvr_state;

typedef struct {
    const char *name;
    const char *description;
    size_t offset; /* in cvr_plan */
    size_t count;
    bool is_integer; /* int64_t, or else double */
} cvr_plan_field;

/* Ends with a NULL name. */
extern const cvr_plan_field cvr_plan_fields[];

#endif
