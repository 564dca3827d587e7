#include "mlmc/estimates.h"

#include <math.h>

cvr_moments cvr_moments_of(const double *power_sums, int powers, double groups, double group)
{
    cvr_moments moments = {.samples = groups * group, .group = group};
    if (groups < 1)
        return moments;
    double mean = moments.mean = power_sums[0] / groups;
    double square = power_sums[1] / groups;
    double central = square - mean * mean;
    if (groups < 2 || central <= 1e-14 * square) /* no more than rounding */
        return moments;
    moments.variance = group * central * groups / (groups - 1);
    if (powers == 4) {
        double fourth = (power_sums[3] - 4 * mean * power_sums[2]) / groups +
                        mean * mean * (6 * square - 3 * mean * mean);
        moments.kurtosis = fmin(groups, fmax(1, fourth / (central * central)));
    }
    return moments;
}

void cvr_temper_variances(cvr_moments *corrections, size_t count, double decay, double most_trust)
{
    double rarity = 0; /* samples for each event */
    for (size_t l = 1; l < count; l++) {
        const cvr_moments *before = &corrections[l - 1];
        cvr_moments *level = &corrections[l];
        rarity = 2 * (before->kurtosis > 0 ? before->kurtosis * before->group : rarity);
        double prior = before->variance * exp2(-decay);
        double trust = fmin(most_trust, 2 * rarity / (2 * rarity + level->samples));
        level->variance += trust * (prior - level->variance);
    }
}

double cvr_standard_error(const cvr_moments *level)
{
    return sqrt(level->variance / level->samples);
}

double cvr_effective_events(double mean, double error, double count)
{
    return mean != 0 ? count / (1 + (count - 1) * pow(error / mean, 2)) : 0;
}

double cvr_widened_error(double mean, double error)
{
    return error < fabs(mean) ? error * (1 + 3 * error / fabs(mean)) : 4 * error;
}

/* What a level's mean is multiplied by at the next: `best` in theory, and more where the noise has
 * a heavy tail or the loss an atom. This regresses the last few means on those before, from a prior
 * of a little over `best`, give or take 0.1. Early levels can fall faster than later ones, so no
 * better is believed. */
static double mean_decay(const cvr_moments *corrections, size_t count, double best)
{
    double weights = 100;
    double weighted = 1.1 * best * weights;
    for (size_t l = count > 3 ? count - 3 : 1; l < count; l++) {
        const cvr_moments *before = &corrections[l - 1];
        double noise =
            pow(cvr_standard_error(&corrections[l]), 2) + pow(cvr_standard_error(before) / 2, 2);
        if (noise == 0)
            continue;
        weights += before->mean * before->mean / noise;
        weighted += before->mean * corrections[l].mean / noise;
    }
    return fmin(0.75, fmax(best, weighted / weights));
}

typedef struct {
    double size;
    double doubt;
} belief;

/* Of a level's true mean, given its noisy estimate and the size that the level before predicts,
 * which may be half out. */
static belief size_of(const cvr_moments *level, double predicted)
{
    double error = cvr_standard_error(level);
    if (error == 0)
        return (belief){fabs(level->mean), 0};
    double trust = predicted * predicted / (predicted * predicted + 4 * error * error);
    double blended = predicted + trust * (fabs(level->mean) - predicted);
    return (belief){fmax(blended, fabs(level->mean) - 2 * error), sqrt(trust) * error};
}

double cvr_remaining_bias(const cvr_moments *corrections, size_t count, double best_decay)
{
    double decay = mean_decay(corrections, count, best_decay);
    belief last = {hypot(corrections->mean, cvr_standard_error(corrections)), 0};
    double predicted = 2 * last.size; /* a single level shows no decay at all */
    for (size_t l = 1; l < count; l++) {
        predicted = last.size * decay;
        last = size_of(&corrections[l], predicted);
    }
    /* A mean that is changing sign can be small by chance, so the one before has a say. */
    return fmax(hypot(last.size, last.doubt), 0.75 * predicted) * decay / (1 - decay);
}

void cvr_allocate(const double *variances, const double *costs, const double *fewest, size_t count,
                  double budget, double *samples)
{
    /* A level that has more than its share leaves budget for the others, whose shares then fall. */
    double price = INFINITY;
    for (size_t pass = 0; pass <= count; pass++) {
        double total = 0;
        double left = budget;
        for (size_t l = 0; l < count; l++) {
            if (variances[l] > 0 && sqrt(variances[l] / costs[l]) * price <= fewest[l])
                left -= variances[l] / fewest[l];
            else
                total += sqrt(variances[l] * costs[l]);
        }
        price = total > 0 ? total / left : 0;
    }
    for (size_t l = 0; l < count; l++)
        samples[l] = fmax(fewest[l], variances[l] > 0 ? sqrt(variances[l] / costs[l]) * price : 0);
}

double cvr_start_ratio(double level, double next_correction, double next_level)
{
    return next_level > 0 ? (sqrt(level) + sqrt(next_correction)) / sqrt(next_level) : 0;
}

double cvr_growth_rate(const double *values, size_t count)
{
    double points = 0;
    double sum_x = 0;
    double sum_y = 0;
    double sum_xx = 0;
    double sum_xy = 0;
    for (size_t i = 0; i < count; i++) {
        if (values[i] == 0)
            continue;
        double x = (double)i;
        double y = log2(fabs(values[i]));
        points++;
        sum_x += x;
        sum_y += y;
        sum_xx += x * x;
        sum_xy += x * y;
    }
    return points < 2 ? 0 : (points * sum_xy - sum_x * sum_y) / (points * sum_xx - sum_x * sum_x);
}
