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

/* Plain data, so that it can be broadcast as bytes. cvr_plan_fields lists it for saving. */
typedef struct {
    int64_t done[CVR_SERIES_COUNT];   /* the sums hold exactly the chunks below this */
    int64_t target[CVR_SERIES_COUNT]; /* the round ends when done reaches this everywhere */
    int64_t stage;
} cvr_plan;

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
