/* The pilot: plain nested Monte Carlo, to find the scale of the loss and lay the grid. Nothing here
 * depends on the tolerance, so a run resumed to a tighter one keeps its grid and its samples. */
#include "nested/planner/pilot.h"

#include "nested/planner/schedule.h"
#include "nested/planner/start.h"

#include <math.h>

/* The errors that the pilot bears, as shares of the loss's deviation. */
static const double INNER_NOISE = 0.5;
static const double OFFLINE_NOISE = 0.1;
static const double MOST_PILOT_SAMPLES = 0x1p15;
static const double MOST_OFFLINE_SAMPLES = 0x1p27;
static const double FIRST_SCENARIOS = 256;
/* If this many all give the same loss, it is taken to be constant. */
static const double MOST_SCENARIOS = 0x1p20;
/* About what the levels take at least, in scenarios like the pilot's. */
static const double FIRST_ROUND = 2048;
static const double WINDOW_SPACING = 0.1;

typedef struct {
    double scenarios;
    double mean; /* from plan.pilot.centre */
    double variance;
    double noise; /* the part of that which comes from the inner samples */
} findings;

static findings findings_of(const cvr_estimation *estimation)
{
    double chunks = (double)estimation->state.plan.done[CVR_SERIES_PILOT];
    double scenarios = chunks * (double)cvr_shape_of(estimation, CVR_SERIES_PILOT).scenarios;
    double sums[] = {cvr_sum_at(estimation, CVR_SERIES_PILOT, CVR_PILOT_LOSS),
                     cvr_sum_at(estimation, CVR_SERIES_PILOT, CVR_PILOT_SQUARE)};
    cvr_moments moments = cvr_moments_of(sums, 2, scenarios, 1);
    return (findings){scenarios, moments.mean, moments.variance,
                      cvr_sum_at(estimation, CVR_SERIES_PILOT, CVR_PILOT_NOISE) / scenarios};
}

static void set_scale(cvr_plan *plan, const findings *found)
{
    plan->pilot.centre += found->mean;
    plan->pilot.deviation = sqrt(fmax(0, found->variance - found->noise));
    plan->pilot.loss_scale = fmax(fmax(plan->pilot.deviation, sqrt(found->noise)),
                                  fmax(1e-3 * fabs(plan->pilot.centre), CVR_NEGLIGIBLE / 1024));
    plan->pilot.inner_variance = found->noise * (double)plan->pilot.samples;
}

static void repeat(cvr_estimation *estimation, double inner_samples, double scenarios)
{
    cvr_retire(estimation, CVR_SERIES_PILOT);
    estimation->state.plan.pilot.samples = (int64_t)inner_samples;
    cvr_ask_for_scenarios(estimation, CVR_SERIES_PILOT, scenarios);
}

/* True once the offline means are sharp enough to lay a grid by. */
static bool sharpen_offline(cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    double chunks = (double)plan->done[CVR_SERIES_OFFLINE];
    double error = OFFLINE_NOISE * plan->pilot.loss_scale;
    double wanted = cvr_offline_variance(estimation, CVR_PROBE_DISTANCE) / (error * error);
    if (wanted <= chunks ||
        cvr_inner_samples_in(estimation, CVR_SERIES_OFFLINE) >= MOST_OFFLINE_SAMPLES)
        return true;
    cvr_retire(estimation, CVR_SERIES_PILOT);
    cvr_ask_for(estimation, CVR_SERIES_OFFLINE, fmin(1.5 * wanted, 16 * chunks));
    return false;
}

/* One heavy sample may have called for many more than the look that followed bears out. */
static double enough_samples(const cvr_estimation *estimation, double excess_noise)
{
    double samples = (double)estimation->state.plan.pilot.samples;
    double spare = exp2(floor(-log2(fmax(2 * excess_noise, 1.0 / 8))));
    return fmax((double)cvr_first_pilot_samples(&estimation->problem->traits),
                samples / fmax(1, spare));
}

/* Along a line the tail is smooth, so the grid serves well even if it is laid a little off. */
static double scenarios_for_quantiles(const cvr_estimation *estimation)
{
    bool is_smooth =
        estimation->state.plan.estimator == CVR_ESTIMATOR_SMOOTHED &&
        estimation->problem->traits.direction_slope > 0.3 * estimation->state.plan.pilot.loss_scale;
    if (estimation->request.confidence_count == 0)
        return 2 * FIRST_SCENARIOS;
    return cvr_pilot_scenarios(estimation) / (is_smooth ? 4 : 1);
}

/* The levels' first samples keep the offline means that they met. If those samples are dear, it is
 * cheaper to sharpen the means now than to water them down later. */
static void prepare_offline_for_levels(cvr_estimation *estimation)
{
    const cvr_plan *plan = &estimation->state.plan;
    if (!estimation->problem->offline || estimation->request.study)
        return;
    double error = estimation->request.tolerance * CVR_PROBE_DISTANCE * plan->pilot.loss_scale / 2;
    double wanted = cvr_offline_variance(estimation, CVR_PROBE_DISTANCE) / (error * error);
    double first_round =
        FIRST_ROUND * (double)plan->pilot.samples * estimation->problem->traits.sample_work;
    cvr_ask_for(estimation, CVR_SERIES_OFFLINE,
                fmin(wanted, first_round / cvr_chunk_cost(estimation, CVR_SERIES_OFFLINE)));
}

static void plan_scale(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    double inner_samples = (double)plan->pilot.samples;
    if (plan->done[CVR_SERIES_PILOT] == 0) {
        repeat(estimation, inner_samples, FIRST_SCENARIOS);
        return;
    }
    findings found = findings_of(estimation);
    bool all_same = found.variance == 0 && found.noise == 0;
    if (all_same && found.scenarios < MOST_SCENARIOS && plan->pilot.deviation == 0 &&
        plan->pilot.inner_variance == 0) {
        cvr_ask_for_scenarios(estimation, CVR_SERIES_PILOT,
                              fmin(MOST_SCENARIOS, 16 * found.scenarios));
        return;
    }
    set_scale(plan, &found);
    /* Few samples reach few depths, and so can seem quieter than they will be. */
    double noise = fmax(found.noise, estimation->problem->traits.deep_variance / inner_samples);
    double excess_noise = noise / pow(INNER_NOISE * plan->pilot.loss_scale, 2);
    if (all_same && found.scenarios >= MOST_SCENARIOS) {
        plan->pilot.centre -= cvr_probe_amount(estimation, CVR_PROBE_ORIGIN).estimate;
        plan->pilot.loss_is_constant = true;
        plan->stage = CVR_STAGE_SAMPLING;
    } else if (excess_noise > 1 && inner_samples < MOST_PILOT_SAMPLES) {
        double growth = exp2(ceil(log2(fmin(8, excess_noise))));
        repeat(estimation, fmin(MOST_PILOT_SAMPLES, growth * inner_samples), FIRST_SCENARIOS);
    } else if (sharpen_offline(estimation)) {
        plan->stage = CVR_STAGE_QUANTILES;
        repeat(estimation, enough_samples(estimation, excess_noise),
               fmax(scenarios_for_quantiles(estimation), found.scenarios));
        prepare_offline_for_levels(estimation);
    }
}

/* From plan.pilot.centre, in the problem's units. */
static double histogram_quantile(const cvr_estimation *estimation, double scenarios_below)
{
    double bin = 0;
    for (size_t i = 0; i < CVR_PILOT_BINS && scenarios_below > 0; i++) {
        double count = cvr_sum_at(estimation, CVR_SERIES_PILOT, CVR_PILOT_HISTOGRAM + i);
        bin += count > scenarios_below ? scenarios_below / count : 1;
        scenarios_below -= count;
    }
    return estimation->state.plan.pilot.loss_scale *
           sinh((bin - CVR_PILOT_BINS / 2.0) / CVR_PILOT_BINS_A_UNIT);
}

static void lay_grid(cvr_estimation *estimation)
{
    cvr_plan *plan = &estimation->state.plan;
    const cvr_request *request = &estimation->request;
    findings found = findings_of(estimation);
    double quantiles[CVR_MAX_CONFIDENCES + 2];
    size_t count = request->confidence_count;
    for (size_t c = 0; c < count + 2; c++) {
        double confidence = c < count ? request->confidences[c] : c == count ? 0.02 : 0.99;
        quantiles[c] = histogram_quantile(estimation, confidence * found.scenarios) - found.mean;
    }
    set_scale(plan, &found);
    /* Inner noise has widened the histogram. */
    double shrink = found.variance > 0 ? plan->pilot.deviation / sqrt(found.variance) : 0;
    double low = 0;
    double high = 0;
    for (size_t c = 0; c < count + 2; c++) {
        double loss = shrink * quantiles[c] / plan->pilot.loss_scale;
        low = fmin(low, loss - 0.5);
        high = fmax(high, 1.4 * loss + 0.75);
        if (c < count) {
            plan->grid.window_centres[c] = loss;
            plan->grid.window_spacings[c] = WINDOW_SPACING * fmax(1, fabs(loss) / 2.5);
        }
    }
    plan->grid.tail_ends[0] = low;
    plan->grid.tail_ends[1] = high;
}

void cvr_plan_pilot(cvr_estimation *estimation)
{
    if (estimation->state.plan.stage == CVR_STAGE_SCALE) {
        plan_scale(estimation);
        return;
    }
    lay_grid(estimation);
    cvr_begin_hierarchies(estimation);
}
