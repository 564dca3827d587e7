/* What the sums of a multilevel estimator say about its variance, its bias and its best use.
 *
 * In the paper, V_l is a level's variance and E_l the size of its mean. Section 2.5.2 and appendix
 * B are cvr_temper_variances and cvr_remaining_bias, equation (16) is cvr_allocate, and the R of
 * section 2.5.1 is cvr_start_ratio. */
#ifndef CVR_MLMC_ESTIMATES_H
#define CVR_MLMC_ESTIMATES_H

#include <stddef.h>

/* Samples come in independent groups, perhaps of one. The variance is per sample, in the sense that
 * variance / samples is that of the mean. */
typedef struct {
    double samples;
    double group;
    double mean;
    double variance;
    double kurtosis; /* of a group's mean; 0 if not known */
} cvr_moments;

/* From the sums of the first `powers` (2 or 4) powers of the groups' means. */
cvr_moments cvr_moments_of(const double *power_sums, int powers, double groups, double group);

/* Of the mean. */
double cvr_standard_error(const cvr_moments *level);

/* How many equal events would give a mean of `count` samples this error: (sum x)^2 / sum x^2. */
double cvr_effective_events(double mean, double error, double count);

/* A mean of skewed samples that comes out low has a standard error that is low too. So the error is
 * taken as it would be if the truth lay three errors further out. */
double cvr_widened_error(double mean, double error);

/* Corrections may be rare, and a level that has seen few or none does not have a small variance.
 * So each level's is blended with the one before, scaled by 2^-decay, which counts as two events.
 * For indicators this is the paper's Bayesian estimate. Its weight is at most `most_trust`. */
void cvr_temper_variances(cvr_moments *corrections, size_t count, double decay, double most_trust);

/* The size of the sum of all the corrections after these, of which there is at least one. Each
 * is taken to be no less than best_decay times the last. */
double cvr_remaining_bias(const cvr_moments *corrections, size_t count, double best_decay);

/* The sample sizes, none below `fewest`, that keep the variance within `budget` at least cost. */
void cvr_allocate(const double *variances, const double *costs, const double *fewest, size_t count,
                  double budget, double *samples);

/* The cost of a level and the next one's correction over that of the next level alone, at equal
 * accuracy and as a square root; the paper's R. Each argument is a variance times a cost. */
double cvr_start_ratio(double level, double next_correction, double next_level);

/* The slope of log2 |value| against the index, by least squares. Zeros are passed over. */
double cvr_growth_rate(const double *values, size_t count);

#endif
