/* Sections 3.2 and 4.3 of the paper: U_1, the innermost expectation. It is the value of a netting
 * set at default, from its state then. */
#ifndef CVR_FINANCE_SIMULATE_VALUATION_H
#define CVR_FINANCE_SIMULATE_VALUATION_H

#include "finance/simulate/level_queues.h"
#include "finance/simulate/lognormal/draw_room.h"
#include "finance/simulate/valued_rows.h"

/* One sample of some payoffs in each lane. */
typedef struct {
    const defaults *state;
    int level;
    const double *weights;
    double scale; /* on top of the weights */
    double *values;
    double *deltas; /* or NULL */
} payoff_job;

static inline valued_rows rows_of(const payoff_job *job)
{
    const defaults *state = job->state;
    return (valued_rows){state,        all_rows(state), state->states, state->times[AT_DEFAULT],
                         job->weights, job->scale,      job->values,   job->deltas};
}

typedef struct {
    stepper *engine;
    cvr_level_law law; /* of a payoff sample's level; kappa_1 */
    /* Every sample takes level 0, and a few of them share one random correction.
     * That is far less noisy than one random level for each. */
    bool always_level_zero;
    size_t payoff_samples;
    bool shares_effort;  /* each group takes its own multiple of those */
    double *corrections; /* or NULL; each lane gains the size of its corrections */

    double *values; /* [half][branch][row] */
    double *deltas; /* laid out like states */

    pricer prices;
    draw_room room;
    tilted_paths *tilted; /* after default */
    double *additions;    /* [branch][row], for table_values.c */
    /* For valuation.c alone. */
    level_queues queues;
    defaults picked;
    double *paths[SCHEMES];
    double *picked_values;
    double *copies_values;
    double *copies_deltas;
} valuer;

static inline size_t half_stride(const valuer *with, const defaults *state)
{
    return all_rows(state) * with->engine->stride;
}

static inline size_t samples_a_correction(const valuer *with)
{
    return with->payoff_samples % 4 == 0 ? 4 : with->payoff_samples;
}

static inline double effort_of(const valuer *with, const cvr_group *group)
{
    return with->shares_effort ? group->effort : 1;
}

valuer make_valuer(stepper *engine, const cvr_drivers *drivers, size_t most_columns,
                   size_t most_brownians, cvr_arena *arena) PER_ISA(make_valuer);

/* Writes the value of the priced trades plus the mean of 2^level * payoff_samples samples of the
 * others. Above level 0, it writes one such value for each half of those samples, and there must be
 * room for twice the lanes. The deltas are those of both halves together. */
void value_at_default(valuer *with, const defaults *state, int level, bool with_deltas)
    PER_ISA(value_at_default);

#endif
