/* Section 4.4 of the paper, subsampling. Gives each sample a term and a path level, and gathers
 * those that share both into tiles. */
#include "finance/estimator/cva_problem.h"

enum { LONG_LEVEL = 10 };

/* A tag holds a sample's number, under its scenario's. Two numbers then sort as cheaply as one. */
enum { SAMPLE_BITS = 16 };
_Static_assert(LARGEST_BATCH <= 1 << SAMPLE_BITS && MOST_SCENARIOS <= 1 << (32 - SAMPLE_BITS),
               "a tag has 32 bits");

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
        .terms = CVR_NEW(arena, uint32_t, room),
        .tags = CVR_NEW(arena, uint32_t, room),
        .term_ends = CVR_NEW(arena, uint32_t, self->portfolio.term_count + 1),
        .queues = make_level_queues(self->sampler.engine.width, arena),
        .members = CVR_NEW(arena, uint32_t, stride),
        .tile_scenarios = CVR_NEW(arena, uint32_t, stride),
    };
    self->samples.blank = (tile){
        .uniforms = CVR_NEW(arena, double, cvr_whole_groups(stride)),
        .leads = CVR_NEW(arena, double, stride),
        .hazards = CVR_NEW(arena, double, stride),
        .in_scenario = CVR_NEW(arena, double, stride),
        .baseline = CVR_NEW(arena, double, stride),
        .deltas = CVR_NEW(arena, double, stride * self->portfolio.most_columns),
    };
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

static void sort_by_term(batch *samples, const batch_order *order)
{
    uint32_t *ends = samples->term_ends;
    memset(ends, 0, (order->terms->count + 1) * sizeof *ends);
    for (size_t i = 0; i < order->count; i++) {
        samples->terms[i] = cvr_discrete_law_pick(order->terms, samples->choices[i]);
        ends[samples->terms[i] + 1]++;
    }
    for (size_t term = 1; term < order->terms->count; term++)
        ends[term] += ends[term - 1];
    for (uint32_t i = 0; i < order->count; i++)
        samples->tags[ends[samples->terms[i]]++] = i | samples->scenarios[i] << SAMPLE_BITS;
}

static void tag_in_order(batch *samples, size_t count)
{
    uint32_t *tags = samples->tags;
    const uint32_t *scenarios = samples->scenarios;
    for (uint32_t i = 0; i < count; i += LANES)
        store_places(tags + i, lane_places(i) | load_places(scenarios + i) << SAMPLE_BITS);
    samples->term_ends[0] = (uint32_t)count;
}

/* Otherwise a tile draws its own default times, which is quicker than gathering them. */
static bool has_choices(const batch_order *order)
{
    return order->with_leads || order->terms->count > 1;
}

/* What is left of a choice within its term's range draws the default time. */
static void gather_draws(const batch *all, const batch_order *order, size_t term,
                         const tile *samples)
{
    size_t lanes = samples->lanes;
    double stretch = 1 / cvr_discrete_law_chance(order->terms, term);
    double start = order->terms->starts[term];
    for (size_t i = 0; i < lanes; i += LANES) {
        vec uniform = (gather(all->choices, all->members + i) - start) * stretch;
        store(samples->uniforms + i, in_lanes(i, lanes, uniform, splat(0.5)));
    }
    for (size_t i = 0; order->with_leads && i < lanes; i += LANES)
        store(samples->leads + i, normal_quantile(in_lanes(
                                      i, lanes, gather(all->leads, all->members + i), splat(0.5))));
}

static const cvr_cva_term *term_of(const cva_problem *self, const batch_order *order, size_t term)
{
    return order->only_term ? order->only_term : &self->portfolio.terms[term];
}

static void run_tile(cva_problem *self, const batch_order *order, size_t term, int level,
                     const uint32_t *tags, size_t lanes)
{
    const batch all = self->samples;
    tile samples = self->samples.blank;
    samples.term = term_of(self, order, term);
    samples.level = level;
    samples.lanes = lanes;
    for (size_t i = 0; i < lanes; i += LANES) {
        vec_places tag = load_places(tags + i);
        store_places(all.members + i, tag & ((1U << SAMPLE_BITS) - 1));
        store_places(all.tile_scenarios + i, tag >> SAMPLE_BITS);
    }
    if (has_choices(order))
        gather_draws(&self->samples, order, term, &samples);
    else
        draw_uniforms(&self->sampler.engine.noise, samples.uniforms, lanes);
    if (!order->with_leads)
        samples.leads = NULL;
    if (order->with_scenarios) {
        samples.scenarios = all.tile_scenarios;
        samples.scenario_states = self->scenarios.states;
        samples.scenario_stride = self->scenarios.stride;
    }
    double weight = 1 / cvr_discrete_law_chance(order->terms, term);
    if (samples.term->netting->has_levels && order->level == CVR_WHOLE_SAMPLE)
        weight *= self->laws.path_law.weight[level];
    order->use(self, &samples, all.members, weight, order->out);
    cvr_should_stop(&self->problem.poll, (double)lanes);
}

static void run_queued(cva_problem *self, const batch_order *order, size_t term, size_t fewest)
{
    size_t width = self->sampler.engine.width;
    const uint32_t *tags = NULL;
    size_t count = 0;
    int level = 0;
    while ((count = dequeue(&self->samples.queues, fewest, width, &level, &tags))) {
        size_t most = level > 0 ? width / 2 : width;
        if (level >= LONG_LEVEL && count < LANES)
            most = 1; /* a few long paths fill the lanes better one at a time */
        for (size_t done = 0; done < count && !self->problem.poll.stopped; done += most)
            run_tile(self, order, term, level, tags + done, smaller(most, count - done));
    }
}

static void run_term(cva_problem *self, const batch_order *order, size_t term, size_t first,
                     size_t end)
{
    size_t width = self->sampler.engine.width;
    bool has_levels = term_of(self, order, term)->netting->has_levels;
    for (; first < end && (has_levels || order->level <= 0); first += width) {
        size_t lanes = smaller(width, end - first);
        const uint32_t *tags = self->samples.tags + first;
        if (has_levels && order->level == CVR_WHOLE_SAMPLE) {
            double uniforms[MOST_LANES];
            cvr_uniforms(self->sampler.engine.noise.random, uniforms, lanes);
            pad_column(uniforms, 1, lanes);
            enqueue_by_level(&self->samples.queues, &self->laws.path_law, uniforms, tags, lanes,
                             true);
        } else {
            enqueue_at(&self->samples.queues, order->level > 0 ? order->level : 0, tags, lanes);
        }
        run_queued(self, order, term, first + width < end ? width : 1);
    }
}

void run_batch(cva_problem *self, const batch_order *order, cvr_random *random)
{
    batch *samples = &self->samples;
    restart_noise(&self->sampler.engine.noise, random);
    if (has_choices(order) && !order->with_leads)
        cvr_uniforms(random, samples->choices, order->count);
    if (order->terms->count > 1)
        sort_by_term(samples, order);
    else
        tag_in_order(samples, order->count);
    for (size_t term = 0; term < order->terms->count; term++)
        run_term(self, order, term, term ? samples->term_ends[term - 1] : 0,
                 samples->term_ends[term]);
}
