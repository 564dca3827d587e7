#include "nested/figures/figures.h"

#include "mlmc/quantile.h"

#include <math.h>

/* The most that sampling may leave in doubt of the chance of passing a VaR, as a share of it. */
static const double TAIL_RESOLUTION = 0.2;

static double square(double x)
{
    return x * x;
}

static double sampling_variance(const cvr_plan *plan, const cvr_reading *reading)
{
    const int64_t *done = plan->done + cvr_series_of(reading->hierarchy, reading->start);
    double variance = 0;
    for (size_t l = 0; l < reading->level_count; l++)
        variance += reading->variances[l] / (double)done[l];
    return variance;
}

/* Completes a figure that moves by `gain` times any error in its measure, and by `shift_gain` times
 * a shift in all the standardised losses near `loss`. */
static void find_error(const cvr_estimation *estimation, cvr_figure *figure, double gain,
                       double loss, double shift_gain)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_reading *reading = &figure->reading;
    *reading = cvr_read_hierarchy(estimation, figure->measure, figure->point);
    reading->bias *= gain;
    for (size_t l = 0; l < reading->level_count; l++)
        reading->variances[l] *= gain * gain;
    figure->offline_variance =
        square(shift_gain / plan->pilot.loss_scale) * cvr_offline_variance(estimation, loss);
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    double variance =
        sampling_variance(plan, reading) + figure->offline_variance * cvr_offline_share(plan, base);

    double size = fabs(loss + plan->pilot.centre / plan->pilot.loss_scale) + 1;
    figure->from_problem = shift_gain * estimation->problem->traits.relative_bias * size;
    /* A loss that hardly varies takes its quantiles from the round with the worst offline means. */
    if (plan->pilot.deviation < plan->pilot.loss_scale && plan->offline.first_adopted > 0)
        figure->from_grid = hypot(figure->from_grid, sqrt(figure->offline_variance /
                                                          (double)plan->offline.first_adopted));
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

cvr_figure cvr_probability_at(const cvr_estimation *estimation, const double *curve, size_t point)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_figure figure = {.estimate = fmin(1, fmax(0, curve[point])), .point = point};
    cvr_reading reading = cvr_read_hierarchy(estimation, CVR_EXCEEDS, point);
    size_t base = cvr_series_of(reading.hierarchy, reading.start);
    double scenarios = (double)plan->done[base] * (double)cvr_shape_of(estimation, base).scenarios;
    double events = scenarios * fmin(figure.estimate, 1 - figure.estimate);
    figure.unseen = exp(-events / 2) / scenarios;
    find_error(estimation, &figure, 1, estimation->grid.losses[point],
               density_at(&estimation->grid, curve, point));
    figure.allowed = fmax(estimation->request.tolerance * figure.estimate,
                          estimation->request.absolute_tolerance);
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

double cvr_allowed_in_loss(const cvr_estimation *estimation, double loss)
{
    const cvr_plan *plan = &estimation->state.plan;
    double size =
        fmax(fabs(plan->pilot.centre + plan->pilot.loss_scale * loss), plan->pilot.deviation);
    return estimation->request.tolerance * fmax(size, CVR_NEGLIGIBLE) / plan->pilot.loss_scale;
}

typedef struct {
    double size;   /* E[(loss - VaR)+] */
    double chance; /* of a loss beyond VaR, by how fast that size falls */
} excess_reading;

static excess_reading excess_at(const cvr_estimation *estimation, const quantile *var)
{
    const cvr_ruler *ruler = var->ruler;
    double values[CVR_TAIL_POINTS];
    for (size_t i = 0; i < ruler->count; i++)
        values[i] = cvr_read_hierarchy(estimation, CVR_EXCESS, ruler->points[i]).estimate;
    size_t cell = (size_t)fmin(var->crossing.place, (double)ruler->count - 2);
    return (excess_reading){fmax(0, cvr_interpolate(values, ruler->count, var->crossing.place)),
                            (values[cell] - values[cell + 1]) / ruler->spacing};
}

/* A noisy curve can fall steeply by chance. Until it is smooth, it is taken to fall no faster than
 * an exponential tail of the same mean excess. Less than `tail` lies beyond a VaR that is too high,
 * so that mean is over the chance that does. */
static double least_sparsity(double tail, excess_reading excess, double noise)
{
    const double rough = 0.125;
    double mean_excess = excess.size / fmin(tail, fmax(excess.chance, tail / 2));
    return fmin(1, noise / (rough * fmin(tail, 1 - tail))) * mean_excess / tail;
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

static void find_var_and_es(const cvr_estimation *estimation, const double *curve, size_t window,
                            cvr_figure *var, cvr_figure *es, cvr_figure *guard)
{
    double tail = 1 - estimation->request.confidences[window];
    quantile found = find_quantile(&estimation->grid, window, curve, tail);
    size_t point = found.ruler->points[lround(found.crossing.place)];
    double from_grid = found.crossing.error * found.ruler->spacing;
    *var = (cvr_figure){found.loss, .point = point, .from_grid = from_grid};
    cvr_figure chance = cvr_probability_at(estimation, curve, point);
    *guard = tail_guard(&estimation->state.plan, &chance, estimation->request.confidences[window]);
    excess_reading excess = excess_at(estimation, &found);
    double sparsity = fmax(sparsity_at(&estimation->grid, window, curve, tail, chance.error),
                           least_sparsity(tail, excess, chance.error));
    find_error(estimation, var, sparsity, found.loss, 1);
    var->allowed = cvr_allowed_in_loss(estimation, var->estimate);

    /* VaR minimises x + E[(loss - x)+] / tail, so its own error enters at second order only. */
    *es = (cvr_figure){found.loss + excess.size / tail, .measure = CVR_EXCESS, .point = point};
    es->from_grid = from_grid * (found.crossing.found ? found.crossing.fall / tail / 4 : 1);
    find_error(estimation, es, 1 / tail, es->estimate, 1);
    double reach = fmax(sparsity * tail, var->error);
    /* That adds miss^2 / (2 reach), and a squared normal has a root mean square of sqrt(3). */
    double gain = reach > 0 ? sqrt(3) * var->error / (2 * reach) : 0;
    es->error = hypot(es->error, gain * var->error);
    es->from_grid = hypot(es->from_grid, gain * var->from_grid);
    es->from_problem = hypot(es->from_problem, gain * var->from_problem);
    es->allowed = cvr_allowed_in_loss(estimation, es->estimate) /
                  (1 + estimation->state.plan.contributions.es_margins[window]);
}

/* The loss is the known part at the origin, plus whatever the pilot found the inner samples add. */
static void find_constant_figures(const cvr_estimation *estimation, cvr_figure_set *figures)
{
    const cvr_plan *plan = &estimation->state.plan;
    const cvr_request *request = &estimation->request;
    bool proved = estimation->problem->loss_is_constant;
    cvr_amount loss = cvr_probe_amount(estimation, CVR_PROBE_ORIGIN);
    loss.estimate += plan->pilot.centre;
    double scenarios = (double)plan->done[CVR_SERIES_PILOT] *
                       (double)cvr_shape_of(estimation, CVR_SERIES_PILOT).scenarios;
    for (size_t t = 0; t < request->threshold_count; t++) {
        double margin = loss.estimate - request->thresholds[t] / estimation->problem->scale;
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
    double unseen = proved ? 0 : size / cvr_inner_samples_in(estimation, CVR_SERIES_PILOT);
    for (size_t i = 0; i < 2 * request->confidence_count; i++) {
        double tail = 1 - request->confidences[i % request->confidence_count];
        figures->items[figures->count++] =
            (cvr_figure){standard, hypot(loss.error, unseen / tail) / plan->pilot.loss_scale,
                         .allowed = cvr_allowed_in_loss(estimation, standard),
                         .from_problem = unseen / tail / plan->pilot.loss_scale};
    }
}

static bool hierarchies_are_ready(const cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    for (cvr_hierarchy hierarchy = 0; hierarchy < CVR_HIERARCHIES; hierarchy++) {
        int64_t start = plan->levels.start[hierarchy] -
                        (plan->levels.start[hierarchy] > plan->levels.lowest[hierarchy]);
        if (cvr_hierarchy_in_use(estimation, hierarchy) &&
            !cvr_level_is_ready(estimation, cvr_series_of(hierarchy, start)))
            return false;
    }
    return plan->stage >= CVR_STAGE_START;
}

bool cvr_find_figures(const cvr_estimation *estimation, cvr_figure_set *figures)
{
    const cvr_request *request = &estimation->request;
    figures->count = 0;
    if (estimation->state.plan.pilot.loss_is_constant) {
        find_constant_figures(estimation, figures);
        return true;
    }
    if (!hierarchies_are_ready(estimation))
        return false;
    for (size_t point = 0; point < estimation->grid.count; point++)
        figures->curve[point] = cvr_read_hierarchy(estimation, CVR_EXCEEDS, point).estimate;
    for (size_t t = 0; t < request->threshold_count; t++)
        figures->items[t] =
            cvr_probability_at(estimation, figures->curve, estimation->grid.thresholds[t]);
    cvr_figure *vars = figures->items + request->threshold_count;
    size_t count = request->confidence_count;
    for (size_t c = 0; c < count; c++)
        find_var_and_es(estimation, figures->curve, c, &vars[c], &vars[count + c],
                        &vars[2 * count + c]);
    figures->count = request->threshold_count + 3 * count;
    return true;
}

double cvr_error_ratio(const cvr_estimation *estimation, const cvr_figure_set *figures)
{
    double ratio = 0;
    for (size_t i = 0; i < figures->count; i++)
        ratio = fmax(ratio, figures->items[i].error / figures->items[i].allowed);
    for (size_t i = 0; i < estimation->problem->required_statistics; i++) {
        cvr_amount amount = cvr_statistic_amount(estimation, i);
        ratio = fmax(ratio, cvr_amount_ratio(&amount));
    }
    return ratio;
}
