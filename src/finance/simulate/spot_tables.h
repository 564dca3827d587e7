/* Many options on one lognormal asset add up to one function of the time and the spot, which a
 * table gives for the cost of one. It is only near the truth, so a few samples are also priced in
 * full, and make up for the errors of all. */
#ifndef CVR_FINANCE_SIMULATE_SPOT_TABLES_H
#define CVR_FINANCE_SIMULATE_SPOT_TABLES_H

#include "finance/plan/portfolio.h"
#include "finance/simulate/valuation.h"

enum { TABLE_NODES = 96 };

/* Values discounted to today, on an even grid in y = log(spot / today's) - trend * time, in which
 * they solve the heat equation. Row r is at ends[r], and has the flows paid from then on. */
typedef struct {
    size_t column;
    double spot;
    double trend;
    double gap;       /* between nodes */
    double diffusion; /* vol^2 / (2 gap^2) */
    size_t row_count;
    double *ends;
    double *values;
} spot_table;

/* For one term's default times. */
typedef struct cvr_spot_tables {
    size_t count;
    spot_table *tables;
    cvr_netting_plan tabled; /* the flows that they stand in for */
    cvr_netting_plan rest;
    double full_share; /* of the samples that are also priced in full */
    double price_work; /* all told */
} spot_tables;

/* NULL if they would save little, or take more bytes than are left in *budget. */
const spot_tables *make_spot_tables(const pricer *with, const cvr_cva_term *term, size_t *budget,
                                    cvr_arena *arena) PER_ISA(make_spot_tables);

/* table_values.c. As value_at_default. Also chooses the lanes to price in full: each has the
 * inverse of its chance as its weight, and the others 0. */
void value_by_tables(valuer *with, const spot_tables *tables, defaults state, int level,
                     bool with_deltas, double *weights) PER_ISA(value_by_tables);

/* Puts the values right in those lanes. False if there are none. */
bool price_in_full(const valuer *with, const spot_tables *tables, const defaults *state, int level,
                   const double *weights) PER_ISA(price_in_full);

#endif
