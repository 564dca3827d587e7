#include "finance/simulate/lognormal/within_sample.h"

#include "finance/simulate/cashflows.h"
#include "finance/simulate/lognormal/binomial.h"
#include "finance/simulate/lognormal/milstein.h"

/* As many payoffs as there is room for. The entries are those of level 0, and then each deeper
 * level's fine paths and its coarse ones. */
typedef struct {
    int deepest;
    size_t counts[CVR_DEEPEST_LEVEL + 1];
    size_t entries;
} level_counts;

static void count_levels(noise_source *noise, const cvr_level_law *law, size_t payoffs,
                         level_counts *all)
{
    for (all->deepest = -1; payoffs > 0;) {
        int level = ++all->deepest;
        size_t deeper =
            draw_binomial(noise, payoffs, law->at_least[level + 1] / law->at_least[level]);
        all->counts[level] = law->weight[level] != 0 ? payoffs - deeper : 0;
        payoffs = deeper;
    }
}

/* False if none was left. */
static bool take_from(level_counts *waiting, level_counts *taken)
{
    size_t entries = 0;
    int level = 0;
    for (; level <= waiting->deepest && entries + 2 <= MOST_ENTRIES; level++) {
        size_t count = smaller((MOST_ENTRIES - entries) >> (level > 0), waiting->counts[level]);
        waiting->counts[level] -= count;
        taken->counts[level] = count;
        entries += count << (level > 0);
    }
    taken->deepest = level - 1;
    taken->entries = entries;
    return entries > 0;
}

static void list_shares(const cvr_level_law *law, const level_counts *drawn, double *shares)
{
    fill_column(shares, law->weight[0], drawn->counts[0]);
    shares += drawn->counts[0];
    for (int level = 1; level <= drawn->deepest; level++) {
        size_t count = drawn->counts[level];
        fill_column(shares, law->weight[level], count);
        fill_column(shares + count, -law->weight[level], count);
        shares += 2 * count;
    }
    store(shares, splat(0));
}

/* Over what is one step at level 0. */
static void grow_payoffs(noise_source *noise, const level_counts *drawn, lognormal asset,
                         double root_step, double *growth)
{
    size_t count = drawn->counts[0];
    const double *normals = take_normals(noise, count);
    milstein_terms by = milstein_terms_of(asset, splat(root_step));
    for (size_t i = 0; i < count; i += LANES)
        store(growth + i, one_step(&by, load(normals + i)));
    growth += count;
    for (int level = 1; level <= drawn->deepest; level++) {
        count = drawn->counts[level];
        root_step *= ROOT_HALF;
        path_order order = {asset,
                            count,
                            (size_t)1 << level,
                            .root_step = root_step,
                            .fine = growth,
                            .coarse = growth + count};
        if (count > 0)
            walk_paths(noise, &order);
        growth += 2 * count;
    }
    store(growth, splat(1));
}

static void follow_plan(const valuer *with, const payoff_job *job, const level_counts *drawn,
                        const cvr_path_plan *plan)
{
    const draw_room *room = &with->room;
    cvr_draws draws = {whole_vectors(drawn->entries) / LANES, room->growth, room->shares};
    double *growth = room->growth;
    const valued_rows at = rows_of(job);
    double reached = job->state->earliest;
    for (const cvr_event *event = plan->events; event->kind != CVR_END; event++) {
        if (event->time <= job->state->earliest)
            continue;
        if (cvr_should_stop(with->engine->poll, (double)((event->steps + 1) * drawn->entries)))
            return;
        for (size_t step = 0; step < event->steps; step++) {
            double root_step = sqrt((event->time - reached) / (double)event->steps);
            grow_payoffs(&with->engine->noise, drawn, lognormal_of(plan->processes), root_step,
                         growth);
            if (growth == room->stretch)
                multiply_column(room->growth, room->stretch, drawn->entries);
            growth = room->stretch;
        }
        reached = event->time;
        pay_draws(&with->prices, &at, event->cashflow, &draws);
    }
}

void gbm_within_sample(const valuer *with, const payoff_job *job, size_t payoffs)
{
    const cvr_netting_plan *netting = job->state->netting;
    level_counts waiting;
    level_counts drawn;
    count_levels(&with->engine->noise, &with->law, payoffs, &waiting);
    while (!with->engine->poll->stopped && take_from(&waiting, &drawn)) {
        list_shares(&with->law, &drawn, with->room.shares);
        for (size_t g = 0; g < netting->group_count; g++)
            follow_plan(with, job, &drawn, &netting->groups[g].plan);
    }
}
