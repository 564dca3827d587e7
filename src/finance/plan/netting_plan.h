/* A netting set, ready to value: its own columns, and the plans that its paths take. */
#ifndef CVR_FINANCE_PLAN_NETTING_PLAN_H
#define CVR_FINANCE_PLAN_NETTING_PLAN_H

#include "finance/plan/path_plan.h"

/* Sampled trades on the same assets. A set's value is a plain sum over trades, so each group
 * follows its own path after default, stopping on its own dates alone. */
typedef struct {
    cvr_path_plan plan;
    /* One lognormal asset and no memory: a single path from 1, in column 0, serves every row. */
    bool by_growth;
} cvr_group;

typedef struct {
    size_t asset_count;
    size_t column_count;
    size_t *origins; /* each column's place in a scenario; for an asset, its index in the case */
    double *today;   /* each column's value */
    size_t priced_count;
    cvr_cashflow *cashflows; /* the priced ones first */
    size_t group_count;
    cvr_group *groups;
    cvr_path_plan to_horizon;
    cvr_path_plan to_default;
    bool is_one_spot; /* its whole state is one lognormal spot: no memory and no margin call */
    bool groups_refine;
    bool all_by_growth; /* there are groups, and each both refines and goes by growth */
    bool has_levels;    /* the exposure needs the random path level */

    bool collateralised;
    double threshold; /* in units of the problem's scale */
    double margin_period;
} cvr_netting_plan;

/* The whole market at the horizon. Its columns are all assets, then the trades' memories. */
typedef struct {
    size_t column_count;
    size_t *memories; /* the column for each trade that has one */
    double *today;
    cvr_path_plan plan;
} cvr_market;

typedef struct {
    const cvr_kinds *kinds;
    const cvr_drivers *drivers;
    double scale;
    cvr_arena *arena; /* check arena->failed after each call */
} cvr_builder;

cvr_market cvr_market_make(const cvr_builder *builder);

/* The set must have a trade that has not expired. */
cvr_netting_plan cvr_netting_plan_make(const cvr_builder *builder, const cvr_market *market,
                                       const cvr_netting_set *set, double last_maturity);

#endif
