/* A netting set, ready to value: its columns, its flows, and the paths that lead to them. */
#ifndef CVR_FINANCE_PLAN_NETTING_PLAN_H
#define CVR_FINANCE_PLAN_NETTING_PLAN_H

#include "finance/plan/ledger.h"
#include "finance/plan/tilt.h"

/* Sampled cashflows on the same drivers. A set's value is a plain sum, so each group follows its
 * own path after default, stopping on its own dates alone. */
typedef struct {
    cvr_path_plan plan;
    cvr_tilt tilt;
    /* One lognormal asset and no memory: a single path from 1, in column 0, serves every row. */
    bool by_growth;
    double effort; /* a power of two: its payoffs, for each one that a lone group would take */
} cvr_group;

typedef struct cvr_netting_plan {
    cvr_layout layout;
    size_t *origins;     /* each column's place in the market's layout */
    double last_payment; /* 0 if nothing is left */

    size_t cashflow_count;
    size_t priced_count;
    cvr_cashflow *cashflows; /* the priced ones first */
    size_t ledger_count;
    cvr_ledger *ledgers;
    size_t strip_count;
    size_t group_count;
    cvr_group *groups;
    const struct cvr_netting_plan *parts; /* with initial margin: what each process moves */

    double price_work; /* of the flows that have formulas */
    double bias;       /* that no level removes, as a share of the exposure */

    cvr_path_plan to_horizon;
    cvr_path_plan to_default;
    bool has_levels; /* the exposure needs the random path level */
    bool groups_refine;
    /* The fast paths that it can take. */
    bool is_one_spot;   /* its whole state is one lognormal spot: no memory and no margin call */
    bool all_by_growth; /* there are groups, and each both refines and goes by growth */
} cvr_netting_plan;

/* The trades are under the set's margin terms, or none if it is NULL. Leaves `origins` to
 * cvr_market_make. */
cvr_netting_plan cvr_netting_plan_make(const cvr_builder *builder, const cvr_trade *trades,
                                       size_t count, const cvr_netting_set *set);

/* effort.c. Leaves the groups of a book with currencies as they are. */
void cvr_share_effort(const cvr_case *book, cvr_netting_plan *netting);

/* parts.c */
const cvr_netting_plan *cvr_parts_of(const cvr_builder *builder, const cvr_netting_plan *whole);

#endif
