/* The sensitivities and exposure profiles that a case asks for, as ancillary figures. */
#ifndef CVR_FINANCE_BREAKDOWN_H
#define CVR_FINANCE_BREAKDOWN_H

#include "finance/case.h"
#include "nested/solver.h"

/* A sensitivity has a row for each party, currency or asset. A profile has one for each
 * counterparty, and a column for each time. */
typedef enum {
    CVR_SPREAD_DELTAS,
    CVR_RATE_DELTAS,
    CVR_SPOT_DELTAS,
    CVR_EXPECTED_EXPOSURES,
    CVR_FUTURE_EXPOSURES,
    CVR_BREAKDOWN_TABLES
} cvr_breakdown_table;

/* It has no rows unless it was asked for. */
cvr_ancillary_table cvr_breakdown_shape(const cvr_case *book, cvr_breakdown_table table);
size_t cvr_first_figure(const cvr_case *book, cvr_breakdown_table table);

/* Fills each that has an estimate. Arrays come from the arena. */
void cvr_breakdown_results(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                           cvarisk_results *results);

#endif
