/* Scenarios use the offline means as they stood when their round began, and are never redone. So a
 * figure carries a blend of the errors of successive means, whose variance the dilution tracks. */
#include "nested/figures/offline.h"

#include "mlmc/estimates.h"

#include <math.h>

/* An amount that rests on fewer has a variance that cannot be trusted. */
static const double FEWEST_EVENTS = 32;

static double covariance(const cvr_estimation *estimation, size_t first, size_t second)
{
    const cvr_problem *problem = estimation->problem;
    double chunks = (double)estimation->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks < 2)
        return 0;
    size_t product =
        cvr_first_square(problem) + (first == second ? first : cvr_watched_count(problem));
    double of_means = cvr_sum_at(estimation, CVR_SERIES_OFFLINE, first) *
                      cvr_sum_at(estimation, CVR_SERIES_OFFLINE, second) / chunks;
    return (cvr_sum_at(estimation, CVR_SERIES_OFFLINE, product) - of_means) / (chunks - 1);
}

static cvarisk_value offline_value(const cvr_estimation *estimation, size_t index)
{
    double chunks = (double)estimation->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks == 0)
        return (cvarisk_value){0, 0};
    return (cvarisk_value){cvr_sum_at(estimation, CVR_SERIES_OFFLINE, index) / chunks,
                           sqrt(fmax(0, covariance(estimation, index, index)) / chunks)};
}

double cvr_offline_variance(const cvr_estimation *estimation, double loss)
{
    /* By regression, the scenarios with this loss lie this far along the gradient on average. */
    double far = fmin(5, fmax(-5, cvr_gradient_share(estimation) * loss)) / CVR_PROBE_DISTANCE;
    double near = 1 - far;
    return fmax(0, near * near * covariance(estimation, CVR_PROBE_ORIGIN, CVR_PROBE_ORIGIN) +
                       2 * near * far * covariance(estimation, CVR_PROBE_ORIGIN, CVR_PROBE_TAIL) +
                       far * far * covariance(estimation, CVR_PROBE_TAIL, CVR_PROBE_TAIL));
}

double cvr_offline_slope_variance(const cvr_estimation *estimation)
{
    double rise = covariance(estimation, CVR_PROBE_ORIGIN, CVR_PROBE_ORIGIN) -
                  2 * covariance(estimation, CVR_PROBE_ORIGIN, CVR_PROBE_TAIL) +
                  covariance(estimation, CVR_PROBE_TAIL, CVR_PROBE_TAIL);
    return fmax(fmax(0, rise) / (CVR_PROBE_DISTANCE * CVR_PROBE_DISTANCE),
                covariance(estimation, CVR_PROBE_SLOPE, CVR_PROBE_SLOPE));
}

double cvr_offline_part_share(const cvr_estimation *estimation, size_t part)
{
    size_t index = CVR_PROBES + estimation->problem->statistic_count + part;
    double whole = covariance(estimation, CVR_PROBE_TAIL, CVR_PROBE_TAIL);
    return whole > 0 ? fmax(0, covariance(estimation, index, index)) / whole : 0;
}

/* The means of the first m and the first n > m offline chunks have a covariance of 1 / n. */
static double dilution_now(const cvr_plan *plan, size_t series)
{
    double done = (double)plan->done[series];
    double diluted = (double)plan->offline.diluted[series];
    if (plan->offline.adopted == 0)
        return 0;
    return plan->offline.dilution[series] +
           (done * done - diluted * diluted) / (double)plan->offline.adopted;
}

double cvr_offline_share(const cvr_plan *plan, size_t series)
{
    double done = (double)plan->done[series];
    return done > 0 ? dilution_now(plan, series) / (done * done) : 0;
}

void cvr_renew_offline(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    for (size_t series = CVR_SERIES_CONTRIBUTIONS; series < CVR_SERIES_COUNT; series++) {
        plan->offline.dilution[series] = dilution_now(plan, series);
        plan->offline.diluted[series] = plan->done[series];
    }
    const cvr_problem *problem = estimation->problem;
    int64_t chunks = plan->done[CVR_SERIES_OFFLINE];
    if (chunks == plan->offline.adopted)
        return;
    plan->offline.adopted = chunks;
    for (size_t i = 0; i < problem->offline_size; i++)
        estimation->state.constants[problem->survey_size + i] =
            cvr_sum_at(estimation, CVR_SERIES_OFFLINE, cvr_watched_count(problem) + i) /
            (double)chunks;
}

static cvr_amount amount_of(const cvr_estimation *estimation, cvarisk_value value)
{
    double size = fabs(value.estimate);
    return (cvr_amount){value.estimate, value.error,
                        hypot(value.error, size * estimation->problem->traits.relative_bias),
                        .allowed = estimation->request.tolerance * fmax(size, CVR_NEGLIGIBLE)};
}

cvr_amount cvr_probe_amount(const cvr_estimation *estimation, size_t probe)
{
    return amount_of(estimation, offline_value(estimation, probe));
}

/* What one event, too rare to have been drawn, would have added. */
static double unseen_amount(const cvr_estimation *estimation, size_t statistic)
{
    const cvr_problem *problem = estimation->problem;
    double largest = problem->statistic_bounds[statistic];
    for (size_t i = 0; i < problem->required_statistics; i++)
        largest = fmax(largest, problem->statistic_bounds[i]);
    return fmin(problem->statistic_bounds[statistic],
                largest / cvr_inner_samples_in(estimation, CVR_SERIES_OFFLINE));
}

cvr_amount cvr_statistic_amount(const cvr_estimation *estimation, size_t statistic)
{
    cvarisk_value value = offline_value(estimation, CVR_PROBES + statistic);
    if (estimation->problem->statistic_bounds[statistic] == 0)
        return amount_of(estimation, value);
    double events = cvr_effective_events(value.estimate, value.error,
                                         (double)estimation->state.plan.done[CVR_SERIES_OFFLINE]);
    /* The sums lose the squares of tiny terms. */
    double resolution = value.error == 0 ? fmin(fabs(value.estimate), sqrt(CVR_SUM_GRAIN)) : 0;
    value.error = cvr_widened_error(value.estimate, value.error) + resolution +
                  exp(-events) * unseen_amount(estimation, statistic);
    cvr_amount amount = amount_of(estimation, value);
    amount.is_rare = events < FEWEST_EVENTS;
    return amount;
}

double cvr_amount_ratio(const cvr_amount *amount)
{
    return fmax(amount->error / amount->allowed, amount->is_rare ? 2 : 0);
}
