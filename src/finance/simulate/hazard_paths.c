#include "finance/simulate/hazard_paths.h"

/* A path whose hazard sums to more than this has no weight, and nothing overflows. */
static const double CERTAIN_DEFAULT = 200;

ALWAYS_INLINE vec quoted_hazard(const cvr_hazard_curve *curve, vec time)
{
    vec sum = {0};
    double before = 0;
    for (const cvr_hazard_piece *piece = curve->pieces; piece < curve->pieces + curve->count;
         piece++) {
        sum += (piece->hazard - before) * positive_part(time - piece->time);
        before = piece->hazard;
    }
    return sum;
}

ALWAYS_INLINE vec log_level(const cvr_moving_hazard *law, vec time)
{
    uint32_t nodes[LANES];
    vec place = time * (1 / law->step);
    vec node = vec_floor(place);
    store_places(nodes, places_of(node));
    vec below = gather(law->log_levels, nodes);
    return below + (place - node) * (gather(law->log_levels + 1, nodes) - below);
}

hazard_paths *begin_hazards(hazard_paths *paths, const cvr_hazard_plan *plan, double start,
                            size_t lanes)
{
    if (!plan)
        return NULL;
    paths->plan = plan;
    paths->start = start;
    paths->lanes = lanes;
    fill_column(paths->drifts, 0, lanes);
    fill_column(paths->times, start, lanes);
    fill_column(paths->brownians, 0, lanes);
    fill_column(paths->log_ratios, log_level(plan->law, splat(start))[0], lanes);
    fill_column(paths->quoted, cvr_cumulative_hazard(&plan->law->curve, start), lanes);
    fill_column(paths->sums, 0, lanes);
    return paths;
}

/* A drift of vol cancels the factor M in the weight. But a path that rises to a hazard of about
 * vol^2 seldom lives on, so W is sent no higher than that. */
void aim_hazards(hazard_paths *paths, const double *times, const double *hazards)
{
    const cvr_moving_hazard *law = paths->plan->law;
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec span = vec_max(splat(1e-12), load(times + i) - paths->start);
        vec half_variance = 0.5 * law->vol * law->vol * span;
        vec rise = vec_log(1 + half_variance / vec_max(splat(1e-100), load(hazards + i))) +
                   half_variance - log_level(law, load(times + i));
        store(paths->drifts + i,
              vec_max(splat(-law->vol), vec_min(splat(law->vol), rise / (law->vol * span))));
    }
}

ALWAYS_INLINE vec normal_of(const cvr_hazard_noise *noise, const double *shared, size_t lanes,
                            const double *own)
{
    return combine_factors(&noise->shared, shared, lanes) + noise->own * load(own);
}

/* By Gauss's two-point rule, on the bridge's mean given its ends and its area. */
ALWAYS_INLINE void sum_step(hazard_paths *paths, size_t i, vec step, vec area)
{
    const double near_end = 0.21132486540518712;
    const cvr_moving_hazard *law = paths->plan->law;
    vec end = load(paths->times + i);
    vec from = load(paths->log_ratios + i);
    vec to = log_level(law, end) + log_hazard_factor(paths, i);
    vec bulge = law->vol * (area + law->vol * step * (1.0 / 24));
    vec inward = near_end * (to - from);
    vec halfway = quoted_hazard(&law->curve, end - 0.5 * step);
    vec quoted = quoted_hazard(&law->curve, end);
    add_to(paths->sums + i,
           positive_part(halfway - load(paths->quoted + i)) * vec_exp(from + inward + bulge) +
               positive_part(quoted - halfway) * vec_exp(to - inward + bulge));
    store(paths->log_ratios + i, to);
    store(paths->quoted + i, quoted);
}

/* The next factor's normals follow straight after the last lane, and must be left as they are. */
void step_hazards(hazard_paths *paths, double *normals, const double *root_step, cvr_random *random)
{
    const double area_deviation = 0.28867513459481287; /* 1 / root(12) */
    const cvr_hazard_plan *plan = paths->plan;
    const size_t lanes = paths->lanes;
    double own[2 * MOST_LANES];
    cvr_normals(random, own, 2 * whole_vectors(lanes));
    for (size_t i = 0; i < lanes; i += LANES) {
        vec root = in_lanes(i, lanes, load(root_step + i), splat(0));
        vec shift = root * load(paths->drifts + i);
        vec move = normal_of(&plan->move, normals + i, lanes, own + 2 * i) + shift;
        vec area = normal_of(&plan->area, normals + i, lanes, own + 2 * i + LANES);
        add_to(paths->times + i, root * root);
        add_to(paths->brownians + i, root * move);
        sum_step(paths, i, root * root, area_deviation * root * area);
        const cvr_brownian *shared = &plan->move.shared;
        for (const cvr_loading *on = shared->loadings; on < shared->loadings + shared->count; on++)
            add_to(normals + on->factor * lanes + i, on->weight * shift);
    }
}

void weigh_hazards(const hazard_paths *paths, const double *scales, double *hazards,
                   double *chances)
{
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec drift = load(paths->drifts + i);
        vec span = load(paths->times + i) - paths->start;
        vec girsanov = drift * (0.5 * drift * span - load(paths->brownians + i));
        vec sum = vec_min(load(paths->sums + i), splat(CERTAIN_DEFAULT));
        vec survival = (load(hazards + i) - sum) * (scales ? load(scales + i) : splat(1));
        vec weight = vec_exp(load(paths->log_ratios + i) + girsanov + survival);
        store(chances + i, if_positive(CERTAIN_DEFAULT - sum, weight * load(chances + i)));
        store(hazards + i, sum);
    }
}
