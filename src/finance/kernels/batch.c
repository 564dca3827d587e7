/* Gives each sample a leg and a path level, and gathers those that share both into tiles. */
#include "finance/kernels/cva_problem.h"

enum { LONG_LEVEL = 10 };

void make_batch(cva_problem *self)
{
    cvr_arena *arena = &self->arena;
    size_t room = self->problem.batch + LANES;
    size_t stride = self->sampler.engine.stride;
    self->samples = (batch){
        .choices = CVR_NEW(arena, double, room),
        .leads = CVR_NEW(arena, double, room),
        .scenarios = CVR_NEW(arena, uint32_t, room),
        .runs = CVR_NEW(arena, uint32_t, room),
        .values = CVR_NEW(arena, double, room),
        .legs = CVR_NEW(arena, uint32_t, room),
        .order = CVR_NEW(arena, uint32_t, room),
        .leg_ends = CVR_NEW(arena, uint32_t, self->portfolio.leg_count + 1),
        .queues = make_level_queues(self->sampler.engine.width, arena),
        .members = CVR_NEW(arena, uint32_t, stride),
        .tile_scenarios = CVR_NEW(arena, uint32_t, stride),
    };
    self->blank = (tile){
        .uniforms = CVR_NEW(arena, double, stride),
        .leads = CVR_NEW(arena, double, stride),
        .hazards = CVR_NEW(arena, double, stride),
        .in_scenario = CVR_NEW(arena, double, stride),
        .baseline = CVR_NEW(arena, double, stride),
        .deltas = CVR_NEW(arena, double, stride * self->portfolio.most_columns),
    };
    self->spare = CVR_NEW(arena, double, 2 * stride);
}

/* Folded, so that the integrand is in effect periodic, which is what such points are good at. */
ALWAYS_INLINE vec folded_uniform(vec_bits point)
{
    vec_bits folded = (point << 1) ^ -(point >> 63);
    return uniform_of_word(folded >> 32);
}

/* Point i is shift + i * (an irrational step), modulo 1. Each is uniform, any run of them is spread
 * evenly, and under a random shift all runs of one length have the same law. */
void place_points(batch *samples, size_t at, const double shifts[2], uint64_t first, size_t count)
{
    /* The golden ratio and the root of 2, as 64-bit fractions. */
    static const uint64_t steps[2] = {0x9e3779b97f4a7c15, 0x6a09e667f3bcc909};
    double *columns[2] = {samples->choices + at, samples->leads + at};
    for (int d = 0; d < 2; d++) {
        vec_bits point = lane_indices() * steps[d];
        point += ((uint64_t)(int64_t)(shifts[d] * 0x1p33) << 31) + first * steps[d];
        for (size_t i = 0; i < count; i += LANES, point += LANES * steps[d])
            store(columns[d] + i, folded_uniform(point));
    }
}

static void sort_by_leg(batch *samples, const batch_order *order)
{
    uint32_t *ends = samples->leg_ends;
    memset(ends, 0, (order->legs->count + 1) * sizeof *ends);
    for (size_t i = 0; i < order->count; i++) {
        samples->legs[i] = cvr_lottery_pick(order->legs, samples->choices[i]);
        ends[samples->legs[i] + 1]++;
    }
    for (size_t leg = 1; leg < order->legs->count; leg++)
        ends[leg] += ends[leg - 1];
    for (uint32_t i = 0; i < order->count; i++)
        samples->order[ends[samples->legs[i]]++] = i;
}

/* `places` are positions in the sorted order. */
static void run_tile(cva_problem *self, const batch_order *order, size_t leg, int level,
                     const uint32_t *places, size_t lanes)
{
    batch *all = &self->samples;
    tile samples = self->blank;
    samples.leg = &self->portfolio.legs[leg];
    samples.level = level;
    samples.lanes = lanes;
    const uint32_t *members = places;
    if (order->legs->count > 1) {
        for (size_t i = 0; i < lanes; i++)
            all->members[i] = all->order[places[i]];
        members = all->members;
    }

    double weight = 1 / cvr_lottery_chance(order->legs, leg);
    double start = order->legs->starts[leg];
    for (size_t i = 0; i < lanes; i += LANES) {
        vec uniform = (gather(all->choices, members + i) - start) * weight;
        store(samples.uniforms + i, in_lanes(i, lanes, uniform, splat(0.5)));
    }
    for (size_t i = 0; order->with_leads && i < lanes; i += LANES)
        store(samples.leads + i,
              normal_quantile(in_lanes(i, lanes, gather(all->leads, members + i), splat(0.5))));
    if (!order->with_leads)
        samples.leads = NULL;
    if (order->with_scenarios) {
        for (size_t i = 0; i < lanes; i++)
            all->tile_scenarios[i] = all->scenarios[members[i]];
        samples.scenarios = all->tile_scenarios;
        samples.scenario_states = self->scenarios.states;
        samples.scenario_stride = self->scenarios.stride;
    }
    if (samples.leg->contract->has_levels && order->term == CVR_WHOLE_SAMPLE)
        weight *= self->path_law.weight[level];
    order->use(self, &samples, members, weight, order->out);
}

static void run_queued(cva_problem *self, const batch_order *order, size_t leg, size_t fewest)
{
    size_t width = self->sampler.engine.width;
    const uint32_t *places = NULL;
    size_t count = 0;
    int level = 0;
    while ((count = dequeue(&self->samples.queues, fewest, width, &level, &places))) {
        /* A few long paths fill the lanes better one at a time. */
        size_t most = level >= LONG_LEVEL && count < LANES ? 1 : level > 0 ? width / 2 : width;
        for (size_t done = 0; done < count; done += most)
            run_tile(self, order, leg, level, places + done, smaller(most, count - done));
    }
}

static void run_leg(cva_problem *self, const batch_order *order, size_t leg, size_t first,
                    size_t end)
{
    size_t width = self->sampler.engine.width;
    bool has_levels = self->portfolio.legs[leg].contract->has_levels;
    for (; first < end && (has_levels || order->term <= 0); first += width) {
        size_t lanes = smaller(width, end - first);
        if (has_levels && order->term == CVR_WHOLE_SAMPLE) {
            cvr_uniforms(self->sampler.engine.noise.random, self->spare, lanes);
            enqueue_by_level(&self->samples.queues, &self->path_law, self->spare, lanes,
                             (uint32_t)first, true);
        } else {
            enqueue_at(&self->samples.queues, order->term > 0 ? order->term : 0, lanes,
                       (uint32_t)first);
        }
        run_queued(self, order, leg, first + width < end ? width : 1);
    }
}

void run_batch(cva_problem *self, const batch_order *order, cvr_random *random)
{
    batch *samples = &self->samples;
    restart_noise(&self->sampler.engine.noise, random);
    if (order->legs->count > 1)
        sort_by_leg(samples, order);
    else
        samples->leg_ends[0] = (uint32_t)order->count;
    for (size_t leg = 0; leg < order->legs->count; leg++)
        run_leg(self, order, leg, leg ? samples->leg_ends[leg - 1] : 0, samples->leg_ends[leg]);
}
