#include "finance/simulate/margin_step.h"

/* In deviations of the step. Further off, the linear exposure is too rare to make up for its mean.
 */
static const double FURTHEST = 2.5;
/* Mirrored baselines that end this near, in deviations at the horizon, tell little of a gamma. */
static const double NEAREST_MIRROR = 0.2;

/* One vector of lanes at the margin call. Values are from the side that stands to lose. */
typedef struct {
    const exposure_sampler *sampler;
    const tile *samples;
    const cvr_path_plan *plan;
    size_t lane;
    vec span;
    vec discount;
} call;

/* Of one row: the exposure is (owed + move)+, where the move is normal. */
typedef struct {
    vec control;
    vec is_unsecured; /* 1 if a change in the value at the call changes what is owed, else 0 */
    vec is_exposed;
    vec chance;  /* of that */
    vec by_size; /* the mean's slope in half of the move's variance, times the span */
} linear_exposure;

ALWAYS_INLINE size_t place_of(const call *at, size_t row, size_t column)
{
    const defaults *state = &at->sampler->state;
    return (state->rows + row) * state->row_stride + column * at->sampler->engine.stride + at->lane;
}

ALWAYS_INLINE vec delta_of(const call *at, size_t row, const cvr_process *process)
{
    return at->samples->term->side *
           load(at->sampler->valuation.deltas + place_of(at, row, process->column));
}

/* The value's slope in the process's Brownian motion. */
ALWAYS_INLINE vec loading_of(const call *at, size_t row, const cvr_process *process)
{
    return delta_of(at, row, process) *
           load(at->sampler->step.volatilities + place_of(at, row, process->column));
}

ALWAYS_INLINE vec move_of(const call *at, const cvr_process *process)
{
    return load(at->sampler->step.moves + process->brownian * at->sampler->engine.stride +
                at->lane);
}

/* Returns the linear move, and leaves its slope in each factor in `gradient`. */
ALWAYS_INLINE vec find_gradient(const call *at, size_t row, double *gradient)
{
    const cvr_path_plan *plan = at->plan;
    vec move = {0};
    fill_column(gradient, 0, plan->factors * LANES);
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        const cvr_brownian *own = &plan->brownians[p->brownian];
        vec loading = loading_of(at, row, p);
        move += loading * move_of(at, p);
        for (const cvr_loading *on = own->loadings; on < own->loadings + own->count; on++)
            add_to(gradient + on->factor * LANES, on->weight * loading);
    }
    return move;
}

ALWAYS_INLINE linear_exposure linearise(const call *at, size_t row, double *gradient)
{
    const exposure_sampler *sampler = at->sampler;
    const cvr_cva_term *term = at->samples->term;
    vec move = find_gradient(at, row, gradient);
    vec variance = {0};
    for (size_t f = 0; f < at->plan->factors * LANES; f += LANES)
        variance += load(gradient + f) * load(gradient + f);
    vec deviation = positive_sqrt(vec_max(splat(1e-200), at->span * variance));

    vec value = term->side * load(sampler->valuation.values +
                                  (sampler->state.rows + row) * sampler->engine.stride + at->lane);
    vec unsecured = vec_max(-term->margin.post_above * at->discount,
                            vec_min(term->margin.call_above * at->discount, value));
    vec owed = unsecured - term->margin.independent_amount * at->discount;
    vec distance = vec_min(splat(20), vec_max(splat(-20), owed / deviation));
    vec counts = if_positive(distance + FURTHEST, splat(1));
    vec height = bell(distance);
    vec chance = counts * normal_tail(-distance, height);
    vec density = counts * NORMAL_PEAK * height;
    return (linear_exposure){counts * positive_part(owed + move) -
                                 (owed * chance + deviation * density),
                             if_less(splat(0), vec_abs(value - unsecured), splat(0), splat(1)),
                             if_positive(owed + move, counts), chance,
                             at->span * density / deviation};
}

/* A loading's slope in the log of its spot, from how the baselines differ. Failing that, it is
 * taken to be in proportion to the spot. */
ALWAYS_INLINE vec gamma_of(const call *at, const size_t rows[2], const cvr_process *process)
{
    const double *states = at->sampler->state.states;
    const double vol = process->asset->vol;
    vec first = load(states + place_of(at, rows[0], process->column));
    vec second = load(states + place_of(at, rows[1], process->column));
    vec gap = 2 * (first - second) / (first + second + 1e-200);
    vec loadings[2] = {loading_of(at, rows[0], process), loading_of(at, rows[1], process)};
    vec mean = 0.5 * (loadings[0] + loadings[1]);
    double nearest = NEAREST_MIRROR * NEAREST_MIRROR * vol * vol * at->samples->term->start;
    return mean + gap * (loadings[0] - loadings[1] - mean * gap) / (gap * gap + nearest + 1e-20);
}

/* The control's own deltas have a mean of 0 too, whatever the gammas are taken to be. */
ALWAYS_INLINE void control_deltas(const call *at, const size_t rows[2],
                                  const linear_exposure found[2], const double *gradients,
                                  vec weight)
{
    const cvr_path_plan *plan = at->plan;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        vec gamma = gamma_of(at, rows, p);
        vec sum = {0};
        for (size_t k = 0; k < 2; k++) {
            vec covariance = combine_factors(&plan->brownians[p->brownian],
                                             gradients + k * plan->factors * LANES, LANES);
            sum += (found[k].is_exposed - found[k].chance) * found[k].is_unsecured *
                       delta_of(at, rows[k], p) +
                   gamma * (found[k].is_exposed * move_of(at, p) - found[k].by_size * covariance);
        }
        add_to(at->samples->deltas + p->column * at->sampler->engine.stride + at->lane,
               -weight * sum);
    }
}

static void find_volatilities(exposure_sampler *sampler)
{
    const defaults *state = &sampler->state;
    const cvr_path_plan *plan = &state->netting->to_default;
    const size_t stride = sampler->engine.stride;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        cvr_walk walk = {p, p->asset->vol, .lanes = state->lanes, .stride = stride};
        for (size_t row = state->rows; row < all_rows(state); row++) {
            size_t column = row * state->row_stride + p->column * stride;
            walk.from = state->states + column;
            p->model->volatility(&walk, sampler->step.volatilities + column);
        }
    }
}

void control_margin_step(exposure_sampler *sampler, const tile *samples)
{
    if (!controls_margin_step(samples))
        return;
    const defaults *state = &sampler->state;
    const size_t rows[] = {state->rows - baselines_of(sampler, samples), state->rows - 1};
    double *gradients = sampler->step.gradients;
    call at = {sampler, samples, &state->netting->to_default, .lane = 0};
    find_volatilities(sampler);
    for (size_t i = 0; i < samples->lanes; at.lane = i += LANES) {
        vec time = load(state->times[AT_CALL] + i);
        vec weight = load(sampler->chances + i);
        at.span = load(state->times[AT_DEFAULT] + i) - time;
        at.discount = vec_exp(-sampler->portfolio->book->rate * time);
        if (samples->scenario_states)
            add_to(samples->in_scenario + i, -weight * linearise(&at, 0, gradients).control);
        const linear_exposure found[] = {
            linearise(&at, rows[0], gradients),
            linearise(&at, rows[1], gradients + at.plan->factors * LANES)};
        add_to(samples->baseline + i, -0.5 * weight * (found[0].control + found[1].control));
        control_deltas(&at, rows, found, gradients, 0.5 * weight);
    }
}
