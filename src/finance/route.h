/* What a batch of paths must do on its way: which assets move, and on which dates to stop.
 * A path's state is a row of columns: each asset's spot, then each path-dependent trade's memory.
 */
#ifndef CVR_FINANCE_ROUTE_H
#define CVR_FINANCE_ROUTE_H

#include "finance/drivers.h"
#include "finance/kinds.h"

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
} cvr_position;

static inline bool cvr_is_basket(const cvr_position *position)
{
    return position->holding_count > 1 || position->holdings->weight != 1;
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
    cvr_noise_term *terms; /* its normal, from the route's independent ones */
} cvr_mover;

/* On one date, in this order. */
typedef enum { CVR_FIXING, CVR_MATURITY, CVR_END } cvr_stop_kind;

typedef struct {
    double time;
    size_t steps; /* from the stop before, at level 0; none if that is on the same date */
    cvr_stop_kind kind;
    const cvr_position *position;
} cvr_stop;

typedef struct {
    size_t mover_count;
    cvr_mover *movers;
    size_t factors;
    size_t stop_count;
    cvr_stop *stops;
    size_t rememberer_count;
    const cvr_position **rememberers;
    bool watched; /* some payoff watches every step */
    /* One step gives each extreme its right law, but not two extremes their joint law, and no
     * level mends that. Such a route takes many steps, and what is left is counted as a bias. */
    bool joins_extremes;
    bool refines; /* more steps give a better path */
    size_t steps; /* at level 0 */
    double work;  /* at level 0 */
} cvr_route;

typedef struct {
    const cvr_kinds *kinds;
    const cvr_drivers *drivers;
    const size_t *assets; /* the case's asset in each asset column */
    size_t column_count;
    const size_t *columns; /* those that move */
    size_t position_count;
    const cvr_position *positions;
    double end;
    bool exact;      /* take exact steps in the models that have them */
    bool settles;    /* stop at maturities; only each payoff's own law then matters */
    bool real_world; /* all assets move, at their own drifts, by the scenario's factors */
} cvr_route_order;

/* Check arena->failed. */
cvr_route cvr_route_make(const cvr_route_order *order, cvr_arena *arena);

#endif
