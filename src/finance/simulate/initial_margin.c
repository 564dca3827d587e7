#include "finance/simulate/initial_margin.h"

#include "finance/market/curve.h"

/* A delta is a central difference over this share of the margin period's deviation. No flow is
 * paid within that period of the call, so the difference is out by about a sixth of its square. */
static const double BUMP = 0.01;

enum { BRANCH_ROWS = MOST_ROWS / BRANCHES };

initial_margins make_initial_margins(size_t stride, size_t most_columns, size_t most_brownians,
                                     cvr_arena *arena)
{
    return (initial_margins){
        CVR_NEW(arena, double, stride *PAYOFF_SHARES *BRANCH_ROWS),
        CVR_NEW(arena, double, stride *MOST_ROWS *most_columns),
        CVR_NEW(arena, double, stride * 2 * BRANCH_ROWS * most_brownians),
    };
}

static double deviations_held(const cvr_margin_rule *rule)
{
    return normal_quantile(splat(rule->confidence))[0] * sqrt(rule->period);
}

/* The first half of the rows go up and the rest down, by one tiny step of the process's own model
 * in which one of its Brownian motions moves by `bump`. */
static void bump_rows(const defaults *bumped, size_t stride, const cvr_process *process,
                      size_t which, double bump)
{
    double normals[3 * MOST_LANES] = {0};
    double steps[MOST_LANES];
    double roots[MOST_LANES];
    const size_t lanes = whole_vectors(bumped->lanes);
    const double *times = bumped->times[AT_CALL];
    double vol = process->vols ? 1e-9 : process->asset->vol;
    for (size_t k = 0; process->vols && k < process->vols->count; k++)
        vol = fmax(vol, process->vols->values[k]);
    for (size_t i = 0; i < lanes; i++)
        normals[which * lanes + i] =
            process->vols ? cvr_vol_after(process->vols, times[i]) / vol : 1;
    fill_column(steps, bump * bump, lanes);
    fill_column(roots, bump, lanes);
    for (size_t side = 0; side < 2; side++) {
        double *rows = bumped->states + side * (bumped->rows / 2) * bumped->row_stride;
        process->walk(&(cvr_walk){
            process, vol, .lanes = lanes, .steps = 1, .begin = times, .step = steps,
            .root_step = roots, .normals = normals, .sign = side ? -1 : 1, .rows = bumped->rows / 2,
            .row_stride = bumped->row_stride, .stride = stride,
            .from = rows + process->column * stride, .to = rows + process->column * stride});
    }
}

/* Only a process's own columns are bumped, but a valuation may spread lanes over all of them. */
static void copy_call(const defaults *bumped, const defaults *state, size_t stride)
{
    size_t size = state->rows * state->row_stride;
    for (size_t at = 0; at < 2 * size; at += stride)
        copy_column(bumped->states + at, state->states + AT_CALL * size + at % size, state->lanes);
}

static void add_to_gradients(const initial_margins *margins, const valuer *with,
                             const defaults *bumped, size_t halves, const cvr_brownian *brownian,
                             double bump)
{
    const size_t stride = with->engine->stride;
    const size_t rows = bumped->rows / 2;
    const size_t factors = bumped->netting->to_default.factors;
    for (size_t k = 0; k < halves * rows; k++) {
        const double *up = with->values + (k + k / rows * rows) * stride;
        for (const cvr_loading *on = brownian->loadings; on < brownian->loadings + brownian->count;
             on++)
            for (size_t i = 0; i < bumped->lanes; i += LANES)
                add_to(margins->gradients + (k * factors + on->factor) * stride + i,
                       on->weight / (2 * bump) * (load(up + i) - load(up + rows * stride + i)));
    }
}

static void write_amounts(const initial_margins *margins, const defaults *state, size_t stride,
                          size_t halves, double multiple)
{
    const size_t size = state->netting->to_default.factors * stride;
    for (size_t row = 0; row < state->rows; row++)
        for (size_t i = 0; i < state->lanes; i += LANES) {
            vec squares[PAYOFF_SHARES] = {{0}};
            for (size_t f = row * size + i; f < (row + 1) * size; f += stride) {
                vec first = load(margins->gradients + f);
                vec second = load(margins->gradients + f + (halves - 1) * state->rows * size);
                squares[FIRST_HALF] += first * first;
                squares[SECOND_HALF] += second * second;
                squares[BOTH_HALVES] += 0.25 * (first + second) * (first + second);
            }
            for (size_t from = 0; from < PAYOFF_SHARES; from++)
                store(margins->amounts + (from * state->rows + row) * stride + i,
                      multiple * vec_sqrt(squares[from]));
        }
}

/* A short rate's second Brownian motion moves nothing at once. */
static size_t brownians_of(const cvr_path_plan *plan, size_t p)
{
    const cvr_process *process = &plan->processes[p];
    size_t end = p + 1 < plan->process_count ? process[1].brownian : plan->brownian_count;
    return process->currency ? 1 : end - process->brownian;
}

void find_initial_margins(initial_margins *margins, valuer *with, const defaults *state, int level,
                          const cvr_margin_rule *rule)
{
    const cvr_path_plan *plan = &state->netting->to_default;
    const size_t stride = with->engine->stride;
    const size_t halves = level > 0 ? 2 : 1;
    const double bump = BUMP * sqrt(rule->period);
    defaults bumped = *state;
    bumped.first_branch = AT_CALL;
    bumped.rows *= 2;
    bumped.states = margins->bumped;
    clear_columns(margins->gradients, halves * state->rows * plan->factors, stride, state->lanes);
    for (size_t p = 0; p < plan->process_count && !with->engine->poll->stopped; p++)
        for (size_t which = 0; which < brownians_of(plan, p); which++) {
            const cvr_brownian *brownian = &plan->brownians[plan->processes[p].brownian + which];
            bumped.netting = &state->netting->parts[p];
            if (brownian->count == 0)
                continue;
            copy_call(&bumped, state, stride);
            bump_rows(&bumped, stride, &plan->processes[p], which, bump);
            value_at_default(with, &bumped, level, false);
            add_to_gradients(margins, with, &bumped, halves, brownian, bump);
        }
    write_amounts(margins, state, stride, halves, deviations_held(rule));
}

/* Over a span s the value moves by root(s) deviations, and must pass those held. */
tilted_paths *tilt_past_margin(tilted_paths *paths, const initial_margins *margins,
                               const defaults *state, double side, const cvr_margin_rule *rule,
                               noise_source *noise)
{
    const double furthest = 8;
    const size_t factors = state->netting->to_default.factors;
    const double *gradient = margins->gradients;
    for (size_t i = 0; i < state->lanes; i += LANES) {
        vec square = splat(1e-200);
        for (size_t f = i; f < factors * paths->stride; f += paths->stride)
            square += load(gradient + f) * load(gradient + f);
        vec span = load(state->times[AT_DEFAULT] + i) - load(state->times[AT_CALL] + i);
        vec per_root = 1 / positive_sqrt(vec_max(splat(1e-12), span));
        vec distance = vec_min(splat(furthest), deviations_held(rule) * per_root);
        vec mode = 0.5 * (distance + positive_sqrt(distance * distance + 4));
        vec scale = side * mode * per_root / positive_sqrt(square);
        for (size_t f = i; f < factors * paths->stride; f += paths->stride)
            store(paths->aims + f, scale * load(gradient + f));
    }
    return begin_aimed_tilt(paths, factors, state->lanes, noise);
}
