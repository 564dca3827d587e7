/* Each figure shares its samples among its summands at least cost, and begins again at a higher
 * level while its bias is too large. It aims at the tolerance, but only within a budget. */
#include "nested/planner/ancillary.h"

#include "nested/figures/ancillary.h"
#include "nested/figures/figures.h"
#include "nested/planner/schedule.h"

#include <math.h>

/* A figure's budget, times the square of the tolerance. */
static const double MOST_SAMPLES = 0x1p8;
static const double MOST_WORK = 0x1p16;

static const double AIM = 0.9;
static const double BIAS_SHARE = 0.6;
static const double MOST_GROWTH = 16; /* of a summand's samples in a round */
enum { HIGHEST_LEVEL = 12, MOST_RISE = 3 };

/* One or the other, or neither. */
typedef struct {
    int rise;        /* in level */
    double variance; /* to reach */
} decision;

static int rise_for(const cvr_ancillary_figure *figure, double level, double tolerance)
{
    double wanted = ceil(log2(figure->bias / (BIAS_SHARE * tolerance * figure->scale)));
    double affordable = floor(log2(MOST_WORK / (tolerance * tolerance) / (2 * figure->least_work)));
    return (int)fmax(0, fmin(fmin(wanted, affordable), fmin(MOST_RISE, HIGHEST_LEVEL - level)));
}

static decision decide(const cvr_ancillary_figure *figure, double level, double tolerance)
{
    const cvr_summand_reading *total = &figure->total;
    double allowed = tolerance * figure->scale;
    double floor = figure->floor;
    if (figure->error <= allowed)
        return (decision){0};
    bool is_sure = pow(total->correction, 2) > 6 * total->correction_variance;
    if (figure->least_work > 0 && is_sure && figure->bias > BIAS_SHARE * allowed) {
        int rise = rise_for(figure, level, tolerance);
        if (rise > 0)
            return (decision){.rise = rise};
        floor = hypot(floor, figure->bias);
    }
    double room =
        fmin(MOST_SAMPLES / total->samples, MOST_WORK / figure->work) / (tolerance * tolerance);
    if ((floor > AIM * allowed && figure->error <= 1.25 * floor) || room < 1.25 ||
        total->variance == 0)
        return (decision){0};
    double others = pow(fmax(floor, fmin(figure->bias, BIAS_SHARE * allowed)), 2);
    double variance =
        fmax(pow(AIM * allowed, 2) - others, fmax(others / 4, total->variance / room));
    /* More samples also settle a bias that may be only noise, and shrink a quantile's. */
    return (decision){.variance = fmin(variance, total->variance / 1.25)};
}

static void begin_again(cvr_estimation *estimation, size_t summand)
{
    cvr_sum *sums = estimation->state.sums + estimation->spans[CVR_SERIES_ANCILLARY].first +
                    estimation->ancillary.first_sums[summand];
    for (size_t i = 0; i < CVR_SUMMAND_SUMS; i++) {
        sums[CVR_SUMMAND_SUMS + i] = sums[i];
        sums[i] = (cvr_sum){0};
    }
}

/* The further samples that give the figure this variance. */
static double samples_to_reach(const cvr_estimation *estimation, size_t summand,
                               const cvr_ancillary_figure *figure, double variance)
{
    const cvr_ancillary_series *series = &estimation->ancillary;
    if (variance == 0)
        return 0;
    cvr_summand_reading reading = cvr_read_summand(estimation, summand);
    double work = cvr_sample_work(series, &series->wanted.summands[summand]);
    double needed =
        sqrt(reading.variance * reading.samples / work) * figure->root_product / variance;
    return fmax(0, needed - reading.samples);
}

static void plan_summand(cvr_estimation *estimation, size_t index, double tolerance)
{
    const cvr_ancillary_series *series = &estimation->ancillary;
    const cvr_summand *summand = &series->wanted.summands[index];
    const cvr_ancillary_figure *figure = &series->figures[summand->figure];
    double level = series->levels[summand->figure];
    decision now = decide(figure, level, tolerance);
    bool begins = !figure->total.is_known || (now.rise > 0 && summand->has_levels);
    double *samples = &series->samples[index];
    if (begins && figure->total.is_known)
        begin_again(estimation, index);
    *samples = begins ? (double)(CVR_FEWEST_BATCHES * summand->fewest)
                      : samples_to_reach(estimation, index, figure, now.variance);
    if (!begins && *samples > 0)
        *samples = fmin(*samples, MOST_GROWTH * cvr_read_summand(estimation, index).samples);
    double in_the_end = decide(figure, level, estimation->request.tolerance).variance;
    series->header[CVR_WORK_TO_COME] +=
        cvr_sample_work(series, summand) *
        fmax(0, samples_to_reach(estimation, index, figure, in_the_end) - *samples);
}

static void let_leaders_sample(const cvr_ancillary_series *series)
{
    for (size_t s = 0; s < series->wanted.summand_count; s++)
        for (size_t k = s + 1; k <= s + series->wanted.summands[s].followers; k++) {
            series->samples[s] = fmax(series->samples[s], series->samples[k]);
            series->samples[k] = 0;
        }
}

/* While the loss's figures go on, these keep step with them, so that a stop finds both as good. */
static double tolerance_of_round(const cvr_estimation *estimation)
{
    cvr_figure_set figures;
    bool goes_on =
        !cvr_round_is_complete(&estimation->state.plan) && cvr_find_figures(estimation, &figures);
    return estimation->request.tolerance *
           (goes_on ? fmax(1, cvr_error_ratio(estimation, &figures) / CVR_STRIDE) : 1);
}

void cvr_plan_ancillary(cvr_estimation *estimation)
{
    const cvr_ancillary_series *series = &estimation->ancillary;
    cvr_plan *plan = &estimation->state.plan;
    if (series->wanted.summand_count == 0 || plan->stage != CVR_STAGE_SAMPLING)
        return;
    double tolerance = tolerance_of_round(estimation);
    const cvr_ancillary_figure *figures = cvr_find_ancillary_figures(estimation);
    series->header[CVR_WORK_TO_COME] = 0;
    for (size_t s = 0; s < series->wanted.summand_count; s++)
        plan_summand(estimation, s, tolerance);
    let_leaders_sample(series);
    for (size_t f = 0; f < series->figure_count; f++)
        series->levels[f] += decide(&figures[f], series->levels[f], tolerance).rise;
    series->header[CVR_ROUND_START] = (double)plan->done[CVR_SERIES_ANCILLARY];
    plan->target[CVR_SERIES_ANCILLARY] += cvr_lay_out_round(series);
}
