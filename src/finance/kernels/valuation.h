/* The value of a netting set at default, from its state then: the innermost expectation, U_1. */
#ifndef CVR_FINANCE_KERNELS_VALUATION_H
#define CVR_FINANCE_KERNELS_VALUATION_H

#include "finance/contract.h"
#include "finance/kernels/level_queues.h"
#include "finance/kernels/paths.h"

/* A collateralised set is valued twice: at default, and at the last margin call before it. */
enum { AT_DEFAULT, AT_CALL, BRANCHES };

/* Three variants of a path, by two schemes, in two branches. */
enum { MOST_VARIANTS = 3, MOST_ROWS = MOST_VARIANTS * SCHEMES * BRANCHES };

typedef struct {
    const cvr_contract *contract;
    size_t lanes;
    size_t rows; /* in each branch */
    size_t row_stride;
    size_t branches;
    double *times[BRANCHES];
    double earliest; /* of the default times */
    double latest;
    double *states; /* [branch][row][column] */
} defaults;

static inline size_t all_rows(const defaults *state)
{
    return state->branches * state->rows;
}

typedef struct {
    stepper *engine;
    cvr_level_law law; /* of a payoff sample's level; kappa_1 */
    /* Every sample takes level 0, and a few of them share one random correction.
     * That is far less noisy than one random level for each. */
    bool always_level_zero;
    size_t payoff_samples;
    double corrections; /* grows by the size of each correction, if measures_corrections */
    bool measures_corrections;

    /* Values are [branch][row], and deltas are laid out like states. */
    double *priced;
    double *sampled;
    double *deltas;

    level_queues queues;
    defaults picked;
    double *paths[SCHEMES];
    double *picked_values;
    double *levels[SCHEMES];
    double *slopes;
    double *uniforms;
    double *level_weights[SCHEMES];
    double *weights[SCHEMES];
    double *deviations;
    double *crowd_growth;
    double *crowd_weights;
} valuer;

static inline size_t samples_a_correction(const valuer *with)
{
    return with->payoff_samples % 4 == 0 ? 4 : with->payoff_samples;
}

valuer make_valuer(stepper *engine, size_t most_columns, cvr_arena *arena) PER_ISA(make_valuer);

/* Writes the value of the priced trades, and the mean of 2^level * payoff_samples samples of the
 * others. Above level 0, it writes the means of the two halves of those samples side by side, and
 * there must be room for twice the lanes. Deltas to the log of each asset, which exist at level 0
 * only, are of both kinds of trade together. */
void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
    PER_ISA(value_at_default);

#endif
