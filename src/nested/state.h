/* All that a run has learnt and decided: the whole checkpoint. */
#ifndef CVR_NESTED_STATE_H
#define CVR_NESTED_STATE_H

#include "mlmc/sum.h"
#include "nested/request.h"

/* A hierarchy is one estimator's levels. The adaptive estimator takes its tail means from the fixed
 * hierarchy, which is also that of mlmc and nested_mc. */
typedef enum {
    CVR_HIERARCHY_ADAPTIVE,
    CVR_HIERARCHY_FIXED,
    CVR_HIERARCHY_SMOOTHED,
    CVR_HIERARCHIES
} cvr_hierarchy;

/* A series is a numbered sequence of chunks, with sums of its own. */
enum {
    CVR_SERIES_SURVEY,
    CVR_SERIES_OFFLINE,
    CVR_SERIES_ANCILLARY,
    CVR_SERIES_CONTRIBUTIONS,
    CVR_SERIES_PILOT,
    CVR_SERIES_LEVELS,
    CVR_SERIES_COUNT = CVR_SERIES_LEVELS + CVR_HIERARCHIES * (CVR_MAX_LEVEL + 1)
};

typedef enum {
    CVR_STAGE_NEW,
    CVR_STAGE_SURVEY,
    CVR_STAGE_SCALE,     /* the pilot finds the loss's scale, and inner samples enough to see it */
    CVR_STAGE_QUANTILES, /* and then, roughly, its quantiles */
    CVR_STAGE_START,     /* each hierarchy adds levels, and finds its start */
    CVR_STAGE_SAMPLING,
} cvr_stage;

typedef enum {
    CVR_GO_ON,       /* there is a new round */
    CVR_CONVERGED,   /* every figure meets the tolerance */
    CVR_STUDIED,     /* the study is complete, and not every figure does */
    CVR_UNCONVERGED, /* more samples would not help; `reason` says why, and what to change */
} cvr_verdict;

/* What the pilot has found, in the problem's units. */
typedef struct {
    int64_t samples;
    int64_t loss_is_constant;
    double centre;
    double deviation;
    double loss_scale;
    double inner_variance;
} cvr_pilot_findings;

typedef struct {
    int64_t regrids;
    double tail_ends[2];
    double window_centres[CVR_MAX_CONFIDENCES];
    double window_spacings[CVR_MAX_CONFIDENCES];
} cvr_grid_plan;

typedef struct {
    int64_t lowest[CVR_HIERARCHIES];
    int64_t start[CVR_HIERARCHIES];
    int64_t top[CVR_HIERARCHIES];
} cvr_level_plan;

/* Which offline means the chunks have used. */
typedef struct {
    int64_t adopted;
    int64_t first_adopted;
    int64_t diluted[CVR_SERIES_COUNT];
    double dilution[CVR_SERIES_COUNT];
} cvr_offline_history;

typedef struct {
    int64_t level;
    double vars[CVR_MAX_CONFIDENCES];
    double mean_excesses[CVR_MAX_CONFIDENCES];
    double es_margins[CVR_MAX_CONFIDENCES];
} cvr_contributions_plan;

/* Sums that were put aside. */
typedef struct {
    int64_t generation;
    int64_t samples;
    double work;
} cvr_retired;

/* Plain data, so that it can be broadcast as bytes. cvr_plan_fields lists it for saving, and says
 * what each member is. */
typedef struct {
    int64_t done[CVR_SERIES_COUNT];
    int64_t target[CVR_SERIES_COUNT];
    int64_t coupled[CVR_SERIES_COUNT];
    int64_t stage;
    int64_t estimator;
    int64_t has_converged;

    cvr_pilot_findings pilot;
    cvr_grid_plan grid;
    cvr_level_plan levels;
    cvr_offline_history offline;
    cvr_contributions_plan contributions;
    cvr_retired retired;
} cvr_plan;

bool cvr_round_is_complete(const cvr_plan *plan);

typedef struct {
    cvr_plan plan;
    size_t constant_count;
    double *constants; /* means that the sampling of this round relies on */
    size_t sum_count;
    cvr_sum *sums;
} cvr_state;

/* The part of the sums that a series owns. Series lie in order, without gaps. */
typedef struct {
    size_t first;
    size_t count;
} cvr_span;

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
