#include "finance/simulate/margin_step.h"

#include "finance/simulate/coupled_rows.h"

/* In deviations of the step. Further off, the linear exposure is too rare to make up for its mean.
 */
static const double FURTHEST = 2.5;
/* Rows that end this near, in deviations at the horizon, tell little of a gamma. */
static const double NEAREST_ROWS = 0.2;

/* One vector of lanes at the margin call. Values are from the side that stands to lose. */
typedef struct {
    const exposure_sampler *sampler;
    const tile *samples;
    const cvr_path_plan *plan;
    size_t lane;
    vec span;
    vec discount;
} call;

/* A row's value from the call to default, to first order. Its slopes are in step.gradient. */
typedef struct {
    vec move;
    vec deviation;
} linear_step;

/* (What is owed at the call + the move)+. */
typedef struct {
    vec control;    /* that less its mean */
    vec is_exposed; /* 1 or 0 */
    vec by_value;   /* the control's slope in the value at the call */
    vec density;    /* of the move, where the exposure begins */
} linear_exposure;

ALWAYS_INLINE size_t place_of(const call *at, size_t row, const cvr_process *process)
{
    const defaults *state = &at->sampler->state;
    return (state->rows + row) * state->row_stride + process->column * at->sampler->engine.stride +
           at->lane;
}

ALWAYS_INLINE vec value_of(const call *at, size_t row, size_t half)
{
    const defaults *state = &at->sampler->state;
    const size_t place = (half * all_rows(state) + state->rows + row) * at->sampler->engine.stride;
    return at->samples->term->side * load(at->sampler->valuation.values + place + at->lane);
}

ALWAYS_INLINE vec delta_of(const call *at, size_t row, const cvr_process *process)
{
    return at->samples->term->side *
           load(at->sampler->valuation.deltas + place_of(at, row, process));
}

/* The value's slope in the process's Brownian motion. */
ALWAYS_INLINE vec loading_of(const call *at, size_t row, const cvr_process *process)
{
    return delta_of(at, row, process) *
           load(at->sampler->step.volatilities + place_of(at, row, process));
}

ALWAYS_INLINE vec move_of(const call *at, const cvr_process *process)
{
    return load(at->sampler->step.moves + process->brownian * at->sampler->engine.stride +
                at->lane);
}

ALWAYS_INLINE linear_step linearise(const call *at, size_t row)
{
    const cvr_path_plan *plan = at->plan;
    double *gradient = at->sampler->step.gradient;
    vec move = {0};
    fill_column(gradient, 0, plan->factors * LANES);
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        const cvr_brownian *own = &plan->brownians[p->brownian];
        vec loading = loading_of(at, row, p);
        move += loading * move_of(at, p);
        for (const cvr_loading *on = own->loadings; on < own->loadings + own->count; on++)
            add_to(gradient + on->factor * LANES, on->weight * loading);
    }
    vec variance = {0};
    for (size_t f = 0; f < plan->factors * LANES; f += LANES)
        variance += load(gradient + f) * load(gradient + f);
    return (linear_step){move, positive_sqrt(vec_max(splat(1e-200), at->span * variance))};
}

ALWAYS_INLINE linear_exposure expose(const call *at, linear_step step, vec value)
{
    const cvr_margin_rule *rule = &at->samples->term->margin;
    vec unsecured =
        vec_max(-rule->post_above * at->discount, vec_min(rule->call_above * at->discount, value));
    vec owed = unsecured - rule->independent_amount * at->discount;
    vec distance = vec_min(splat(20), vec_max(splat(-20), owed / step.deviation));
    vec counts = if_positive(distance + FURTHEST, splat(1));
    vec height = bell(distance);
    vec chance = counts * normal_tail(-distance, height);
    vec density = counts * NORMAL_PEAK * height;
    vec is_exposed = if_positive(owed + step.move, counts);
    return (linear_exposure){
        is_exposed * (owed + step.move) - (owed * chance + step.deviation * density), is_exposed,
        if_less(splat(0), vec_abs(value - unsecured), splat(0), is_exposed - chance),
        density / step.deviation};
}

/* A loading's slope in the log of its spot, from how the last two rows differ. Failing that, it is
 * taken to be in proportion to the spot. */
ALWAYS_INLINE vec gamma_of(const call *at, const cvr_process *process)
{
    const defaults *state = &at->sampler->state;
    const size_t rows[] = {state->rows > 1 ? state->rows - 2 : 0, state->rows - 1};
    vec first = load(state->states + place_of(at, rows[0], process));
    vec second = load(state->states + place_of(at, rows[1], process));
    vec gap = 2 * (first - second) / (first + second + 1e-200);
    vec loadings[] = {loading_of(at, rows[0], process), loading_of(at, rows[1], process)};
    vec mean = 0.5 * (loadings[0] + loadings[1]);
    const double nearest = NEAREST_ROWS * process->asset->vol;
    return mean + gap * (loadings[0] - loadings[1] - mean * gap) /
                      (gap * gap + nearest * nearest * at->samples->term->start + 1e-20);
}

/* The control's own deltas have a mean of 0 too, whatever the gammas are taken to be. */
ALWAYS_INLINE void control_deltas(const call *at, size_t row, const linear_exposure *found,
                                  vec weight)
{
    const cvr_path_plan *plan = at->plan;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        vec covariance = at->span * combine_factors(&plan->brownians[p->brownian],
                                                    at->sampler->step.gradient, LANES);
        vec by_loading = found->is_exposed * move_of(at, p) - found->density * covariance;
        add_to(at->samples->deltas + p->column * at->sampler->engine.stride + at->lane,
               -weight * (found->by_value * delta_of(at, row, p) + by_loading * gamma_of(at, p)));
    }
}

/* Fine less coarse, as the exposure is. All three take the fine row's step. */
ALWAYS_INLINE vec correction_of(const call *at, size_t row, linear_step step)
{
    const size_t coarse = at->sampler->state.rows / 2 + row;
    return expose(at, step, 0.5 * (value_of(at, row, 0) + value_of(at, row, 1))).control -
           0.5 * (expose(at, step, value_of(at, coarse, 0)).control +
                  expose(at, step, value_of(at, coarse, 1)).control);
}

ALWAYS_INLINE void control_row(const call *at, size_t row)
{
    const tile *samples = at->samples;
    const bool is_baseline = row > 0 || !samples->scenario_states;
    double *output = (is_baseline ? samples->baseline : samples->in_scenario) + at->lane;
    const vec weight = load(at->sampler->chances + at->lane) *
                       ratio_of(at->sampler, samples, row, at->lane) *
                       (is_baseline ? 1 / (double)baselines_of(at->sampler, samples) : 1);
    const linear_step step = linearise(at, row);
    if (samples->level > 0) {
        add_to(output, -weight * correction_of(at, row, step));
        return;
    }
    const linear_exposure found = expose(at, step, value_of(at, row, 0));
    add_to(output, -weight * found.control);
    if (is_baseline && samples->with_deltas)
        control_deltas(at, row, &found, weight);
}

static void find_volatilities(exposure_sampler *sampler, size_t rows)
{
    const defaults *state = &sampler->state;
    const cvr_path_plan *plan = &state->netting->to_default;
    const size_t stride = sampler->engine.stride;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        cvr_walk walk = {p, p->asset->vol, .lanes = state->lanes, .stride = stride};
        for (size_t row = state->rows; row < state->rows + rows; row++) {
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
    const size_t variants = variants_of(sampler, samples);
    call at = {sampler, samples, &state->netting->to_default, .lane = 0};
    find_volatilities(sampler, variants);
    for (; at.lane < samples->lanes; at.lane += LANES) {
        vec time = load(state->times[AT_CALL] + at.lane);
        at.span = load(state->times[AT_DEFAULT] + at.lane) - time;
        at.discount = vec_exp(-sampler->portfolio->book->rate * time);
        for (size_t row = 0; row < variants; row++)
            control_row(&at, row);
    }
    if (couples_rows(samples) && samples->with_deltas)
        couple_deltas(sampler, samples);
}
