/* A problem, what is asked of it, and the state so far. The estimators and the figures read this;
 * only the planner writes to it. */
#ifndef CVR_NESTED_SERIES_ESTIMATION_H
#define CVR_NESTED_SERIES_ESTIMATION_H

#include "base/arena.h"
#include "nested/series/ancillary.h"
#include "nested/series/grid.h"
#include "nested/series/sums.h"

/* Amounts below this, in a problem's units, are held to the tolerance of an amount this size. */
#define CVR_NEGLIGIBLE 0x1p-20

typedef struct {
    cvr_problem *problem;
    cvr_request request;
    cvr_state state;
    cvr_span spans[CVR_SERIES_COUNT];
    cvr_ancillary_series ancillary;

    /* Derived from the state by cvr_adopt_plan. */
    bool tuned;
    int64_t adopted;
    cvr_grid grid;
} cvr_estimation;

/* Check arena->failed. */
void cvr_estimation_init(cvr_estimation *estimation, cvr_problem *problem,
                         const cvr_request *request, cvr_arena *arena);

/* Brings the problem and the grid into line with the plan and the constants. */
void cvr_adopt_plan(cvr_estimation *estimation);

static inline size_t cvr_series_of(cvr_hierarchy hierarchy, int64_t level)
{
    return CVR_SERIES_LEVELS + (size_t)hierarchy * (CVR_MAX_LEVEL + 1) + (size_t)level;
}

static inline double cvr_sum_at(const cvr_estimation *estimation, size_t series, size_t index)
{
    return cvr_sum_value(&estimation->state.sums[estimation->spans[series].first + index]);
}

/* The share of the loss's deviation that its gradient accounts for. */
static inline double cvr_gradient_share(const cvr_estimation *estimation)
{
    double share =
        estimation->problem->traits.gradient_length / estimation->state.plan.pilot.loss_scale;
    return share < 1 ? share : 1;
}

static inline double cvr_standardise(const cvr_plan *plan, double loss)
{
    return (loss - plan->pilot.centre) / plan->pilot.loss_scale;
}

#endif
