#include "nested/figures.h"

#include "mlmc/quantile.h"

#include <math.h>

/* The most that sampling may leave in doubt of the chance of passing a VaR, as a share of it. */
static const double TAIL_RESOLUTION = 0.2;
/* An amount that rests on fewer has a variance that cannot be trusted. */
static const double FEWEST_EVENTS = 32;

static double square(double x)
{
    return x * x;
}

static double sampling_variance(const cvr_plan *plan, const cvr_reading *reading)
{
    const int64_t *done = plan->done + cvr_series_of(reading->ladder, reading->start);
    double variance = 0;
    for (size_t l = 0; l < reading->level_count; l++)
        variance += reading->variances[l] / (double)done[l];
    return variance;
}

/* Completes a figure that moves by `gain` times any error in its measure, and by `shift_gain` times
 * a shift in all the standardised losses near `loss`. */
static void find_error(const cvr_solver *solver, cvr_figure *figure, double gain, double loss,
                       double shift_gain)
{
    const cvr_plan *plan = &solver->state.plan;
    cvr_reading *reading = &figure->reading;
    *reading = cvr_read_ladder(solver, figure->measure, figure->point);
    reading->bias *= gain;
    for (size_t l = 0; l < reading->level_count; l++)
        reading->variances[l] *= gain * gain;
    figure->offline_variance =
        square(shift_gain / plan->spread) * cvr_offline_variance(solver, loss);
    size_t base = cvr_series_of(reading->ladder, reading->start);
    double variance =
        sampling_variance(plan, reading) + figure->offline_variance * cvr_offline_share(plan, base);

    double size = fabs(loss + plan->centre / plan->spread) + 1;
    figure->from_problem = shift_gain * solver->problem->traits.relative_bias * size;
    /* A loss that hardly varies takes its quantiles from the round with the worst offline terms. */
    if (plan->deviation < plan->spread && plan->first_adopted > 0)
        figure->from_grid =
            hypot(figure->from_grid, sqrt(figure->offline_variance / (double)plan->first_adopted));
    figure->error = sqrt(variance + square(reading->bias) + square(figure->unseen) +
                         square(figure->from_grid) + square(figure->from_problem));
}

static void read_along(const cvr_ruler *ruler, const double *curve, double *values)
{
    for (size_t i = 0; i < ruler->count; i++)
        values[i] = curve[ruler->points[i]];
}

static double density_at(const cvr_grid *grid, const double *curve, size_t point)
{
    double place = (grid->losses[point] - grid->tail.first) / grid->tail.spacing;
    /* Off the grid: as in a normal tail 4 deviations out, or a power law if there is mass far out.
     */
    if (place < 1 || place > CVR_TAIL_POINTS - 2)
        return 24 / fmax(6, fabs(grid->losses[point])) *
               fmax(0, fmin(curve[point], 1 - curve[point]));
    double values[CVR_TAIL_POINTS];
    read_along(&grid->tail, curve, values);
    double fall = cvr_interpolate(values, CVR_TAIL_POINTS, place - 1) -
                  cvr_interpolate(values, CVR_TAIL_POINTS, place + 1);
    return fabs(fall) / (2 * grid->tail.spacing);
}

cvr_figure cvr_probability_at(const cvr_solver *solver, const double *curve, size_t point)
{
    const cvr_plan *plan = &solver->state.plan;
    cvr_figure figure = {.estimate = fmin(1, fmax(0, curve[point])), .point = point};
    cvr_reading reading = cvr_read_ladder(solver, CVR_EXCEEDS, point);
    size_t base = cvr_series_of(reading.ladder, reading.start);
    double scenarios = (double)plan->done[base] * (double)cvr_shape_of(solver, base).scenarios;
    double events = scenarios * fmin(figure.estimate, 1 - figure.estimate);
    figure.unseen = exp(-events / 2) / scenarios;
    find_error(solver, &figure, 1, solver->grid.losses[point],
               density_at(&solver->grid, curve, point));
    figure.allowed =
        fmax(solver->request.tolerance * figure.estimate, solver->request.absolute_tolerance);
    return figure;
}

typedef struct {
    const cvr_ruler *ruler;
    cvr_crossing crossing;
    double loss;
} quantile;

static quantile quantile_on(const cvr_ruler *ruler, const double *curve, double probability)
{
    double values[CVR_TAIL_POINTS];
    read_along(ruler, curve, values);
    cvr_crossing crossing = cvr_find_crossing(values, ruler->count, probability);
    return (quantile){ruler, crossing, cvr_ruler_loss(ruler, crossing.place)};
}

static quantile find_quantile(const cvr_grid *grid, size_t window, const double *curve,
                              double probability)
{
    quantile near = quantile_on(&grid->windows[window], curve, probability);
    if (near.crossing.found)
        return near;
    quantile far = quantile_on(&grid->tail, curve, probability);
    if (!far.crossing.found)
        far.crossing.error = CVR_TAIL_POINTS;
    return far;
}

/* One over the density, from quantiles far enough apart for the curve's noise to matter little. */
static double sparsity_at(const cvr_grid *grid, size_t window, const double *curve, double tail,
                          double noise)
{
    double odds_ratio = fmax(1.5, 1 + 3 * noise / (tail * (1 - tail)));
    double odds = tail / (1 - tail);
    double low = find_quantile(grid, window, curve, odds / (odds + 1 / odds_ratio)).loss;
    double high = find_quantile(grid, window, curve, odds / (odds + odds_ratio)).loss;
    return fabs(high - low) / (2 * log(odds_ratio) * tail * (1 - tail));
}

static double allowed_in_loss(const cvr_solver *solver, double loss)
{
    const cvr_plan *plan = &solver->state.plan;
    double size = fmax(fabs(plan->centre + plan->spread * loss), plan->deviation);
    return solver->request.tolerance * fmax(size, CVR_NEGLIGIBLE) / plan->spread;
}

static double mean_excess_at(const cvr_solver *solver, const quantile *var)
{
    double values[CVR_TAIL_POINTS];
    for (size_t i = 0; i < var->ruler->count; i++)
        values[i] = cvr_read_ladder(solver, CVR_EXCESS, var->ruler->points[i]).estimate;
    return fmax(0, cvr_interpolate(values, var->ruler->count, var->crossing.place));
}

/* The errors of VaR and ES are first-order, and understated while few scenarios lie beyond VaR. So
 * whatever the tolerance, the chance of lying there is held to a sampling error of its own. */
static cvr_figure tail_guard(const cvr_plan *plan, const cvr_figure *chance, double confidence)
{
    cvr_figure guard = {
        .point = chance->point, .reading = chance->reading, .unseen = chance->unseen};
    guard.reading.bias = 0; /* at an atom no level removes it */
    guard.error = sqrt(sampling_variance(plan, &guard.reading) + square(guard.unseen));
    guard.allowed = TAIL_RESOLUTION * fmax(fmin(confidence, 1 - confidence),
                                           fmin(chance->estimate, 1 - chance->estimate));
    return guard;
}

static void find_var_and_es(const cvr_solver *solver, const double *curve, size_t window,
                            cvr_figure *var, cvr_figure *es, cvr_figure *guard)
{
    double tail = 1 - solver->request.confidences[window];
    quantile found = find_quantile(&solver->grid, window, curve, tail);
    size_t point = found.ruler->points[lround(found.crossing.place)];
    double from_grid = found.crossing.error * found.ruler->spacing;
    *var = (cvr_figure){found.loss, .point = point, .from_grid = from_grid};
    cvr_figure chance = cvr_probability_at(solver, curve, point);
    *guard = tail_guard(&solver->state.plan, &chance, solver->request.confidences[window]);
    double sparsity = sparsity_at(&solver->grid, window, curve, tail, chance.error);
    find_error(solver, var, sparsity, found.loss, 1);
    var->allowed = allowed_in_loss(solver, var->estimate);

    /* VaR minimises x + E[(loss - x)+] / tail, so its own error enters at second order only. */
    *es = (cvr_figure){found.loss + mean_excess_at(solver, &found) / tail, .measure = CVR_EXCESS,
                       .point = point};
    es->from_grid = from_grid * (found.crossing.found ? found.crossing.fall / tail / 4 : 1);
    find_error(solver, es, 1 / tail, es->estimate, 1);
    double reach = fmax(sparsity * tail, var->error);
    /* That adds miss^2 / (2 reach), and a squared normal has a root mean square of sqrt(3). */
    double gain = reach > 0 ? sqrt(3) * var->error / (2 * reach) : 0;
    es->error = hypot(es->error, gain * var->error);
    es->from_grid = hypot(es->from_grid, gain * var->from_grid);
    es->from_problem = hypot(es->from_problem, gain * var->from_problem);
    es->allowed = allowed_in_loss(solver, es->estimate);
}

/* The loss is the known part at the origin, plus whatever the pilot found the inner samples add. */
static void find_constant_figures(const cvr_solver *solver, cvr_figure_set *figures)
{
    const cvr_plan *plan = &solver->state.plan;
    const cvr_request *request = &solver->request;
    bool proved = solver->problem->loss_is_constant;
    cvr_amount loss = cvr_probe_amount(solver, CVR_PROBE_ORIGIN);
    loss.estimate += plan->centre;
    double scenarios = (double)plan->done[CVR_SERIES_PILOT] *
                       (double)cvr_shape_of(solver, CVR_SERIES_PILOT).scenarios;
    for (size_t t = 0; t < request->threshold_count; t++) {
        double margin = loss.estimate - request->thresholds[t] / solver->problem->scale;
        double wrong_side = loss.error > 0 ? 0.5 * erfc(fabs(margin) / loss.error * sqrt(0.5)) : 0;
        figures->items[figures->count++] = (cvr_figure){
            .estimate = margin > 0,
            .error = sqrt(wrong_side) + (proved ? 0 : 1 / scenarios),
            .allowed = margin > 0 ? request->tolerance : request->absolute_tolerance,
        };
    }
    double standard = cvr_standardise(plan, loss.estimate);
    /* Without proof, one more sample might have differed, by the loss's size or else the scale. */
    double size = loss.estimate != 0 ? fabs(loss.estimate) : 1;
    double unseen = proved ? 0 : size / cvr_inner_samples_in(solver, CVR_SERIES_PILOT);
    for (size_t i = 0; i < 2 * request->confidence_count; i++) {
        double tail = 1 - request->confidences[i % request->confidence_count];
        figures->items[figures->count++] =
            (cvr_figure){standard, hypot(loss.error, unseen / tail) / plan->spread,
                         .allowed = allowed_in_loss(solver, standard),
                         .from_problem = unseen / tail / plan->spread};
    }
}

static bool ladders_are_ready(const cvr_solver *solver)
{
    const cvr_plan *plan = &solver->state.plan;
    for (cvr_ladder ladder = 0; ladder < CVR_LADDERS; ladder++) {
        int64_t start = plan->start[ladder] - (plan->start[ladder] > plan->lowest[ladder]);
        if (cvr_ladder_in_use(solver, ladder) &&
            !cvr_level_is_ready(solver, cvr_series_of(ladder, start)))
            return false;
    }
    return plan->stage >= CVR_STAGE_START;
}

bool cvr_find_figures(const cvr_solver *solver, cvr_figure_set *figures)
{
    const cvr_request *request = &solver->request;
    figures->count = 0;
    if (solver->state.plan.loss_is_constant) {
        find_constant_figures(solver, figures);
        return true;
    }
    if (!ladders_are_ready(solver))
        return false;
    for (size_t point = 0; point < solver->grid.count; point++)
        figures->curve[point] = cvr_read_ladder(solver, CVR_EXCEEDS, point).estimate;
    for (size_t t = 0; t < request->threshold_count; t++)
        figures->items[t] = cvr_probability_at(solver, figures->curve, solver->grid.thresholds[t]);
    cvr_figure *vars = figures->items + request->threshold_count;
    size_t count = request->confidence_count;
    for (size_t c = 0; c < count; c++)
        find_var_and_es(solver, figures->curve, c, &vars[c], &vars[count + c],
                        &vars[2 * count + c]);
    figures->count = request->threshold_count + 3 * count;
    return true;
}

static cvr_amount amount_of(const cvr_solver *solver, cvarisk_value value)
{
    double size = fabs(value.estimate);
    return (cvr_amount){value.estimate, value.error,
                        hypot(value.error, size * solver->problem->traits.relative_bias),
                        .allowed = solver->request.tolerance * fmax(size, CVR_NEGLIGIBLE)};
}

cvr_amount cvr_probe_amount(const cvr_solver *solver, size_t probe)
{
    return amount_of(solver, cvr_offline_value(solver, probe));
}

/* What one event, too rare to have been drawn, would have added. */
static double unseen_amount(const cvr_solver *solver, size_t statistic)
{
    const cvr_problem *problem = solver->problem;
    double largest = problem->statistic_bounds[statistic];
    for (size_t i = 0; i < problem->required_statistics; i++)
        largest = fmax(largest, problem->statistic_bounds[i]);
    return fmin(problem->statistic_bounds[statistic],
                largest / cvr_inner_samples_in(solver, CVR_SERIES_OFFLINE));
}

cvr_amount cvr_statistic_amount(const cvr_solver *solver, size_t statistic)
{
    cvarisk_value value = cvr_offline_value(solver, CVR_PROBES + statistic);
    if (solver->problem->statistic_bounds[statistic] == 0)
        return amount_of(solver, value);
    double events = cvr_effective_events(value.estimate, value.error,
                                         (double)solver->state.plan.done[CVR_SERIES_OFFLINE]);
    /* The sums lose the squares of tiny terms. */
    double resolution = value.error == 0 ? fmin(fabs(value.estimate), sqrt(CVR_SUM_GRAIN)) : 0;
    value.error = cvr_widened_error(value.estimate, value.error) + resolution +
                  exp(-events) * unseen_amount(solver, statistic);
    cvr_amount amount = amount_of(solver, value);
    amount.is_rare = events < FEWEST_EVENTS;
    return amount;
}

double cvr_amount_ratio(const cvr_amount *amount)
{
    return fmax(amount->error / amount->allowed, amount->is_rare ? 2 : 0);
}
