/* A case as a nested problem. */
#ifndef CVR_FINANCE_CVA_H
#define CVR_FINANCE_CVA_H

#include "finance/case.h"
#include "nested/solver.h"

/* The case must outlive the problem, which its own destroy member frees. */
cvarisk_status cvr_cva_problem(const cvr_case *book, cvr_isa isa, cvr_problem **problem,
                               cvr_error *error);

/* Writes today's value in the base currency of each trade, each market hedge and each CDS, in that
 * order; NAN for a trade that has no formula. */
cvarisk_status cvr_values_today(const cvr_case *book, double *values, cvr_error *error);

/* The counterparties, then the hedges as one if there are any. */
static inline size_t cvr_contributor_count(const cvr_case *book)
{
    return book->counterparty_count + (book->hedge_count + book->cds_count > 0);
}

/* Fills today's values, the counterparties and the contributions. Arrays come from the arena. */
void cvr_cva_results(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                     cvarisk_results *results);

/* The problem's statistics: today's two totals, then each counterparty's CVA. */
enum { CVR_TOTAL_CVA, CVR_TOTAL_DVA, CVR_FIRST_COUNTERPARTY };

typedef struct {
    cvr_problem *(*create)(const cvr_case *book); /* NULL if memory ran out */
    bool (*value_each_trade)(const cvr_case *book, double *values);
} cvr_cva_kernels;

CVR_DECLARE_FOR_ISAS(cvr_cva_kernels, cvr_cva_kernels);

#endif
