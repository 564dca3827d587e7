/* Section 4.1 of the paper: V, the inner samples of the loss in given scenarios, with the change of
 * measure and the controls for credit (4.1.1) and the market (4.1.2). */
#include "finance/estimator/cva_problem.h"

static void add_delta_term(const cva_problem *self, tile samples)
{
    const cvr_netting_plan *netting = samples.term->netting;
    for (size_t c = 0; c < netting->layout.driver_count; c++) {
        const double *moves = self->scenarios.moves + netting->origins[c] * self->scenarios.stride;
        const double *deltas = samples.deltas + c * self->sampler.engine.stride;
        for (size_t i = 0; i < samples.lanes; i += LANES)
            add_to(samples.baseline + i, load(deltas + i) * gather(moves, samples.scenarios + i));
    }
}

/* Afterwards a sample is g * in_scenario - baseline. */
void subtract_controls(const cva_problem *self, const tile *samples)
{
    if (samples->with_deltas && self->portfolio.book->sampling.delta_control)
        add_delta_term(self, *samples);
    if (!controls_follow_spread(self))
        return;
    double *in_scenario = samples->in_scenario;
    double *baseline = samples->baseline;
    for (size_t i = 0, lanes = samples->lanes; i < lanes; i += LANES) {
        add_to(in_scenario + i, -load(baseline + i));
        store(baseline + i, splat(0));
    }
}

static const double *hazard_scales_of(const cva_problem *self, const tile *samples)
{
    return self->scenarios.hazard_scales + samples->term->party * self->scenarios.stride;
}

/* Without the change of measure the scenario has a default time of its own, so its paths are run
 * apart from the baseline's, on the same random numbers. */
static void sample_under_own_law(cva_problem *self, tile *samples)
{
    noise_source *noise = &self->sampler.engine.noise;
    cvr_random replay = *noise->random;
    cvr_random *random = noise->random;
    double scales[MOST_LANES];
    tile own = *samples;
    own.hazard_scales = scales;
    own.with_deltas = false;
    gather_column(scales, hazard_scales_of(self, samples), samples->scenarios, samples->lanes);
    restart_noise(noise, &replay);
    sample_exposures(&self->sampler, &own);

    samples->scenario_states = NULL;
    restart_noise(noise, random);
    sample_exposures(&self->sampler, samples);
    if (replay.block > random->block)
        random->block = replay.block;
}

static void sample_tile(cva_problem *self, tile *samples)
{
    const cvr_sampling *sampling = &self->portfolio.book->sampling;
    samples->with_deltas = samples->level == 0 && sampling->delta_control;
    samples->with_margin_control = takes_margin_control(self);
    if (sampling->change_of_measure)
        sample_exposures(&self->sampler, samples);
    else
        sample_under_own_law(self, samples);
    control_margin_step(&self->sampler, samples);
    subtract_controls(self, samples);
}

void sample_without_controls(cva_problem *self, tile *samples)
{
    samples->with_deltas = false;
    if (!self->portfolio.book->sampling.change_of_measure) {
        sample_under_own_law(self, samples);
        return;
    }
    sample_exposures(&self->sampler, samples);
    const double *scales = hazard_scales_of(self, samples);
    for (size_t i = 0; i < samples->lanes; i += LANES)
        store(samples->in_scenario + i, load(samples->in_scenario + i) *
                                            likelihood_ratio(gather(scales, samples->scenarios + i),
                                                             load(samples->hazards + i)));
}

void sample_with_controls(cva_problem *self, tile *samples, double weight)
{
    sample_tile(self, samples);
    const tile done = *samples;
    double scales[MOST_LANES];
    if (self->portfolio.book->sampling.change_of_measure)
        gather_column(scales, hazard_scales_of(self, samples), done.scenarios, done.lanes);
    else
        fill_column(scales, 1, done.lanes);
    weight *= done.term->loss_sign;
    for (size_t i = 0; i < done.lanes; i += LANES) {
        vec ratio = likelihood_ratio(load(scales + i), load(done.hazards + i));
        store(done.in_scenario + i,
              weight * (ratio * load(done.in_scenario + i) - load(done.baseline + i)));
    }
}

static void store_values(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                         double *values)
{
    sample_with_controls(self, samples, weight);
    scatter_column(values, members, samples->in_scenario, samples->lanes);
}

/* Here the lanes go across the nodes. */
static void add_at_nodes(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                         double *sums)
{
    sample_tile(self, samples);
    size_t nodes = self->known.nodes;
    const double *scales = hazard_scales_of(self, samples);
    const double *node_scales = self->scenarios.node_scales + samples->term->party * nodes;
    const uint32_t *runs = self->samples.runs;
    const tile done = *samples;
    weight *= samples->term->loss_sign;
    for (size_t i = 0; i < done.lanes; i++) {
        double *sum = sums + runs[members[i]] * nodes;
        double scale = scales[done.scenarios[i]];
        vec hazard = splat(done.hazards[i]);
        double weighted = weight * done.in_scenario[i];
        double flat = weight * done.baseline[i];
        for (size_t k = 0; k < nodes; k += LANES)
            add_to(sum + k,
                   weighted * likelihood_ratio(scale * load(node_scales + k), hazard) - flat);
    }
}

static size_t lay_out_runs(cva_problem *self, const cvr_run *runs, size_t run_count,
                           bool with_points)
{
    batch *samples = &self->samples;
    size_t at = 0;
    for (uint32_t r = 0; r < run_count; r++) {
        const cvr_run run = runs[r];
        fill_indices(samples->scenarios + at, run.scenario, run.count);
        fill_indices(samples->runs + at, r, run.count);
        if (with_points)
            place_points(samples, at, self->scenarios.shifts + (size_t)2 * run.scenario, run.first,
                         run.count);
        at += run.count;
    }
    return at;
}

cvarisk_status sample_inner(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                            cvr_random *random, double *sums, double *squares, cvr_error *error)
{
    (void)error;
    cva_problem *self = (cva_problem *)problem;
    /* A scenario has one set of shifts, and terms that shared it would not be independent. */
    bool with_points = self->scenarios.quasi_random && runs->depth <= 0;
    batch_order order = {&self->laws.inner,
                         lay_out_runs(self, runs, run_count, with_points),
                         runs->depth,
                         with_points,
                         true,
                         store_values,
                         .out = self->samples.values};
    if (self->scenarios.node_count > 1) {
        memset(sums, 0, run_count * self->known.nodes * sizeof *sums);
        order.use = add_at_nodes;
        order.out = sums;
        run_batch(self, &order, random);
        return CVARISK_OK;
    }
    if (order.level > 0 || order.terms->count == 0) /* then some samples are not drawn */
        fill_column(order.out, 0, order.count);
    run_batch(self, &order, random);
    const double *values = order.out;
    for (size_t r = 0; r < run_count; values += runs[r++].count) {
        sums[r] = column_sum(values, runs[r].count);
        squares[r] = dot(values, values, runs[r].count);
    }
    return CVARISK_OK;
}
