/* The offline terms' sums, and the error that they leave in a figure.
 *
 * Scenarios use the means as they stood when their round began, and are never redone. So a figure
 * carries a blend of the errors of successive means, whose variance the plan's dilution tracks. */
#include "nested/workings.h"

#include <math.h>

/* The sums are those of a chunk's values, then the squares of those that need an error, then the
 * product of the two probes. */
static size_t watched_count(const cvr_problem *problem)
{
    return CVR_PROBES + problem->statistic_count;
}

static size_t first_square(const cvr_problem *problem)
{
    return watched_count(problem) + problem->offline_size;
}

size_t cvr_offline_sum_count(const cvr_problem *problem)
{
    return problem->offline ? first_square(problem) + watched_count(problem) + 1 : 0;
}

void cvr_sample_offline(cvr_solver *solver, cvr_random *random)
{
    cvr_problem *problem = solver->problem;
    double *values = solver->values;
    problem->offline(problem, random, values);
    double *squares = values + first_square(problem);
    for (size_t i = 0; i < watched_count(problem); i++) {
        /* A tiny amount that was drawn must not look like one that never was. */
        if (values[i] != 0 && fabs(values[i]) < CVR_SUM_GRAIN)
            values[i] = copysign(CVR_SUM_GRAIN, values[i]);
        squares[i] = values[i] * values[i];
    }
    squares[watched_count(problem)] = values[CVR_PROBE_ORIGIN] * values[CVR_PROBE_TAIL];
}

void cvr_freeze_offline(cvr_solver *solver)
{
    const cvr_problem *problem = solver->problem;
    int64_t chunks = solver->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks == solver->state.plan.adopted)
        return;
    solver->state.plan.adopted = chunks;
    for (size_t i = 0; i < problem->offline_size; i++)
        solver->state.constants[problem->survey_size + i] =
            cvr_sum_at(solver, CVR_SERIES_OFFLINE, watched_count(problem) + i) / (double)chunks;
}

static double covariance(const cvr_solver *solver, size_t first, size_t second)
{
    const cvr_problem *problem = solver->problem;
    double chunks = (double)solver->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks < 2)
        return 0;
    size_t product = first_square(problem) + (first == second ? first : watched_count(problem));
    double of_means = cvr_sum_at(solver, CVR_SERIES_OFFLINE, first) *
                      cvr_sum_at(solver, CVR_SERIES_OFFLINE, second) / chunks;
    return (cvr_sum_at(solver, CVR_SERIES_OFFLINE, product) - of_means) / (chunks - 1);
}

cvarisk_value cvr_offline_value(const cvr_solver *solver, size_t index)
{
    double chunks = (double)solver->state.plan.done[CVR_SERIES_OFFLINE];
    if (chunks == 0)
        return (cvarisk_value){0, 0};
    return (cvarisk_value){cvr_sum_at(solver, CVR_SERIES_OFFLINE, index) / chunks,
                           sqrt(fmax(0, covariance(solver, index, index)) / chunks)};
}

double cvr_offline_variance(const cvr_solver *solver, double loss)
{
    /* By regression, the scenarios with this loss lie this far along the gradient on average. */
    double share = fmin(1, solver->problem->traits.gradient_length / solver->state.plan.spread);
    double far = fmin(5, fmax(-5, share * loss)) / CVR_PROBE_DISTANCE;
    double near = 1 - far;
    return fmax(0, near * near * covariance(solver, CVR_PROBE_ORIGIN, CVR_PROBE_ORIGIN) +
                       2 * near * far * covariance(solver, CVR_PROBE_ORIGIN, CVR_PROBE_TAIL) +
                       far * far * covariance(solver, CVR_PROBE_TAIL, CVR_PROBE_TAIL));
}

/* The means of the first m and the first n > m offline chunks have a covariance of 1 / n. */
static double dilution_now(const cvr_plan *plan, size_t series)
{
    double done = (double)plan->done[series];
    double settled = (double)plan->settled[series];
    if (plan->adopted == 0)
        return 0;
    return plan->dilution[series] + (done * done - settled * settled) / (double)plan->adopted;
}

double cvr_offline_share(const cvr_plan *plan, size_t series)
{
    double done = (double)plan->done[series];
    return done > 0 ? dilution_now(plan, series) / (done * done) : 0;
}

void cvr_settle_dilution(cvr_plan *plan)
{
    for (size_t series = CVR_SERIES_LEVELS; series < CVR_SERIES_COUNT; series++) {
        plan->dilution[series] = dilution_now(plan, series);
        plan->settled[series] = plan->done[series];
    }
}
