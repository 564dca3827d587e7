#include "finance/simulate/lognormal/across_samples.h"

#include "finance/simulate/cashflows.h"
#include "finance/simulate/lognormal/milstein.h"

enum { FIRST_DEEP = 3 };

/* Payoffs that are drawn together. Each has a slot, and slots run [half][vector][payoff][lane]. */
typedef struct {
    defaults state; /* of the block's lanes alone */
    size_t halves;
    size_t payoffs;
    size_t slots;
    size_t split_count;  /* of slots at level 1 */
    size_t second_count; /* at level 2 */
    size_t deep_count;   /* past that */
} block;

/* A vector of slots has two vectors of entries: the coarse or only paths, and then the fine. */
#define ENTRY_OF(slot) ((slot) + (slot) / LANES * LANES)

/* Sets the shares of levels 0 to 2, and lists the slots past level 1. */
static void draw_levels(const valuer *with, block *drawn)
{
    const draw_room room = with->room;
    const cvr_level_law *law = &with->law;
    const vec bounds[] = {splat(law->at_least[1]), splat(law->at_least[2]),
                          splat(law->at_least[3])};
    const vec shares[] = {splat(law->weight[0]), splat(law->weight[1]), splat(law->weight[2])};
    uint32_t *second = room.second_slots;
    uint32_t *deep = room.deep_slots;
    vec_places places = lane_places(0);
    size_t split_count = 0;
    for (size_t slot = 0, slots = drawn->slots; slot < slots; slot += LANES, places += LANES) {
        vec uniform = load(room.uniforms + slot);
        unsigned past_one = less_mask(uniform, bounds[1]);
        unsigned past_two = less_mask(uniform, bounds[2]);
        unsigned split = less_mask(uniform, bounds[0]) ^ past_one;
        vec share = if_less(uniform, bounds[1], shares[2], shares[1]);
        store(room.shares + 2 * slot, if_less(uniform, bounds[0], -share, shares[0]));
        store(room.shares + 2 * slot + LANES, if_less(uniform, bounds[0], share, splat(0)));
        room.splits[slot / LANES] = (uint8_t)split;
        split_count += (size_t)__builtin_popcount(split);
        second = append_where(second, places, past_one ^ past_two);
        deep = append_where(deep, places, past_two);
    }
    fill_indices(second, (uint32_t)drawn->slots, LANES);
    drawn->split_count = split_count;
    drawn->second_count = (size_t)(second - room.second_slots);
    drawn->deep_count = (size_t)(deep - room.deep_slots);
}

static void find_root_steps(const valuer *with, const defaults *state, const cvr_path_plan *plan,
                            const cvr_event *event)
{
    vec from = splat(event > plan->events ? event[-1].time : 0);
    double to = event->time;
    double per_step = 1 / (double)(ptrdiff_t)event->steps;
    const double *times = state->times[AT_DEFAULT];
    double *roots = with->room.lane_roots;
    for (size_t i = 0, lanes = state->lanes; i < lanes; i += LANES)
        store(roots + i, vec_sqrt(positive_part(to - vec_max(from, load(times + i))) * per_step));
}

/* Level 0's step is level 1's coarse one. So every slot draws that step's normal, and only those at
 * level 1 draw another, to split it in two. The others' skew is any old number, which must not
 * touch the coarse path even by rounding. */
static void grow_shallow(const valuer *with, const block *drawn, lognormal asset, double *growth)
{
    const double *normals = take_normals(&with->engine->noise, drawn->slots + drawn->split_count);
    const double *skews = normals + drawn->slots;
    const draw_room room = with->room;
    const size_t run = drawn->payoffs * LANES;
    const size_t lanes = drawn->state.lanes;
    const double *roots = with->room.lane_roots;
    for (size_t slot = 0, i = 0, slots = drawn->slots; slot < slots;
         i = i + LANES < lanes ? i + LANES : 0) {
        vec root = load(roots + i);
        milstein_terms by = milstein_terms_of(asset, ROOT_HALF * root);
        by.slope *= ROOT_HALF; /* for the sum and the difference of two normals */
        for (size_t end = slot + run; slot < end; slot += LANES) {
            unsigned split = room.splits[slot / LANES];
            vec mean = load(normals + slot);
            vec skew = spread_over(skews, split);
            skews += __builtin_popcount(split);
            store(growth + 2 * slot, step_factor(by.coarse_base, 2 * by.slope, mean));
            store(growth + 2 * slot + LANES,
                  one_step(&by, mean + skew) * one_step(&by, mean - skew));
            store(room.roots + slot, root);
        }
    }
}

/* The slots at level 2 are gathered, to fill the lanes. */
static void grow_second(const valuer *with, const block *drawn, lognormal asset, double *growth)
{
    const draw_room room = with->room;
    const size_t count = drawn->second_count;
    const double *early = take_normals(&with->engine->noise, 4 * count);
    const double *late = early + 2 * count;
    for (size_t i = 0; i < count; i += LANES) {
        const uint32_t *slots = room.second_slots + i;
        milstein_terms by = milstein_terms_of(asset, 0.5 * gather(room.roots, slots));
        growths path = compound(two_steps(&by, load(early + i), load(early + count + i)),
                                two_steps(&by, load(late + i), load(late + count + i)));
        store(room.second_growth[FINE] + i, path.fine);
        store(room.second_growth[COARSE] + i, path.coarse);
        store_places(room.second_entries + i, ENTRY_OF(load_places(slots)));
    }
    for (size_t i = 0; i < count; i += LANES) {
        scatter(growth, room.second_entries + i, room.second_growth[COARSE] + i);
        scatter(growth + LANES, room.second_entries + i, room.second_growth[FINE] + i);
    }
}

/* A lane for each pair of steps, and no branch that depends on the level. */
ALWAYS_INLINE growths walk_in_one_vector(noise_source *noise, lognormal asset, double root_step,
                                         int level)
{
    /* root_share(level), and 0 in the lanes that take no step. */
    static _Alignas(64) const double shares[][8] = {
        {0.5 * ROOT_HALF, 0.5 * ROOT_HALF, 0.5 * ROOT_HALF, 0.5 * ROOT_HALF},
        {0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25}};
    size_t pairs = (size_t)1 << (level - 1);
    const double *normals = take_normals(noise, 2 * pairs);
    milstein_terms by = milstein_terms_of(asset, root_step * load(shares[level - FIRST_DEEP]));
    return two_steps(&by, load(normals), load(normals + pairs));
}

/* The few deeper slots go one by one. */
static void grow_deep(const valuer *with, const block *drawn, lognormal asset, double *growth)
{
    const draw_room room = with->room;
    const cvr_level_law *law = &with->law;
    noise_source *noise = &with->engine->noise;
    for (size_t d = 0, count = drawn->deep_count; d < count; d++) {
        size_t slot = room.deep_slots[d];
        double uniform = room.uniforms[slot];
        double root = room.roots[slot];
        unsigned passed = less_mask(splat(uniform), load(law->at_least + FIRST_DEEP + 1));
        int level = FIRST_DEEP + __builtin_popcount(passed); /* if it is among the first few */
        growths pieces;
        if (__builtin_expect(1 << level <= 2 * LANES, 1)) {
            pieces = walk_in_one_vector(noise, asset, root, level);
        } else {
            level = cvr_level_draw(law, uniform);
            pieces = walk_in_pieces(noise, asset, root * root_share(level), (size_t)1 << level);
        }
        size_t entry = ENTRY_OF(slot);
        store_products(pieces.coarse, pieces.fine, growth + entry, growth + entry + LANES);
        room.shares[entry] = -law->weight[level];
        room.shares[entry + LANES] = law->weight[level];
    }
}

static void pay_halves(const valuer *with, payoff_job job, const block *drawn,
                       const cvr_cashflow *cashflow)
{
    cvr_draws draws = {2 * drawn->payoffs, with->room.growth, with->room.shares};
    size_t in_a_half = 2 * drawn->slots >> (drawn->halves - 1);
    for (size_t half = 0; half < drawn->halves; half++) {
        valued_rows at = rows_of(&job);
        pay_draws(&with->prices, &at, cashflow, &draws);
        draws.growth += in_a_half;
        draws.shares += in_a_half;
        job.values += half_stride(with, job.state);
    }
}

static void follow_plan(const valuer *with, const payoff_job *job, const block *drawn,
                        const cvr_path_plan *plan)
{
    const draw_room *room = &with->room;
    double *growth = room->growth;
    for (const cvr_event *event = plan->events; event->kind != CVR_END; event++) {
        if (event->time <= job->state->earliest)
            continue;
        if (cvr_should_stop(with->engine->poll, (double)((event->steps + 1) * drawn->slots)))
            return;
        if (event->steps > 0)
            find_root_steps(with, &drawn->state, plan, event);
        for (size_t step = 0; step < event->steps; step++) {
            grow_shallow(with, drawn, lognormal_of(plan->processes), growth);
            grow_second(with, drawn, lognormal_of(plan->processes), growth);
            grow_deep(with, drawn, lognormal_of(plan->processes), growth);
            if (growth == room->stretch)
                multiply_column(room->growth, room->stretch, 2 * drawn->slots);
            growth = room->stretch;
        }
        pay_halves(with, *job, drawn, event->cashflow);
    }
}

static void sample_block(const valuer *with, payoff_job job, size_t first, block drawn)
{
    const cvr_netting_plan *netting = job.state->netting;
    drawn.slots = drawn.halves * drawn.payoffs * whole_vectors(drawn.state.lanes);
    drawn.state.times[AT_DEFAULT] += first;
    drawn.state.states += first;
    job.state = &drawn.state;
    job.values += first;
    job.deltas = job.deltas ? job.deltas + first : NULL;
    draw_uniforms(&with->engine->noise, with->room.uniforms, drawn.slots);
    draw_levels(with, &drawn);
    for (size_t g = 0; g < netting->group_count; g++)
        follow_plan(with, &job, &drawn, &netting->groups[g].plan);
}

void gbm_across_samples(const valuer *with, const payoff_job *job, size_t halves, size_t payoffs)
{
    size_t vectors = MOST_SLOTS / LANES >> (halves - 1); /* of slots in a half */
    size_t at_once = job->deltas ? 1 : smaller(payoffs, vectors);
    size_t width = vectors / at_once * LANES;
    block drawn = {*job->state, .halves = halves};
    for (size_t first = 0; first < job->state->lanes; first += width) {
        drawn.state.lanes = smaller(width, job->state->lanes - first);
        for (size_t done = 0; done < payoffs && !with->engine->poll->stopped; done += at_once) {
            drawn.payoffs = smaller(at_once, payoffs - done);
            sample_block(with, *job, first, drawn);
        }
    }
}
