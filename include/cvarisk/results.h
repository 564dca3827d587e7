/* What a run found. Every error is an estimated root-mean-square error that covers sampling,
 * bias and the offline terms. No field is ever NaN or infinite. */
#ifndef CVARISK_RESULTS_H
#define CVARISK_RESULTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double estimate;
    double error;
} cvarisk_value;

typedef struct {
    double at; /* a loss threshold, or a confidence */
    double estimate;
    double error;
} cvarisk_figure;

/* Empty if none was asked for, or if the run stopped before it had an estimate. */
typedef struct {
    size_t count;
    cvarisk_figure *items;
} cvarisk_figures;

/* One level of the estimator of P(loss > level_threshold). The first row is the starting level,
 * whose term is a whole estimate; the others are corrections. Moments are per scenario. */
typedef struct {
    int64_t level;
    int64_t samples; /* scenarios */
    double mean;
    double variance;
    double kurtosis;      /* 0 where the variance is 0 */
    double cost;          /* counted work per scenario */
    double inner_samples; /* mean per scenario */
    double fine_mean;     /* of the level's own estimate, before the coarse one is taken off */
    double fine_variance;
    double consistency; /* the telescoping identity's miss over 3 standard errors; sound below 1 */
    double
        start_ratio; /* at most 1 if starting here beats starting a level up; 0 in the last row */
} cvarisk_level;

/* Fitted over the corrections: |mean| ~ 2^(-mean l), variance ~ 2^(-variance l) and
 * cost ~ 2^(cost l). All 0 with fewer than two corrections. */
typedef struct {
    double mean;
    double variance;
    double cost;
} cvarisk_rates;

typedef struct {
    char *name;
    cvarisk_value cva;
} cvarisk_counterparty;

/* Each name's mean loss in the scenarios beyond VaR. At each confidence they add up to ES. DVA
 * counts with the counterparty whose trades it is on, and any hedges are a last row, "(hedges)". */
typedef struct {
    size_t name_count; /* 0 if they were not asked for, or have no estimate yet */
    char **names;
    size_t confidence_count;
    double *confidences;
    cvarisk_value *es; /* [name][confidence] */
} cvarisk_contributions;

/* The change in today's adjustment for a small rise in one factor. */
typedef struct {
    char *factor; /* a party, a currency, an asset or an FX rate */
    char *kind;   /* "spread" or "rate", for 1bp; "spot", for 1% */
    cvarisk_value delta;
} cvarisk_sensitivity;

/* Each counterparty's exposure through time, in the pricing measure and seen from today. */
typedef struct {
    size_t name_count; /* 0 if no profile was asked for, or it has no estimate yet */
    char **names;
    size_t time_count;
    double *times; /* in years */
    double pfe_confidence;
    cvarisk_value *expected; /* [name][time] */
    cvarisk_value *pfe;      /* [name][time]; the exposure's quantile at pfe_confidence */
} cvarisk_exposure;

/* Later releases add members at the end of this struct, and to no other in this file. */
typedef struct {
    cvarisk_figures probability; /* P(loss > at) */
    cvarisk_figures var;
    cvarisk_figures es;
    cvarisk_figures tail; /* P(loss > at) on a rising grid; empty for the adaptive estimator */

    bool has_cva; /* false for a user's own problem, and before today's value has an estimate */
    bool has_dva;
    cvarisk_value cva;
    cvarisk_value dva;
    size_t counterparty_count;
    cvarisk_counterparty *counterparties;

    size_t level_count;
    cvarisk_level *levels;
    double level_threshold;
    cvarisk_rates rates;

    char estimator[16]; /* the one used; "auto" only while the pilot has not chosen */
    char isa[16];
    int ranks;
    double tolerance;
    double loss_deviation;  /* the loss's standard deviation, from the pilot */
    double seconds;         /* wall time, summed over resumptions */
    uint64_t inner_samples; /* pilot and offline ones too */
    double work;            /* counted work */

    /* Since 1.1, and empty for a user's own problem. */
    cvarisk_contributions contributions;
    size_t sensitivity_count;
    cvarisk_sensitivity *sensitivities;
    cvarisk_exposure exposure;
} cvarisk_results;

#endif
