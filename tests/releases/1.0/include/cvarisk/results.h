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
    double cost;          /* counted work per scenario, in random draws */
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
    double work;            /* counted work, in random draws */
} cvarisk_results;

#endif
