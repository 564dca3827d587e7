/* What a batch of paths must do on its way: which assets move, and on which dates to event.
 * A path's state is a row of columns: each asset's spot, then each path-dependent trade's memory.
 */
#ifndef CVR_FINANCE_PLAN_PATH_PLAN_H
#define CVR_FINANCE_PLAN_PATH_PLAN_H

#include "finance/market/drivers.h"
#include "finance/products/kinds.h"

/* A trade, ready to value. */
typedef struct {
    const cvr_payoff *payoff;
    double strike;
    double fixings;
    double maturity;
    double amount; /* the quantity, discounted to today, in units of the problem's scale */
    size_t holding_count;
    cvr_holding *holdings; /* each `asset` is a column */
    size_t memory;         /* a column; any valid one if the payoff remembers nothing */
    bool priced;           /* by formula, not by sampling */
} cvr_cashflow;

static inline bool cvr_is_basket(const cvr_cashflow *cashflow)
{
    return cashflow->holding_count > 1 || cashflow->holdings->weight != 1;
}

typedef struct {
    size_t factor;
    double weight;
} cvr_noise_term;

typedef struct {
    const cvr_asset *asset;
    const cvr_model *model;
    void (*walk)(const cvr_walk *walk);
    double drift;
    size_t column;
    bool watched;
    size_t term_count;
    cvr_noise_term *terms; /* its normal, from the plan's independent ones */
} cvr_process;

/* On one date, in this order. */
typedef enum { CVR_FIXING, CVR_MATURITY, CVR_END } cvr_event_kind;

typedef struct {
    double time;
    size_t steps; /* from the event before, at level 0; none if that is on the same date */
    cvr_event_kind kind;
    const cvr_cashflow *cashflow;
} cvr_event;

typedef struct {
    size_t process_count;
    cvr_process *processes;
    size_t factors;
    size_t event_count;
    cvr_event *events;
    size_t path_dependent_count;
    const cvr_cashflow **path_dependents;
    bool watched; /* some payoff watches every step */
    /* One step gives each extreme its right law, but not two extremes their joint law, and no
     * level mends that. Such a plan takes many steps, and what is left is counted as a bias. */
    bool joins_extremes;
    bool refines; /* more steps give a better path */
    size_t steps; /* at level 0 */
    double work;  /* at level 0 */
} cvr_path_plan;

typedef struct {
    const cvr_kinds *kinds;
    const cvr_drivers *drivers;
    const size_t *assets; /* the case's asset in each asset column */
    size_t column_count;
    const size_t *columns; /* those that move */
    size_t cashflow_count;
    const cvr_cashflow *cashflows;
    double end;
    bool exact;      /* take exact steps in the models that have them */
    bool pays;       /* event at maturities; only each payoff's own law then matters */
    bool real_world; /* all assets move, at their own drifts, by the scenario's factors */
} cvr_path_spec;

/* Check arena->failed. */
cvr_path_plan cvr_path_plan_make(const cvr_path_spec *order, cvr_arena *arena);

#endif
