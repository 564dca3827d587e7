/* What trades are compiled to. Every amount is in its own currency, and is already discounted to
 * today by that currency's curve. */
#ifndef CVR_FINANCE_PRODUCTS_CASHFLOW_H
#define CVR_FINANCE_PRODUCTS_CASHFLOW_H

#include "base/arena.h"
#include "finance/products/kinds.h"

/* One of the zero bonds that an option delivers. */
typedef struct {
    double amount;
    double loading; /* B(the option's maturity, the bond's) */
} cvr_delivered_bond;

/* A payoff that the state at `maturity` decides: on assets, or else on bonds. */
typedef struct {
    size_t currency;
    double amount;
    double maturity;
    double last_payment; /* a default before this loses it */
    double work;         /* of its price, once planned */
    bool priced;         /* by formula, not by sampling */

    const cvr_payoff *payoff; /* NULL if it is on bonds */
    const cvr_trade *trade;   /* for the terms that no merging changes */
    double strike;
    size_t holding_count;
    cvr_holding *holdings; /* once planned, each `asset` is a column */
    size_t memory;         /* a column; any valid one if the payoff has no observer */
    double smoothing; /* of a sampled digital's jump: the half-width, over the root of time left */

    /* The bonds are delivered if side * (x - strike) is above 0, for x the short rate's state. */
    double side;
    size_t bond_count;
    cvr_delivered_bond *bonds;
    double rate_variance; /* at maturity */
} cvr_cashflow;

/* Whether its price needs the smile of its asset's model. */
static inline bool cvr_needs_smile(const cvr_cashflow *flow, const cvr_model *model)
{
    return flow->priced && model->smile && !flow->payoff->is_linear && flow->strike > 0;
}

static inline bool cvr_is_basket(const cvr_cashflow *cashflow)
{
    return cashflow->holding_count > 1 || cashflow->holdings->weight != 1;
}

/* Linear flows are kept in ledgers: one for each currency, and one for each swap that a physical
 * swaption may deliver. */
typedef struct {
    size_t currency;
    size_t swaption; /* numbered from 1, or 0 */
} cvr_ledger_key;

/* A known amount. A floating coupon is worth one at its fixing, and stays lost until it is paid. */
typedef struct {
    cvr_ledger_key ledger;
    double date;
    double last_payment;
    double amount;
} cvr_bond;

typedef enum {
    CVR_EXERCISE, /* of a swaption, if amount * (x - strike) is above 0; it pays nothing itself */
    CVR_TERM_RATE,
    CVR_OVERNIGHT_RATE,
    CVR_CAPPED_RATE, /* pays only the excess of the term rate's growth factor over `strike` */
    CVR_FLOORED_RATE
} cvr_fixing_kind;

/* Between `start` and `end`, a flow whose value depends on the state at `start`. */
typedef struct {
    cvr_ledger_key ledger;
    cvr_fixing_kind kind;
    double start;
    double end;
    double amount;
    double strike;
} cvr_fixing;

/* The lists have room for cvr_most_flows of each trade. */
typedef struct {
    const cvr_case *book;
    const cvr_kinds *kinds;
    bool by_formula;  /* wherever there is one */
    cvr_arena *arena; /* for what the cashflows point to; check arena->failed */
    size_t swaption_count;
    size_t cashflow_count;
    cvr_cashflow *cashflows;
    size_t bond_count;
    cvr_bond *bonds;
    size_t fixing_count;
    cvr_fixing *fixings;
} cvr_flows;

size_t cvr_most_flows(const cvr_trade *trade);
void cvr_add_trade(cvr_flows *flows, const cvr_trade *trade);

/* Puts each list in order, and merges the flows that differ only in their amounts. Unless flows go
 * by formula, the bonds that no swaption holds become cashflows. */
void cvr_net_flows(cvr_flows *flows);

/* swap.c */
void cvr_add_swap_leg(cvr_flows *flows, const cvr_swap_leg *leg, double quantity, size_t swaption);
double cvr_period_notional(const cvr_swap_leg *leg, size_t period);
double cvr_period_accrual(const cvr_swap_leg *leg, size_t period);
/* 1 + accrual * the floating rate, as far as it is known or projected today. */
double cvr_period_growth(const cvr_case *book, const cvr_swap_leg *leg, size_t period);

/* rate_options.c */
void cvr_add_cap(cvr_flows *flows, const cvr_trade *trade);
void cvr_add_swaption(cvr_flows *flows, const cvr_trade *trade);

#endif
