/* Each part's contribution to ES, E[its loss | loss > VaR], with its error taken apart.
 *
 * The parts' means over the tail do not quite add up to ES: the tail was found with noise, at a VaR
 * that has an error. So each is moved along its own slope against the total until they do. That
 * takes out most of the bias, and the noise that the parts share. */
#ifndef CVR_NESTED_FIGURES_CONTRIBUTIONS_H
#define CVR_NESTED_FIGURES_CONTRIBUTIONS_H

#include "nested/figures/figures.h"

/* What the parts have in common at one confidence. Amounts here are in units of the pilot's
 * loss_scale, from 0. */
typedef struct {
    const cvr_estimation *estimation;
    size_t confidence;
    const cvr_figure *es;
    double allowed; /* for each contribution's error */
    double chunks;  /* as many of equal mass would be as sure */
    double samples; /* in those */
    double masses[CVR_TAILS];
    double totals[CVR_TAILS]; /* means */
    double gap;               /* from the tail's total to ES */
    double rise;              /* of the total, from the wide tail to the tail; 0 if too small */
    double gross;             /* if so, the sum of the parts' sizes */
    /* From one offline chunk: */
    double offline_variance; /* of the total */
    double offline_shares;   /* of that, in all the parts' known parts */
    double offline_tilt;     /* how far the tail moves across the gradient, in deviations */
} cvr_tail_reading;

typedef struct {
    double estimate;
    double error; /* all of the next four */
    double sampling_error;
    double bias;
    double from_es;
    double offline_variance; /* of one offline chunk */
    double slope;            /* against ES */
    double slope_error;
} cvr_contribution;

/* False until enough chunks have met the tail to support an error; `es` is set either way. */
bool cvr_read_tail(const cvr_estimation *estimation, const cvr_figure_set *figures,
                   size_t confidence, cvr_tail_reading *tail);
cvr_contribution cvr_contribution_of(const cvr_tail_reading *tail, size_t part);

#endif
