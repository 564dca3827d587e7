/* What the solver tells the outside: progress, and results in the problem's own units. */
#include "nested/planning.h"

#include <math.h>
#include <stdio.h>

static const char *estimator_of(const cvr_solver *solver)
{
    const cvr_plan *plan = &solver->state.plan;
    bool chosen = plan->stage >= CVR_STAGE_START;
    return cvr_estimator_name(chosen ? (cvr_estimator)plan->estimator : solver->request.estimator);
}

static bool has_statistics(const cvr_solver *solver)
{
    return solver->state.plan.adopted > 0;
}

static bool find_figures(const cvr_solver *solver, cvr_figure_set *figures)
{
    figures->count = 0;
    return (has_statistics(solver) || !solver->problem->offline) &&
           cvr_find_figures(solver, figures);
}

static void count_work(const cvr_solver *solver, uint64_t *inner_samples, double *work)
{
    const cvr_plan *plan = &solver->state.plan;
    *inner_samples = (uint64_t)plan->retired_samples;
    *work = plan->retired_work;
    for (size_t series = 0; series < CVR_SERIES_COUNT; series++) {
        if (plan->done[series] == 0)
            continue;
        *inner_samples += (uint64_t)cvr_inner_samples_in(solver, series);
        *work += (double)plan->done[series] * cvr_chunk_cost(solver, series);
    }
}

cvr_outlook cvr_solver_outlook(cvr_solver *solver)
{
    const cvr_plan *plan = &solver->state.plan;
    cvr_figure_set figures;
    cvr_outlook outlook = {
        .stage = plan->stage == CVR_STAGE_SAMPLING ? "sampling" : "pilot",
        .estimator = estimator_of(solver),
        .has_figures = find_figures(solver, &figures),
    };
    count_work(solver, &outlook.inner_samples, &outlook.work_done);
    outlook.work_left = cvr_work_left(solver, &figures);
    if (!outlook.has_figures)
        return outlook;
    for (size_t i = 0; i < figures.count; i++)
        outlook.error_ratio =
            fmax(outlook.error_ratio, figures.items[i].error / figures.items[i].allowed);
    for (size_t i = 0; i < solver->problem->required_statistics; i++) {
        cvr_amount amount = cvr_statistic_amount(solver, i);
        outlook.error_ratio = fmax(outlook.error_ratio, cvr_amount_ratio(&amount));
    }
    outlook.first_level = (int)plan->start[cvr_ladder_for(plan, CVR_EXCEEDS)];
    outlook.last_level = (int)plan->top[cvr_ladder_for(plan, CVR_EXCEEDS)];
    return outlook;
}

bool cvr_solver_statistic(const cvr_solver *solver, size_t index, cvarisk_value *value)
{
    if (!has_statistics(solver))
        return false;
    cvr_amount amount = cvr_statistic_amount(solver, index);
    *value = (cvarisk_value){amount.estimate * solver->problem->scale,
                             amount.error * solver->problem->scale};
    return true;
}

static double loss_of(const cvr_solver *solver, double standardised)
{
    const cvr_plan *plan = &solver->state.plan;
    return solver->problem->scale * (plan->centre + plan->spread * standardised);
}

static cvarisk_figures copy_figures(const cvr_solver *solver, const cvr_figure *from,
                                    const double *at, size_t count, bool are_losses,
                                    cvr_arena *arena)
{
    cvarisk_figure *items = CVR_NEW(arena, cvarisk_figure, count);
    double unit = solver->problem->scale * solver->state.plan.spread;
    for (size_t i = 0; items && i < count; i++)
        items[i] = are_losses ? (cvarisk_figure){at[i], loss_of(solver, from[i].estimate),
                                                 unit * from[i].error}
                              : (cvarisk_figure){at[i], from[i].estimate, from[i].error};
    return (cvarisk_figures){items ? count : 0, items};
}

static cvarisk_figures tail_curve(const cvr_solver *solver, const double *curve, cvr_arena *arena)
{
    cvarisk_figure *items = CVR_NEW(arena, cvarisk_figure, CVR_TAIL_POINTS);
    for (size_t i = 0; items && i < CVR_TAIL_POINTS; i++) {
        size_t point = solver->grid.tail.points[i];
        cvr_figure figure = cvr_probability_at(solver, curve, point);
        items[i] = (cvarisk_figure){loss_of(solver, solver->grid.losses[point]), figure.estimate,
                                    figure.error};
    }
    return (cvarisk_figures){items ? CVR_TAIL_POINTS : 0, items};
}

static cvarisk_level describe_level(const cvr_solver *solver, size_t series, size_t point,
                                    bool is_start)
{
    cvr_moments fine = cvr_level_moments(solver, series, CVR_FINE, CVR_EXCEEDS, point);
    cvr_moments term =
        is_start ? fine : cvr_level_moments(solver, series, CVR_CORRECTION, CVR_EXCEEDS, point);
    cvr_shape shape = cvr_shape_of(solver, series);
    cvarisk_level row = {
        .level = shape.level,
        .samples = solver->state.plan.done[series] * (int64_t)shape.scenarios,
        .mean = term.mean,
        .variance = term.variance,
        .kurtosis = term.kurtosis,
        .cost = cvr_chunk_cost(solver, series) / (double)shape.scenarios,
        .inner_samples = cvr_inner_samples_in(solver, series) / fine.samples,
        .fine_mean = fine.mean,
        .fine_variance = fine.variance,
    };
    if (!is_start) {
        cvr_moments below = cvr_level_moments(solver, series - 1, CVR_FINE, CVR_EXCEEDS, point);
        double errors = cvr_standard_error(&fine) + cvr_standard_error(&term) +
                        cvr_standard_error(&below) + 1 / fine.samples;
        row.consistency = fabs(fine.mean - term.mean - below.mean) / (3 * errors);
    }
    return row;
}

static cvarisk_rates fit_rates(const cvarisk_level *corrections, size_t count)
{
    /* The first levels are not yet on trend, so only the later ones count. */
    size_t skipped = count > 4 ? (count - 3) / 2 : 0;
    double columns[3][CVR_MAX_LEVEL];
    count -= skipped;
    for (size_t l = 0; l < count; l++) {
        columns[0][l] = corrections[skipped + l].mean;
        columns[1][l] = corrections[skipped + l].variance;
        columns[2][l] = corrections[skipped + l].cost;
    }
    return (cvarisk_rates){0 - cvr_growth_rate(columns[0], count),
                           0 - cvr_growth_rate(columns[1], count),
                           cvr_growth_rate(columns[2], count)};
}

static void describe_levels(const cvr_solver *solver, const cvr_figure *first_figure,
                            cvr_arena *arena, cvarisk_results *results)
{
    const cvr_reading *reading = &first_figure->reading;
    cvarisk_level *rows = CVR_NEW(arena, cvarisk_level, reading->level_count);
    if (!rows)
        return;
    size_t base = cvr_series_of(reading->ladder, reading->start);
    for (size_t l = 0; l < reading->level_count; l++) {
        rows[l] = describe_level(solver, base + l, first_figure->point, l == 0);
        if (l > 0)
            rows[l - 1].start_ratio = cvr_start_ratio(rows[l - 1].fine_variance * rows[l - 1].cost,
                                                      rows[l].variance * rows[l].cost,
                                                      rows[l].fine_variance * rows[l].cost);
    }
    results->levels = rows;
    results->level_count = reading->level_count;
    results->rates = fit_rates(rows + 1, reading->level_count - 1);
    results->level_threshold = solver->request.threshold_count > 0
                                   ? solver->request.thresholds[0]
                                   : loss_of(solver, solver->grid.losses[first_figure->point]);
}

void cvr_solver_results(cvr_solver *solver, cvr_arena *arena, cvarisk_results *results)
{
    const cvr_request *request = &solver->request;
    const cvr_plan *plan = &solver->state.plan;
    (void)snprintf(results->estimator, sizeof results->estimator, "%s", estimator_of(solver));
    results->tolerance = request->tolerance;
    results->loss_deviation = plan->deviation * solver->problem->scale;
    count_work(solver, &results->inner_samples, &results->work);
    cvr_figure_set figures;
    if (!find_figures(solver, &figures))
        return;
    const cvr_figure *vars = figures.items + request->threshold_count;
    size_t count = request->confidence_count;
    results->probability = copy_figures(solver, figures.items, request->thresholds,
                                        request->threshold_count, false, arena);
    results->var = copy_figures(solver, vars, request->confidences, count, true, arena);
    results->es = copy_figures(solver, vars + count, request->confidences, count, true, arena);
    if (plan->loss_is_constant)
        return;
    if (plan->estimator != CVR_ESTIMATOR_ADAPTIVE)
        results->tail = tail_curve(solver, figures.curve, arena);
    describe_levels(solver, figures.items, arena, results);
}
