#include "finance/plan/hazard_plan.h"

#include <math.h>

static const cvr_loading *last_loading(const cvr_brownian *brownian)
{
    return brownian->loadings + brownian->count - 1;
}

static const cvr_brownian *brownian_of(const cvr_path_plan *plan, const cvr_process *process,
                                       bool is_area)
{
    return is_area && !process->currency ? NULL : &plan->brownians[process->brownian + is_area];
}

/* The process that brought a factor in, if any did. */
static const cvr_process *pivot_of(const cvr_path_plan *plan, size_t factor, bool is_area)
{
    const cvr_process *pivot = NULL;
    double largest = 0;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        const cvr_brownian *brownian = brownian_of(plan, p, is_area);
        if (brownian && brownian->count > 0 && last_loading(brownian)->factor == factor &&
            fabs(last_loading(brownian)->weight) > largest) {
            largest = fabs(last_loading(brownian)->weight);
            pivot = p;
        }
    }
    return pivot;
}

/* One more row of the Cholesky factor that the plan's Brownian motions are. */
static cvr_hazard_noise noise_of(const cvr_builder *builder, const cvr_path_plan *plan,
                                 size_t party, bool is_area)
{
    cvr_loading *loadings = CVR_NEW(builder->arena, cvr_loading, plan->factors);
    cvr_hazard_noise noise = {{0, loadings}, 1};
    for (size_t f = 0; loadings && f < plan->factors; f++) {
        const cvr_process *pivot = pivot_of(plan, f, is_area);
        if (!pivot)
            continue;
        const cvr_brownian *brownian = brownian_of(plan, pivot, is_area);
        double left = cvr_party_correlation(builder->drivers, party, pivot->driver);
        for (const cvr_loading *on = brownian->loadings; on < last_loading(brownian); on++)
            left -= on->weight * loadings[on->factor].weight;
        loadings[f] = (cvr_loading){f, left / last_loading(brownian)->weight};
        noise.own -= loadings[f].weight * loadings[f].weight;
    }
    for (size_t f = 0; loadings && f < plan->factors; f++)
        if (loadings[f].weight != 0)
            loadings[noise.shared.count++] = loadings[f];
    noise.own = sqrt(fmax(0, noise.own));
    return noise;
}

const cvr_hazard_plan *cvr_hazard_plan_make(const cvr_builder *builder, const cvr_path_plan *plan,
                                            size_t party, const cvr_moving_hazard *law)
{
    cvr_hazard_plan *made = law ? CVR_NEW(builder->arena, cvr_hazard_plan, 1) : NULL;
    if (made)
        *made = (cvr_hazard_plan){law, noise_of(builder, plan, party, false),
                                  noise_of(builder, plan, party, true)};
    return made;
}
