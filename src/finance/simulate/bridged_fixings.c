#include "finance/simulate/bridged_fixings.h"

/* The path's own normals are still in the pool, so these come from a stock of their own. */
typedef struct {
    cvr_random *random;
    size_t used;
    double normals[CVR_RANDOM_GROUP];
} normal_stock;

ALWAYS_INLINE vec next_normals(normal_stock *stock)
{
    if (stock->used == CVR_RANDOM_GROUP) {
        cvr_normals(stock->random, stock->normals, CVR_RANDOM_GROUP);
        stock->used = 0;
    }
    stock->used += LANES;
    return load(stock->normals + stock->used - LANES);
}

/* Times are in fixings from today. */
ALWAYS_INLINE vec fixings_by(vec time, double count)
{
    return vec_min(splat(count), vec_floor(time + CVR_SAME_FIXING));
}

/* The log goes from `level` at `from` to `last` at `to`. */
ALWAYS_INLINE vec sum_on_bridge(vec from, vec to, vec level, vec last, double variance,
                                double count, normal_stock *stock)
{
    const vec final = fixings_by(to, count);
    vec sum = {0};
    for (vec date = fixings_by(from, count) + 1; less_mask(date, final + 0.5); date += 1) {
        vec gap = positive_part(vec_min(date, to) - from);
        vec share = gap / vec_max(splat(1e-100), to - from);
        level += share * (last - level) +
                 vec_sqrt(positive_part(variance * gap * (1 - share))) * next_normals(stock);
        sum += if_less(date, final + 0.5, vec_exp(level), splat(0));
        from += gap;
    }
    return sum;
}

void sum_bridged_fixings(const cvr_walk *walk, size_t done, const cvr_memory *memory,
                         cvr_random *random, double *sums)
{
    const double count = (double)memory->fixings;
    const double pace = count / memory->last_fixing;
    const double variance = walk->vol * walk->vol;
    normal_stock stock;
    stock.random = random;
    stock.used = CVR_RANDOM_GROUP;
    for (size_t i = 0; i < walk->lanes; i += LANES) {
        const vec begin = load(walk->begin + i);
        const vec step = load(walk->step + i);
        vec level = {0};
        vec sum = {0};
        for (size_t s = 0; s < walk->steps; s++) {
            vec move =
                load(walk->root_step + i) * load(walk->normals + s * walk->normal_stride + i);
            vec next = level + (walk->process->drift - 0.5 * variance) * step + walk->vol * move;
            sum += sum_on_bridge(pace * (begin + (double)(done + s) * step),
                                 pace * (begin + (double)(done + s + 1) * step), level, next,
                                 variance / pace, count, &stock);
            level = next;
        }
        store(sums + i, sum);
    }
}
