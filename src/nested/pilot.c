/* The pilot: plain nested Monte Carlo, to find the scale of the loss and lay the grid. Nothing here
 * depends on the tolerance, so a run resumed to a tighter one keeps its grid and its samples. */
#include "nested/planning.h"

#include <math.h>

/* The errors that the pilot bears, as shares of the loss's deviation. */
static const double INNER_NOISE = 0.5;
static const double OFFLINE_NOISE = 0.1;
static const double MOST_PILOT_SAMPLES = 0x1p15;
static const double MOST_OFFLINE_SAMPLES = 0x1p27;
static const double FIRST_SCENARIOS = 256;
/* If this many all give the same loss, it is taken to be constant. */
static const double MOST_SCENARIOS = 0x1p20;
static const double WINDOW_SPACING = 0.1;

void cvr_sample_pilot(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    const cvr_plan *plan = &solver->state.plan;
    if (!cvr_sample_in_parts(chunk, 2))
        return;
    double *values = solver->values;
    double per_sample = 1 / (double)chunk->shape.inner;
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        const double *halves = solver->inner_sums + 3 * s;
        double loss =
            solver->known[s] + (halves[0] + halves[1] + halves[2]) * per_sample - plan->centre;
        double noise = (halves[0] - halves[1]) * per_sample;
        values[CVR_PILOT_LOSS] += loss;
        values[CVR_PILOT_SQUARE] += loss * loss;
        values[CVR_PILOT_NOISE] += noise * noise;
        double bin = CVR_PILOT_BINS / 2.0 + CVR_PILOT_BINS_A_UNIT * asinh(loss / plan->spread);
        values[CVR_PILOT_HISTOGRAM + (size_t)fmin(CVR_PILOT_BINS - 1, fmax(0, bin))]++;
    }
}

typedef struct {
    double scenarios;
    double mean; /* from plan.centre */
    double variance;
    double noise; /* the part of that which comes from the inner samples */
} findings;

static findings findings_of(const cvr_solver *solver)
{
    double chunks = (double)solver->state.plan.done[CVR_SERIES_PILOT];
    double scenarios = chunks * (double)cvr_shape_of(solver, CVR_SERIES_PILOT).scenarios;
    double sums[] = {cvr_sum_at(solver, CVR_SERIES_PILOT, CVR_PILOT_LOSS),
                     cvr_sum_at(solver, CVR_SERIES_PILOT, CVR_PILOT_SQUARE)};
    cvr_moments moments = cvr_moments_of(sums, 2, scenarios, 1);
    return (findings){scenarios, moments.mean, moments.variance,
                      cvr_sum_at(solver, CVR_SERIES_PILOT, CVR_PILOT_NOISE) / scenarios};
}

static void set_scale(cvr_plan *plan, const findings *found)
{
    plan->centre += found->mean;
    plan->deviation = sqrt(fmax(0, found->variance - found->noise));
    plan->spread = fmax(fmax(plan->deviation, sqrt(found->noise)),
                        fmax(1e-3 * fabs(plan->centre), CVR_NEGLIGIBLE / 1024));
    plan->inner_variance = found->noise * (double)plan->pilot_samples;
}

static void repeat(cvr_solver *solver, double inner_samples, double scenarios)
{
    cvr_retire(solver, CVR_SERIES_PILOT);
    solver->state.plan.pilot_samples = (int64_t)inner_samples;
    cvr_ask_for_scenarios(solver, CVR_SERIES_PILOT, scenarios);
}

double cvr_pilot_scenarios(const cvr_solver *solver)
{
    double rarest = 1.0 / 64;
    for (size_t c = 0; c < solver->request.confidence_count; c++)
        rarest =
            fmin(rarest, fmin(solver->request.confidences[c], 1 - solver->request.confidences[c]));
    return 16 / rarest;
}

/* True once the offline terms are sharp enough to lay a grid by. */
static bool sharpen_offline(cvr_solver *solver)
{
    const cvr_plan *plan = &solver->state.plan;
    double chunks = (double)plan->done[CVR_SERIES_OFFLINE];
    double error = OFFLINE_NOISE * plan->spread;
    double wanted = cvr_offline_variance(solver, CVR_PROBE_DISTANCE) / (error * error);
    if (wanted <= chunks ||
        cvr_inner_samples_in(solver, CVR_SERIES_OFFLINE) >= MOST_OFFLINE_SAMPLES)
        return true;
    cvr_retire(solver, CVR_SERIES_PILOT);
    cvr_ask_for(solver, CVR_SERIES_OFFLINE, fmin(1.5 * wanted, 16 * chunks));
    return false;
}

static void plan_scale(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    double inner_samples = (double)plan->pilot_samples;
    if (plan->done[CVR_SERIES_PILOT] == 0) {
        repeat(solver, inner_samples, FIRST_SCENARIOS);
        return;
    }
    findings found = findings_of(solver);
    bool all_same = found.variance == 0 && found.noise == 0;
    if (all_same && found.scenarios < MOST_SCENARIOS && plan->deviation == 0 &&
        plan->inner_variance == 0) {
        cvr_ask_for_scenarios(solver, CVR_SERIES_PILOT, fmin(MOST_SCENARIOS, 16 * found.scenarios));
        return;
    }
    set_scale(plan, &found);
    /* Few samples reach few terms, and so can seem quieter than they will be. */
    double noise = fmax(found.noise, solver->problem->traits.term_variance / inner_samples);
    double excess_noise = noise / pow(INNER_NOISE * plan->spread, 2);
    if (all_same && found.scenarios >= MOST_SCENARIOS) {
        plan->centre -= cvr_offline_value(solver, CVR_PROBE_ORIGIN).estimate;
        plan->loss_is_constant = true;
        plan->stage = CVR_STAGE_SAMPLING;
    } else if (excess_noise > 1 && inner_samples < MOST_PILOT_SAMPLES) {
        double growth = exp2(ceil(log2(fmin(8, excess_noise))));
        repeat(solver, fmin(MOST_PILOT_SAMPLES, growth * inner_samples), FIRST_SCENARIOS);
    } else if (sharpen_offline(solver)) {
        plan->stage = CVR_STAGE_QUANTILES;
        double scenarios =
            solver->request.confidence_count ? cvr_pilot_scenarios(solver) : 2 * FIRST_SCENARIOS;
        repeat(solver, inner_samples, fmax(scenarios, found.scenarios));
    }
}

/* From plan.centre, in the problem's units. */
static double histogram_quantile(const cvr_solver *solver, double scenarios_below)
{
    double bin = 0;
    for (size_t i = 0; i < CVR_PILOT_BINS && scenarios_below > 0; i++) {
        double count = cvr_sum_at(solver, CVR_SERIES_PILOT, CVR_PILOT_HISTOGRAM + i);
        bin += count > scenarios_below ? scenarios_below / count : 1;
        scenarios_below -= count;
    }
    return solver->state.plan.spread * sinh((bin - CVR_PILOT_BINS / 2.0) / CVR_PILOT_BINS_A_UNIT);
}

static void lay_grid(cvr_solver *solver)
{
    cvr_plan *plan = &solver->state.plan;
    const cvr_request *request = &solver->request;
    findings found = findings_of(solver);
    double quantiles[CVR_MAX_CONFIDENCES + 2];
    size_t count = request->confidence_count;
    for (size_t c = 0; c < count + 2; c++) {
        double confidence = c < count ? request->confidences[c] : c == count ? 0.02 : 0.99;
        quantiles[c] = histogram_quantile(solver, confidence * found.scenarios) - found.mean;
    }
    set_scale(plan, &found);
    /* Inner noise has widened the histogram. */
    double shrink = found.variance > 0 ? plan->deviation / sqrt(found.variance) : 0;
    double low = 0;
    double high = 0;
    for (size_t c = 0; c < count + 2; c++) {
        double loss = shrink * quantiles[c] / plan->spread;
        low = fmin(low, loss - 0.5);
        high = fmax(high, 1.4 * loss + 0.75);
        if (c < count) {
            plan->window_centres[c] = loss;
            plan->window_spacings[c] = WINDOW_SPACING * fmax(1, fabs(loss) / 2.5);
        }
    }
    plan->tail_ends[0] = low;
    plan->tail_ends[1] = high;
}

void cvr_plan_pilot(cvr_solver *solver)
{
    if (solver->state.plan.stage == CVR_STAGE_SCALE) {
        plan_scale(solver);
        return;
    }
    lay_grid(solver);
    cvr_begin_ladders(solver);
}
