/* Samples of the exposure at default on one term, a tile of them at a time. */
#ifndef CVR_FINANCE_SIMULATE_EXPOSURE_H
#define CVR_FINANCE_SIMULATE_EXPOSURE_H

#include "finance/plan/portfolio.h"
#include "finance/simulate/initial_margin.h"
#include "finance/simulate/spot_tables.h"

/* Samples that share a term and a path level. A sample follows up to three variants of one path:
 * from the scenario, and from a baseline that starts today, with its mirror image up to the
 * horizon. Above level 0 each output is the antithetic correction, fine less coarse. */
typedef struct {
    const cvr_cva_term *term;
    int level;
    size_t lanes;
    double *uniforms;              /* for the default time; NULL for the bare exposure at the end */
    double *leads;                 /* or NULL: the first normal of the path to default */
    const double *hazard_scales;   /* or NULL for today's default law; X */
    const double *scenario_states; /* or NULL for no scenario: [market column][scenario] */
    size_t scenario_stride;
    const uint32_t *scenarios;
    bool with_deltas;         /* only at level 0 */
    bool with_margin_control; /* the caller will take it off: see margin_step.h */

    /* Outputs. Amounts are in units of the scale, and include the loss given default, the chance
     * of default in the term's span and the path's weight. */
    double *hazards; /* today's, or its path's, summed from the term's start to default */
    const double *default_times;
    double *in_scenario;
    double *baseline;
    const double
        *unbroken;  /* the baseline, had a moving hazard not started afresh at the horizon */
    double *deltas; /* [driver's column]: the baseline's slope in that driver's move */
} tile;

/* What margin_step.c works with. */
typedef struct {
    double *moves;        /* [Brownian motion], from the call to default */
    double *volatilities; /* laid out like states */
    double *gradient;     /* [factor], for one vector of lanes */
} margin_step;

/* What coupled_rows.c works with. */
typedef struct {
    double *drifts; /* laid out like states, as are the prices */
    double *prices;
    double *moves;  /* [process]: of its one Brownian motion, up to the call */
    double *ratios; /* [variant] */
} coupled_rows;

typedef struct {
    const cvr_portfolio *portfolio;
    stepper engine;
    valuer valuation;
    defaults state;
    tilted_paths tilted;      /* on the way to default */
    tilted_paths past_margin; /* from the call to default, with initial margin */
    initial_margins margins;
    margin_step step;
    coupled_rows coupled;
    hazard_paths to_horizon;
    hazard_paths to_default;
    double unbroken[MOST_LANES];
    double *fixing_dates; /* [strip] */
    double *chances;      /* what turns each lane's exposure into its output */
} exposure_sampler;

/* g, for hazard scale X and a tile's `hazards`. */
ALWAYS_INLINE vec likelihood_ratio(vec hazard_scale, vec hazard)
{
    return hazard_scale * vec_exp((1 - hazard_scale) * hazard);
}

static inline const cvr_hazard_plan *moving_hazard_of(const tile *samples)
{
    return samples->uniforms ? samples->term->moving : NULL;
}

static inline bool controls_margin_step(const tile *samples)
{
    return samples->with_margin_control && samples->term->step_is_linear;
}

static inline bool couples_rows(const tile *samples)
{
    return samples->with_margin_control && samples->term->coupling;
}

ALWAYS_INLINE vec ratio_of(const exposure_sampler *sampler, const tile *samples, size_t variant,
                           size_t i)
{
    return couples_rows(samples)
               ? load(sampler->coupled.ratios + variant * sampler->engine.stride + i)
               : splat(1);
}

static inline size_t branches_of(const cvr_cva_term *term)
{
    return term->margin.is_called ? 2 : 1;
}

/* In each scheme's rows the scenario comes first, if there is one. */
static inline size_t baselines_of(const exposure_sampler *sampler, const tile *samples)
{
    return !samples->term->early && sampler->portfolio->book->sampling.antithetic_pair ? 2 : 1;
}

static inline size_t variants_of(const exposure_sampler *sampler, const tile *samples)
{
    return (samples->scenario_states != NULL) + baselines_of(sampler, samples);
}

/* The sampler must not move afterwards. */
void make_exposure_sampler(exposure_sampler *sampler, const cvr_portfolio *portfolio, size_t width,
                           cvr_poll *poll, cvr_arena *arena) PER_ISA(make_exposure_sampler);

/* Above level 0 a tile may fill only half the width. */
void sample_exposures(exposure_sampler *sampler, tile *samples) PER_ISA(sample_exposures);

/* Its first and last steps, for a caller that fills the times, states and chances in between. */
void shape_state(exposure_sampler *sampler, tile *samples) PER_ISA(shape_state);
void find_exposures(exposure_sampler *sampler, const tile *samples) PER_ISA(find_exposures);

/* Another portfolio must need no more room than the first. */
static inline void use_portfolio(exposure_sampler *sampler, const cvr_portfolio *portfolio)
{
    sampler->portfolio = portfolio;
    sampler->valuation.prices.drivers = &portfolio->drivers;
}

#endif
