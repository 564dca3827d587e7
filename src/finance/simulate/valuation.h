/* The value of a netting set at default, from its state then: the innermost expectation, U_1. */
#ifndef CVR_FINANCE_SIMULATE_VALUATION_H
#define CVR_FINANCE_SIMULATE_VALUATION_H

#include "finance/plan/netting_plan.h"
#include "finance/simulate/level_queues.h"
#include "finance/simulate/lognormal/draw_room.h"
#include "finance/simulate/paths.h"

/* A collateralised set is valued twice: at default, and at the last margin call before it. */
enum { AT_DEFAULT, AT_CALL, BRANCHES };

/* Three variants of a path, by two schemes, in two branches. */
enum { MOST_VARIANTS = 3, MOST_ROWS = MOST_VARIANTS * SCHEMES * BRANCHES };

typedef struct {
    const cvr_netting_plan *netting;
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

    double *values; /* [half][branch][row] */
    double *deltas; /* laid out like states */

    draw_room room;
    level_queues queues;
    uint32_t *lane_numbers;
    defaults picked;
    double *paths[SCHEMES];
    double *picked_values;
    double *copies_values;
    double *levels;
    double *slopes;
    double *uniforms;
    double *level_weights;
    double *weights;
    double *deviations;
} valuer;

static inline size_t half_stride(const valuer *with, const defaults *state)
{
    return all_rows(state) * with->engine->stride;
}

static inline size_t samples_a_correction(const valuer *with)
{
    return with->payoff_samples % 4 == 0 ? 4 : with->payoff_samples;
}

valuer make_valuer(stepper *engine, size_t most_columns, cvr_arena *arena) PER_ISA(make_valuer);

/* Writes the value of the priced trades plus the mean of 2^level * payoff_samples samples of the
 * others. Above level 0, it writes one such value for each half of those samples, and there must be
 * room for twice the lanes. Deltas to the log of each asset exist at level 0 only. */
void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
    PER_ISA(value_at_default);

#endif
