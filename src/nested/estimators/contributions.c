/* One chunk of the contributions to ES, which are not in the paper: see docs/method.md.
 *
 * It estimates the loss in its scenarios to see which lie beyond VaR, and then has the problem
 * split the loss in those from fresh samples. Were the first samples used again, a part would be
 * credited with the noise that put a scenario in the tail. */
#include "nested/estimators/chunk.h"

#include <math.h>
#include <string.h>

/* How far below VaR the wide tail begins, as a standardised loss. */
static const double WIDENING = 0.5;
/* About the mass of a tail over that of its wide tail. It keeps their weights alike in size. */
static const double WIDE_SHARE = 0.3;
/* If the gradient has less of the loss's deviation, as in a hedged book, the loss is taken to be
 * even in all the factors. */
static const double LEAST_GRADIENT_SHARE = 0.3;

/* An estimate is held this near to its quieter half, in deviations of the loss or of its own noise.
 * Otherwise one heavy sample would bring a scenario of great weight into the tail. */
static const double LEAST_REACH = 0.5;
static const double NOISES_IN_REACH = 4;

struct cvr_split_room {
    cvr_run runs[CVR_LARGEST_GROUP];
    double per_sample[CVR_LARGEST_GROUP];
    double weights[CVR_LARGEST_GROUP * CVR_MAX_CONFIDENCES * CVR_SPLIT_SETS];
    double *part_sums;
};

static size_t set_count(const cvr_estimation *estimation)
{
    return estimation->request.confidence_count * CVR_SPLIT_SETS;
}

cvr_split_room *cvr_split_room_make(const cvr_estimation *estimation, cvr_arena *arena)
{
    cvr_split_room *room = CVR_NEW(arena, cvr_split_room, 1);
    size_t sums = estimation->problem->part_count * set_count(estimation);
    if (room)
        room->part_sums = CVR_NEW(arena, double, sums);
    return room;
}

/* tails[j] = P(the normal along the gradient > the lower bound of stratum j). Most strata lie where
 * a linear loss would pass the VaRs, and a few reach far below in case it is not linear. */
static void bound_strata(const cvr_chunk *chunk, size_t strata, double *tails)
{
    const cvr_estimation *estimation = chunk->estimation;
    const cvr_plan *plan = &estimation->state.plan;
    double share = cvr_gradient_share(estimation);
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t c = 0; c < estimation->request.confidence_count; c++) {
        double var = fmax(-1, fmin(plan->contributions.vars[c], 3.5));
        lowest = fmin(lowest, var);
        highest = fmax(highest, var);
    }
    /* The ramps and the wide tail begin some way below VaR. */
    double centre = share * ((lowest + highest) / 2 - 0.6);
    /* The less the gradient explains, the likelier it is that the tail lies on both sides. */
    double width = hypot(2 - share * share, share * (highest - lowest) / 2);
    for (size_t j = 1; j < strata; j++)
        tails[j] = (double)j / (double)strata;
    chunk->random.kernels->quantiles(tails + 1, strata - 1);
    for (size_t j = 1; j < strata; j++) {
        double stretched = tails[j] + 0.45 * share * pow(fmin(0, tails[j]), 3);
        tails[j] = 0.5 * erfc((centre + width * stretched) * sqrt(0.5));
    }
    tails[0] = 1;
    tails[strata] = 0;
}

/* Moves a scenario to this height along the gradient, if any, and writes its mirror image after it.
 * Across the gradient it is stretched, since curvature puts the tail far out; the less so the more
 * factors there are, to keep the likelihood ratio tame. Returns that ratio. */
static double make_pair(size_t factors, const double *gradient, double height, double *normals)
{
    double dimension = (double)factors - (gradient != NULL);
    double stretch = sqrt(1 + 4 / (dimension + 1));
    double along = 0;
    double square_across = 0;
    for (size_t f = 0; gradient && f < factors; f++)
        along += gradient[f] * normals[f];
    for (size_t f = 0; f < factors; f++) {
        double unit = gradient ? gradient[f] : 0;
        double across = normals[f] - along * unit;
        square_across += across * across;
        normals[f] = height * unit + stretch * across;
        normals[factors + f] = height * unit - stretch * across;
    }
    return exp(dimension * log(stretch) - 0.5 * (stretch * stretch - 1) * square_across);
}

/* How a given loss is shared out depends on the factors across the gradient, and almost linearly.
 * So each stratum has a pair of scenarios that are opposite in those. */
void cvr_draw_pairs(cvr_chunk *chunk)
{
    const cvr_problem *problem = chunk->estimation->problem;
    const double *gradient = cvr_gradient_share(chunk->estimation) >= LEAST_GRADIENT_SHARE
                                 ? problem->traits.gradient
                                 : NULL;
    double *weights = chunk->scenarios.weights;
    size_t pairs = chunk->shape.scenarios / 2;
    double tails[CVR_LARGEST_GROUP] = {0};
    double places[CVR_LARGEST_GROUP] = {0};
    bound_strata(chunk, pairs, tails);
    cvr_uniforms(&chunk->random, places, pairs);
    for (size_t j = 0; j < pairs; j++) {
        double mass = gradient ? tails[j] - tails[j + 1] : 1 / (double)pairs;
        weights[2 * j] = mass / 2;
        places[j] = fmin(1 - 0x1p-53, fmax(1e-20, tails[j + 1] + places[j] * mass));
    }
    chunk->random.kernels->quantiles(places, pairs);
    for (size_t j = 0; j < pairs; j++) {
        double *normals = chunk->scenarios.normals + 2 * j * problem->factors;
        cvr_normals(&chunk->random, normals, problem->factors);
        weights[2 * j] *= make_pair(problem->factors, gradient, -places[j], normals);
        weights[2 * j + 1] = weights[2 * j];
    }
    cvr_set_scenarios(chunk);
}

static double noise_of(const cvr_chunk *chunk)
{
    const cvr_pilot_findings *pilot = &chunk->estimation->state.plan.pilot;
    return sqrt(pilot->inner_variance / (double)chunk->shape.inner) / pilot->loss_scale;
}

/* A sharp edge would often part a scenario from its mirror image, so a tail begins with a ramp. Its
 * bias is like that of the inner noise, and falls with the level as that does. */
typedef struct {
    double width; /* on each side */
    double shift; /* makes up for its favouring the lower losses, which are the likelier */
} ramp;

static ramp ramp_for(const cvr_chunk *chunk, size_t confidence)
{
    const cvr_plan *plan = &chunk->estimation->state.plan;
    double excess = plan->contributions.mean_excesses[confidence];
    double wanted = fmin(1, 3 * excess) * exp2(-0.5 * (double)plan->contributions.level);
    double width = fmax(1e-9, fmin(1, fmax(3 * noise_of(chunk), wanted)));
    return (ramp){width, width * width / (6 * fmax(excess, 1.0 / 3))};
}

static double share_in_tail(ramp edge, double excess)
{
    return fmax(0, fmin(1, 0.5 + 0.5 * (excess - edge.shift) / edge.width));
}

static double held_near(double centre, double furthest, double value)
{
    return fmax(centre - furthest, fmin(centre + furthest, value));
}

/* A scenario's weight in each tail. Its inner sums are two halves, and the rare depths. */
static void weigh_scenario(const cvr_chunk *chunk, size_t scenario, size_t confidence,
                           double *weights)
{
    const cvr_plan *plan = &chunk->estimation->state.plan;
    const double *sums = chunk->inner.sums + 3 * scenario;
    bool is_all_tail = plan->pilot.loss_is_constant;
    double var = is_all_tail ? -INFINITY : plan->contributions.vars[confidence];
    double mass = is_all_tail ? 1 : 1 - chunk->estimation->request.confidences[confidence];
    double weight = chunk->scenarios.weights[scenario] / mass;
    double known = cvr_standardise(plan, chunk->scenarios.known[scenario]) - var;
    double unit = (double)chunk->shape.inner * plan->pilot.loss_scale;
    const double quiet = 2 * sums[fabs(sums[1]) < fabs(sums[0])] / unit;
    const double furthest = fmax(LEAST_REACH, NOISES_IN_REACH * noise_of(chunk));
    double excess = known + held_near(quiet, furthest, (sums[0] + sums[1] + sums[2]) / unit);

    const ramp edge = ramp_for(chunk, confidence);
    const ramp coarse_edge = {sqrt(2) * edge.width, 2 * edge.shift};
    double fine = share_in_tail(edge, excess);
    double coarse = 0;
    for (size_t half = 0; half < 2; half++)
        coarse += 0.5 * share_in_tail(coarse_edge, known + held_near(quiet, sqrt(2) * furthest,
                                                                     2 * sums[half] / unit));
    weights[CVR_TAIL] = weight * (fine + CVR_EXTRAPOLATION * (fine - coarse));
    weights[CVR_WIDE_TAIL] = weight * WIDE_SHARE * share_in_tail(edge, excess + WIDENING);
    weights[CVR_COARSE_TAIL] = weight * coarse;
}

static void contrast_pair(double *first, double *second, size_t sets)
{
    for (size_t set = 0; set < sets; set += CVR_SPLIT_SETS) {
        double weight = fmin(first[set + CVR_WIDE_TAIL], second[set + CVR_WIDE_TAIL]);
        first[set + CVR_CONTRAST] = weight;
        second[set + CVR_CONTRAST] = -weight;
    }
}

static double largest(const double *values, size_t count)
{
    double most = 0;
    for (size_t i = 0; i < count; i++)
        most = fmax(most, fabs(values[i]));
    return most;
}

/* Shares the fresh samples among the scenarios in proportion to their weights, rounding at random.
 */
static cvr_split share_out(cvr_chunk *chunk, cvr_split_room *room)
{
    size_t sets = set_count(chunk->estimation);
    cvr_split split = {room->runs,    0,   chunk->shape.scenarios, room->per_sample,
                       room->weights, sets};
    double samples = (double)chunk->shape.split_samples;
    double total = 0;
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        total += largest(room->weights + s * sets, sets);
    double start[CVR_LARGEST_GROUP];
    cvr_uniforms(&chunk->random, start, 1);
    double reached = start[0];
    for (uint32_t s = 0; total > 0 && s < chunk->shape.scenarios; s++) {
        double due = samples * largest(room->weights + s * sets, sets) / total;
        room->per_sample[s] = due > 0 ? 1 / due : 0;
        uint32_t first = (uint32_t)fmin(reached, samples);
        reached += due;
        uint32_t count = (uint32_t)fmin(reached, samples) - first;
        if (count > 0)
            room->runs[split.run_count++] = (cvr_run){first, count, s, CVR_WHOLE_SAMPLE};
    }
    return split;
}

static void fill_rows(const cvr_estimation *estimation, const cvr_split *split,
                      const double *part_sums, size_t confidence, double *sums)
{
    const cvr_problem *problem = estimation->problem;
    double loss_scale = estimation->state.plan.pilot.loss_scale;
    double *row = sums + cvr_split_row(problem, confidence, 0);
    double *total = sums + cvr_split_row(problem, confidence, problem->part_count);
    double *mass = total + CVR_SPLIT_ROW_SIZE;
    for (size_t tail = 0, set = confidence * CVR_SPLIT_SETS; tail < CVR_SPLIT_SETS; tail++, set++) {
        for (size_t part = 0; part < problem->part_count; part++) {
            double sum = part_sums[part * split->set_count + set] / loss_scale;
            row[part * CVR_SPLIT_ROW_SIZE + tail] = sum;
            total[tail] += sum;
        }
        for (size_t s = 0; s < split->scenario_count; s++) {
            double weight = split->weights[s * split->set_count + set];
            mass[tail] += tail == CVR_CONTRAST ? 2 * weight * weight : weight;
        }
    }
    for (; row <= mass; row += CVR_SPLIT_ROW_SIZE) {
        if (row < mass)
            row[CVR_CONTRAST] *= row[CVR_CONTRAST];
        row[CVR_TIMES_ITSELF] = row[CVR_TAIL] * row[CVR_TAIL];
        row[CVR_TIMES_TOTAL] = row[CVR_TAIL] * total[CVR_TAIL];
        row[CVR_TIMES_MASS] = row[CVR_TAIL] * mass[CVR_TAIL];
    }
}

void cvr_sample_contributions(cvr_chunk *chunk, cvr_split_room *room, double *sums)
{
    const cvr_estimation *estimation = chunk->estimation;
    cvr_problem *problem = estimation->problem;
    if (!cvr_sample_in_parts(chunk, 2))
        return;
    size_t sets = set_count(estimation);
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        for (size_t c = 0; c < estimation->request.confidence_count; c++)
            weigh_scenario(chunk, s, c, room->weights + s * sets + c * CVR_SPLIT_SETS);
    for (size_t s = 0; s < chunk->shape.scenarios; s += 2)
        contrast_pair(room->weights + s * sets, room->weights + (s + 1) * sets, sets);
    const cvr_split split = share_out(chunk, room);
    sums[CVR_SPLIT_WORK] = cvr_nominal_cost(estimation, CVR_SERIES_CONTRIBUTIONS);
    if (split.run_count == 0) {
        sums[CVR_SPLIT_WORK] -= problem->traits.sample_work * (double)chunk->shape.split_samples;
        return;
    }
    memset(room->part_sums, 0, problem->part_count * sets * sizeof *room->part_sums);
    problem->split(problem, &split, &chunk->random, room->part_sums);
    chunk->inner.drawn += (double)chunk->shape.split_samples;
    for (size_t c = 0; c < estimation->request.confidence_count; c++)
        fill_rows(estimation, &split, room->part_sums, c, sums);
}
