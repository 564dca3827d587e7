/* A credit default swap as a quadrature over its life after some start. Seen from then, with the
 * hazard multiplied by X, it is worth the sum over the points of
 *
 *     bond * exp(-X * hazard since the start) * (X * protection - premium). */
#ifndef CVR_FINANCE_CREDIT_CDS_H
#define CVR_FINANCE_CREDIT_CDS_H

#include "finance/credit/hazard.h"

/* Each array has zeros up to a multiple of 8. Amounts are discounted by today's curve. */
typedef struct {
    size_t reference;
    size_t count;
    double *protections;
    double *premiums;
    double *hazards_since;
    double *loadings; /* B(start, the point), for the base currency's bond */
    double value_today;
} cvr_cds_plan;

/* Check arena->failed. */
cvr_cds_plan cvr_cds_plan_make(const cvr_case *book, const cvr_cds *cds, double start,
                               cvr_arena *arena);

#endif
