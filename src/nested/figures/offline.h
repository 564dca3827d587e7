/* The offline amounts, and the error that the offline means leave in a figure. */
#ifndef CVR_NESTED_FIGURES_OFFLINE_H
#define CVR_NESTED_FIGURES_OFFLINE_H

#include "cvarisk/results.h"
#include "nested/series/shape.h"

/* In the problem's units, with the part of the error that sampling can reduce. */
typedef struct {
    double estimate;
    double sampling_error;
    double error;
    double allowed;
    bool is_rare; /* too few samples bear on it for it to count as converged */
} cvr_amount;

cvr_amount cvr_probe_amount(const cvr_estimation *estimation, size_t probe);
cvr_amount cvr_statistic_amount(const cvr_estimation *estimation, size_t statistic);

/* Above 1 until the amount has converged. */
double cvr_amount_ratio(const cvr_amount *amount);

/* Of one chunk's known part, in the scenarios that give this standardised loss. */
double cvr_offline_variance(const cvr_estimation *estimation, double loss);
/* Of its slope, along the noisier of two directions. */
double cvr_offline_slope_variance(const cvr_estimation *estimation);
/* The share of the first that is one part's. */
double cvr_offline_part_share(const cvr_estimation *estimation, size_t part);
/* What they are multiplied by for a series' mean, whose chunks met ever better offline means. */
double cvr_offline_share(const cvr_plan *plan, size_t series);

/* Between rounds: notes which means the last one used, and makes the latest into the constants. */
void cvr_renew_offline(cvr_estimation *estimation);

#endif
