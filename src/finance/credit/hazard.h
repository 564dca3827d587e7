/* Section 3.1 of the paper: a party's default law today. */
#ifndef CVR_FINANCE_CREDIT_HAZARD_H
#define CVR_FINANCE_CREDIT_HAZARD_H

#include "base/arena.h"
#include "finance/case.h"

/* From `time` until the next piece, or for ever. */
typedef struct {
    double time;
    double cumulative; /* the hazard summed up to `time`; A(time) */
    double hazard;
} cvr_hazard_piece;

typedef struct {
    size_t count;
    cvr_hazard_piece *pieces;
} cvr_hazard_curve;

cvr_hazard_curve cvr_hazard_curve_of(const cvr_party *party, cvr_arena *arena);
/* A copy whose hazard is higher by `shift` times that of `shape`, which has the same pieces, or by
 * `shift` throughout if that is NULL. */
cvr_hazard_curve cvr_shifted_hazard(const cvr_hazard_curve *curve, double shift,
                                    const cvr_hazard_curve *shape, cvr_arena *arena);
const cvr_hazard_piece *cvr_hazard_piece_at(const cvr_hazard_curve *curve, double time);
double cvr_cumulative_hazard(const cvr_hazard_curve *curve, double time);

#endif
