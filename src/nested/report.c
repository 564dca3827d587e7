#include "nested/report.h"

#include "nested/figures/ancillary.h"
#include "nested/planner/allocation.h"
#include "nested/planner/contributions.h"

#include <math.h>
#include <stdio.h>

static const double LEAST_DOUBT = 0.1;

static const char *estimator_of(const cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    bool chosen = plan->stage >= CVR_STAGE_START;
    return cvr_estimator_name(chosen ? (cvr_estimator)plan->estimator
                                     : estimation->request.estimator);
}

static bool has_statistics(const cvr_estimation *estimation)
{
    return estimation->state.plan.offline.adopted > 0;
}

static bool find_figures(const cvr_estimation *estimation, cvr_figure_set *figures)
{
    figures->count = 0;
    return (has_statistics(estimation) || !estimation->problem->offline) &&
           cvr_find_figures(estimation, figures);
}

static double all_work_done(const cvr_estimation *estimation)
{
    return cvr_work_done(estimation) + (double)estimation->state.plan.done[CVR_SERIES_ANCILLARY] *
                                           cvr_chunk_cost(estimation, CVR_SERIES_ANCILLARY);
}

static const char *activity_of(const cvr_plan *plan)
{
    if (plan->stage <= CVR_STAGE_SURVEY)
        return "surveying";
    if (plan->stage == CVR_STAGE_SAMPLING)
        return "sampling";
    if (plan->done[CVR_SERIES_OFFLINE] < plan->target[CVR_SERIES_OFFLINE])
        return "valuing";
    return plan->stage == CVR_STAGE_START ? "deepening" : "scaling";
}

/* The share by which a forecast of the whole run may be out. It rests on the levels' variances. */
static double doubt_of_forecast(const cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    const cvr_hierarchy hierarchy = cvr_hierarchy_for(plan, CVR_EXCEEDS);
    const size_t base = cvr_series_of(hierarchy, plan->levels.start[hierarchy]);
    if (plan->done[base] == 0)
        return LEAST_DOUBT;
    return LEAST_DOUBT +
           0.3 * (double)cvr_fewest_chunks(estimation, base) / (double)plan->done[base];
}

/* All but one at most, whose work is then about that of the last. */
static bool levels_are_known(const cvr_figure_set *figures)
{
    for (size_t i = 0; i < figures->count; i++)
        if (figures->items[i].reading.bias > 0.8 * figures->items[i].allowed)
            return false;
    return true;
}

/* What lies beyond this round comes from variances that err on the safe side. A forecast is of no
 * use while the start may yet move, nor once what is left is less than its doubt. */
static void forecast(const cvr_estimation *estimation, const cvr_figure_set *figures,
                     const cvr_contributions_outlook *parts, cvr_outlook *outlook)
{
    const double usual_share = 0.85;
    const double furthest = 4;
    double asked_for = cvr_work_to_reach(estimation, (const double[CVR_SERIES_COUNT]){0});
    double beyond = fmax(0, outlook->work_left + parts->work - asked_for);
    outlook->work_left = asked_for + usual_share * beyond;
    if (!parts->is_known || !levels_are_known(figures) ||
        (estimation->state.plan.stage < CVR_STAGE_SAMPLING && beyond > asked_for / 2))
        return;
    if (outlook->work_left < LEAST_DOUBT * outlook->work_done)
        outlook->activity = "finishing";
    outlook->has_forecast =
        outlook->work_left > doubt_of_forecast(estimation) * outlook->work_done &&
        beyond < fmax(furthest * outlook->work_done, asked_for / 2);
}

cvr_outlook cvr_report_outlook(const cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    cvr_figure_set figures;
    cvr_outlook outlook = {
        .stage = plan->stage == CVR_STAGE_SAMPLING ? "sampling" : "pilot",
        .activity = activity_of(plan),
        .estimator = estimator_of(estimation),
        .has_figures = find_figures(estimation, &figures),
    };
    outlook.inner_samples = (uint64_t)cvr_inner_samples_done(estimation);
    outlook.work_done = all_work_done(estimation);
    outlook.work_left = cvr_work_left(estimation, &figures);
    outlook.work_left += estimation->ancillary.header[CVR_WORK_TO_COME];
    if (!outlook.has_figures)
        return outlook;
    const cvr_contributions_outlook parts = cvr_foresee_contributions(estimation, &figures);
    forecast(estimation, &figures, &parts, &outlook);
    outlook.error_ratio = fmax(cvr_error_ratio(estimation, &figures), parts.error_ratio);
    outlook.first_level = (int)plan->levels.start[cvr_hierarchy_for(plan, CVR_EXCEEDS)];
    outlook.last_level = (int)plan->levels.top[cvr_hierarchy_for(plan, CVR_EXCEEDS)];
    return outlook;
}

bool cvr_report_statistic(const cvr_estimation *estimation, size_t index, cvarisk_value *value)
{
    if (!has_statistics(estimation))
        return false;
    cvr_amount amount = cvr_statistic_amount(estimation, index);
    *value = (cvarisk_value){amount.estimate * estimation->problem->scale,
                             amount.error * estimation->problem->scale};
    return true;
}

bool cvr_report_ancillary(const cvr_estimation *estimation, cvarisk_value *values, double *worst)
{
    const cvr_ancillary_figure *figures = cvr_find_ancillary_figures(estimation);
    *worst = 0;
    for (size_t f = 0; f < estimation->ancillary.figure_count; f++) {
        if (!figures[f].total.is_known)
            return false;
        if (values)
            values[f] = (cvarisk_value){figures[f].total.mean, figures[f].error};
        *worst = fmax(*worst, figures[f].scale > 0 ? figures[f].error / figures[f].scale : 0);
    }
    return estimation->ancillary.figure_count > 0;
}

bool cvr_report_contributions(const cvr_estimation *estimation, cvarisk_value *values)
{
    const cvr_plan *plan = &estimation->state.plan;
    size_t count = estimation->request.confidence_count;
    double unit = estimation->problem->scale * plan->pilot.loss_scale;
    cvr_figure_set figures;
    if (plan->done[CVR_SERIES_CONTRIBUTIONS] == 0 || !find_figures(estimation, &figures))
        return false;
    for (size_t c = 0; c < count; c++) {
        cvr_tail_reading tail;
        if (!cvr_read_tail(estimation, &figures, c, &tail))
            return false;
        for (size_t part = 0; part < estimation->problem->part_count; part++) {
            cvr_contribution found = cvr_contribution_of(&tail, part);
            values[part * count + c] = (cvarisk_value){unit * found.estimate, unit * found.error};
        }
    }
    return true;
}

static double loss_of(const cvr_estimation *estimation, double standardised)
{
    const cvr_plan *plan = &estimation->state.plan;
    return estimation->problem->scale *
           (plan->pilot.centre + plan->pilot.loss_scale * standardised);
}

static cvarisk_figures copy_figures(const cvr_estimation *estimation, const cvr_figure *from,
                                    const double *at, size_t count, bool are_losses,
                                    cvr_arena *arena)
{
    cvarisk_figure *items = CVR_NEW(arena, cvarisk_figure, count);
    double unit = estimation->problem->scale * estimation->state.plan.pilot.loss_scale;
    for (size_t i = 0; items && i < count; i++)
        items[i] = are_losses ? (cvarisk_figure){at[i], loss_of(estimation, from[i].estimate),
                                                 unit * from[i].error}
                              : (cvarisk_figure){at[i], from[i].estimate, from[i].error};
    return (cvarisk_figures){items ? count : 0, items};
}

static cvarisk_figures tail_curve(const cvr_estimation *estimation, const double *curve,
                                  cvr_arena *arena)
{
    cvarisk_figure *items = CVR_NEW(arena, cvarisk_figure, CVR_TAIL_POINTS);
    for (size_t i = 0; items && i < CVR_TAIL_POINTS; i++) {
        size_t point = estimation->grid.tail.points[i];
        cvr_figure figure = cvr_probability_at(estimation, curve, point);
        items[i] = (cvarisk_figure){loss_of(estimation, estimation->grid.losses[point]),
                                    figure.estimate, figure.error};
    }
    return (cvarisk_figures){items ? CVR_TAIL_POINTS : 0, items};
}

static cvarisk_level describe_level(const cvr_estimation *estimation, size_t series, size_t point,
                                    bool is_start)
{
    cvr_moments fine = cvr_level_moments(estimation, series, CVR_FINE, CVR_EXCEEDS, point);
    cvr_moments summand =
        is_start ? fine : cvr_level_moments(estimation, series, CVR_CORRECTION, CVR_EXCEEDS, point);
    cvr_shape shape = cvr_shape_of(estimation, series);
    cvarisk_level row = {
        .level = shape.level,
        .samples = estimation->state.plan.done[series] * (int64_t)shape.scenarios,
        .mean = summand.mean,
        .variance = summand.variance,
        .kurtosis = summand.kurtosis,
        .cost = cvr_chunk_cost(estimation, series) / (double)shape.scenarios,
        .inner_samples = cvr_inner_samples_in(estimation, series) / fine.samples,
        .fine_mean = fine.mean,
        .fine_variance = fine.variance,
    };
    if (!is_start) {
        cvr_moments below = cvr_level_moments(estimation, series - 1, CVR_FINE, CVR_EXCEEDS, point);
        double errors = cvr_standard_error(&fine) + cvr_standard_error(&summand) +
                        cvr_standard_error(&below) + 1 / fine.samples;
        row.consistency = fabs(fine.mean - summand.mean - below.mean) / (3 * errors);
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

static void describe_levels(const cvr_estimation *estimation, const cvr_figure *first_figure,
                            cvr_arena *arena, cvarisk_results *results)
{
    const cvr_reading *reading = &first_figure->reading;
    cvarisk_level *rows = CVR_NEW(arena, cvarisk_level, reading->level_count);
    if (!rows)
        return;
    size_t base = cvr_series_of(reading->hierarchy, reading->start);
    for (size_t l = 0; l < reading->level_count; l++) {
        rows[l] = describe_level(estimation, base + l, first_figure->point, l == 0);
        if (l > 0)
            rows[l - 1].start_ratio = cvr_start_ratio(rows[l - 1].fine_variance * rows[l - 1].cost,
                                                      rows[l].variance * rows[l].cost,
                                                      rows[l].fine_variance * rows[l].cost);
    }
    results->levels = rows;
    results->level_count = reading->level_count;
    results->rates = fit_rates(rows + 1, reading->level_count - 1);
    results->level_threshold =
        estimation->request.threshold_count > 0
            ? estimation->request.thresholds[0]
            : loss_of(estimation, estimation->grid.losses[first_figure->point]);
}

void cvr_report_results(const cvr_estimation *estimation, cvr_arena *arena,
                        cvarisk_results *results)
{
    const cvr_request *request = &estimation->request;
    const cvr_plan *plan = &estimation->state.plan;
    (void)snprintf(results->estimator, sizeof results->estimator, "%s", estimator_of(estimation));
    results->tolerance = request->tolerance;
    results->loss_deviation = plan->pilot.deviation * estimation->problem->scale;
    results->inner_samples = (uint64_t)cvr_inner_samples_done(estimation);
    results->work = all_work_done(estimation);
    cvr_figure_set figures;
    if (!find_figures(estimation, &figures))
        return;
    const cvr_figure *vars = figures.items + request->threshold_count;
    size_t count = request->confidence_count;
    results->probability = copy_figures(estimation, figures.items, request->thresholds,
                                        request->threshold_count, false, arena);
    results->var = copy_figures(estimation, vars, request->confidences, count, true, arena);
    results->es = copy_figures(estimation, vars + count, request->confidences, count, true, arena);
    if (plan->pilot.loss_is_constant)
        return;
    if (plan->estimator != CVR_ESTIMATOR_ADAPTIVE)
        results->tail = tail_curve(estimation, figures.curve, arena);
    describe_levels(estimation, figures.items, arena, results);
}
