#include "finance/kernels/crowd.h"

#include "finance/kernels/growth.h"

/* The list holds level 0, then the fine and the coarse entries of level 1, and so on. */
typedef struct {
    int deepest;
    size_t at_least[CVR_DEEPEST_LEVEL + 4];
    size_t length;
} crowd;

static size_t count_at(const crowd *drawn, int level)
{
    return drawn->at_least[level] - drawn->at_least[level + 1];
}

/* Each pass counts a few levels, and keeps only the uniforms that go deeper. */
static void count_levels(const valuer *with, size_t payoffs, crowd *drawn)
{
    enum { AT_ONCE = 3 };
    double *uniforms = with->crowd_growth;
    cvr_uniforms(with->engine->noise.random, uniforms, payoffs);
    drawn->at_least[0] = payoffs;
    int level = 0;
    for (; drawn->at_least[level] > 0; level += AT_ONCE) {
        size_t left = drawn->at_least[level];
        size_t counts[AT_ONCE] = {0};
        vec bounds[AT_ONCE];
        for (int j = 0; j < AT_ONCE; j++)
            bounds[j] = splat(level + j < with->law.cap ? with->law.at_least[level + j + 1] : 0);
        for (size_t i = 0; i < left; i += LANES) {
            vec uniform = i + LANES <= left ? load(uniforms + i)
                                            : in_lanes(i, left, load(uniforms + i), splat(1));
            store_where(uniforms + counts[AT_ONCE - 1], uniform,
                        less_mask(uniform, bounds[AT_ONCE - 1]));
            for (int j = 0; j < AT_ONCE; j++)
                counts[j] += (size_t)__builtin_popcount(less_mask(uniform, bounds[j]));
        }
        for (int j = 0; j < AT_ONCE; j++)
            drawn->at_least[level + j + 1] = counts[j];
    }
    drawn->deepest =
        level - 1 - (drawn->at_least[level - 1] == 0) - (drawn->at_least[level - 2] == 0);
    drawn->length = payoffs + drawn->at_least[1];
}

static void list_weights(const valuer *with, const crowd *drawn)
{
    double *next = with->crowd_weights;
    for (int level = 0; level <= drawn->deepest; level++) {
        size_t count = count_at(drawn, level);
        for (int sign = 1; sign >= (level > 0 ? -1 : 1); sign -= 2, next += count)
            fill_column(next, sign * with->law.weight[level], count);
    }
    fill_column(next, 0, 1);
}

/* Multiplies in the lanes that exist, and leaves the next entries as they are. */
ALWAYS_INLINE void grow_entries(double *entries, size_t lanes, vec factor)
{
    store(entries, load(entries) * in_lanes(0, lanes, factor, splat(1)));
}

ALWAYS_INLINE void grow_level_zero(noise_source *noise, double **next, const milstein_factors *by,
                                   size_t count, double *entries)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(entries + i, load(entries + i) *
                               step_factor(by, by->still, load(take_normals(noise, next, LANES))));
    grow_entries(entries + i, count - i,
                 step_factor(by, by->still, load(take_normals(noise, next, count - i))));
}

ALWAYS_INLINE void grow_level(noise_source *noise, double **next, const milstein_factors *by,
                              size_t steps, size_t count, double *entries)
{
    for (size_t i = 0; i < count; i += LANES) {
        size_t lanes = smaller(LANES, count - i);
        vec fine = splat(1);
        vec coarse = splat(1);
        for (size_t step = 0; step < steps; step += 2) {
            const double *normals = take_normals(noise, next, 2 * lanes);
            vec first = load(normals);
            vec second = load(normals + lanes);
            fine *= step_factor(by, by->still, first) * step_factor(by, by->still, second);
            coarse *= step_factor(by, by->coarse_still, first + second);
        }
        grow_entries(entries + i, lanes, fine);
        grow_entries(entries + count + i, lanes, coarse);
    }
}

static void grow_crowd(const valuer *with, const crowd *drawn, const cvr_mover *mover, double years,
                       size_t steps)
{
    const double root_half = 0.7071067811865476;
    double root_step = sqrt(years / (double)(ptrdiff_t)steps);
    noise_source *noise = &with->engine->noise;
    double *next = noise->next;
    double *entries = with->crowd_growth;
    milstein_factors by = milstein_factors_of(mover, splat(root_step));
    for (size_t step = 0; step < steps; step++)
        grow_level_zero(noise, &next, &by, count_at(drawn, 0), entries);
    entries += count_at(drawn, 0);
    for (int level = 1; level <= drawn->deepest; entries += 2 * count_at(drawn, level++)) {
        by = milstein_factors_of(mover, splat(root_step *= root_half));
        grow_level(noise, &next, &by, steps << level, count_at(drawn, level), entries);
    }
    noise->next = next;
}

static void sample_group_crowd(const valuer *with, const defaults *state, size_t lane,
                               const cvr_route *route, const crowd *drawn, cvr_settlement *terms,
                               double share)
{
    double time = state->times[AT_DEFAULT][lane];
    double reached = time;
    fill_column(with->crowd_growth, 1, drawn->length + LANES);
    for (const cvr_stop *stop = route->stops; stop->kind != CVR_END; stop++) {
        if (stop->time <= time)
            continue;
        if (stop->steps > 0)
            grow_crowd(with, drawn, route->movers, stop->time - reached, stop->steps);
        reached = stop->time;
        const cvr_position *position = stop->position;
        terms->side = position->payoff->side;
        terms->strike = position->strike;
        terms->amount = position->amount * share;
        terms->fine.level = state->states + position->holdings->asset * terms->stride + lane;
        position->payoff->settle(terms);
    }
}

void sample_crowd(const valuer *with, const defaults *state, size_t lane, size_t payoffs,
                  double *means)
{
    cvr_settlement terms = {
        .is_summed = true,
        .rows = state->rows,
        .row_stride = state->row_stride,
        .stride = with->engine->stride,
        .fine = {.growth = with->crowd_growth, .weight = with->crowd_weights},
        .value = means,
    };
    for (size_t row = 0; row < terms.rows; row++)
        means[row * terms.stride] = 0;
    for (size_t done = 0; done < payoffs; done += LARGEST_CROWD) {
        crowd drawn;
        count_levels(with, smaller(LARGEST_CROWD, payoffs - done), &drawn);
        list_weights(with, &drawn);
        terms.lanes = drawn.length;
        for (size_t g = 0; g < state->contract->group_count; g++)
            sample_group_crowd(with, state, lane, &state->contract->groups[g].route, &drawn, &terms,
                               1 / (double)payoffs);
    }
}
