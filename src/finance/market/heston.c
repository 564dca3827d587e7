/* Steps of Heston's model. The next variance is a multiple of max(r + Z, 0)^2 with the true mean
 * and variance. That is the quadratic scheme of Andersen ("Simple and efficient simulation of the
 * Heston stochastic volatility model", 2008), cut off at 0, so that one formula serves everywhere
 * and rows that share Z stay close.
 *
 * Halving the step cuts the error of a mean about fourfold, but the distance between two paths
 * hardly at all where the variance reaches 0. So no level refines these steps; they are short. */
#include "finance/market/heston.h"

#include "finance/market/hull_white.h"
#include "finance/market/steps.h"

/* The variance's deviation over its mean is held within these. */
static const double LEAST_VARIATION = 1e-7;
static const double MOST_VARIATION = 30;

/* A step is one long chain of operations, so several vectors go through each link together. */
enum { BUNDLE = 8 };

typedef struct {
    vec decay;   /* exp(-kappa dt) */
    vec loading; /* the integral of that */
    /* The mean of the variance's integral is `base`, plus `weight` times each end's variance. */
    vec weight;
    vec base;
    vec drift;
    vec quanto;
} step_terms;

ALWAYS_INLINE step_terms terms_of(const heston *model, const cvr_walk *walk, size_t i)
{
    vec dt = load(walk->step + i);
    vec loading = bond_loading(model->kappa, dt);
    vec decay = positive_part(1 - model->kappa * loading);
    vec weight = loading / (1 + decay);
    return (step_terms){decay,
                        loading,
                        weight,
                        model->theta * positive_part(dt - 2 * weight),
                        walk->process->drift * dt,
                        walk->brownian_drift * load(walk->root_step + i)};
}

/* The next variance is mean * (1 + variation * shock). The shock, of mean 0 and variance 1, is
 * (max(shift + Z, 0)^2 / square - 1) / the variation that the shift was found for. */
typedef struct {
    vec variance;
    vec log_growth;
    vec mean;
    vec variation;
    vec per_variation;
    vec shift;
    vec density; /* at the shift */
    vec per_square;
} path;

ALWAYS_INLINE void find_moments(const heston *model, const step_terms *by, path *at)
{
    vec inflow = model->kappa * model->theta * by->loading;
    at->mean = at->variance * by->decay + inflow;
    vec deviation = model->xi * vec_sqrt((at->mean - 0.5 * inflow) * by->loading);
    at->variation = vec_min(splat(MOST_VARIATION), deviation / vec_max(splat(1e-200), at->mean));
}

ALWAYS_INLINE void find_shift(path *at)
{
    vec variation = vec_max(splat(LEAST_VARIATION), at->variation);
    vec inverse = 1 / (variation * (variation + 2));
    at->per_variation = inverse * (variation + 2);
    at->shift = 2 * at->per_variation + POLYNOMIAL(SHIFT_TERMS, inverse * variation * variation);
}

ALWAYS_INLINE void find_square(path *at)
{
    vec r = at->shift;
    at->per_square =
        1 / ((1 + r * r) * normal_tail(-r, at->density) + NORMAL_PEAK * r * at->density);
}

ALWAYS_INLINE void move(const heston *model, const step_terms *by, path *at, vec of_spot, vec own)
{
    const double rho = model->rho;
    const double rest = sqrt(1 - rho * rho);
    vec root = positive_part(at->shift + rho * of_spot + rest * own);
    vec shock = (root * root * at->per_square - 1) * at->per_variation;
    vec known = by->base + by->weight * at->variance;
    at->variance = positive_part(at->mean * (1 + at->variation * shock));
    vec integral = known + by->weight * at->variance;
    at->log_growth += by->drift - 0.5 * integral +
                      rho * vec_sqrt(known + by->weight * at->mean) * shock +
                      rest * vec_sqrt(integral) * (rest * of_spot - rho * own);
}

static size_t variance_offset(const cvr_walk *walk)
{
    return (walk->process->extras - walk->process->column) * walk->stride;
}

static void walk_bundle(const heston model, const cvr_walk walk, size_t first, size_t count,
                        const step_terms *by)
{
    path paths[BUNDLE];
    const size_t variances = variance_offset(&walk) + first;
    for (size_t k = 0; k < count; k++) {
        paths[k].variance = load(walk.from + variances + k * LANES);
        paths[k].log_growth = splat(0);
    }
    for (size_t s = 0; s < walk.steps; s++) {
        const double *normals = walk.normals + s * walk.normal_stride + first;
        for (size_t k = 0; k < count; k++)
            find_moments(&model, &by[k], &paths[k]);
        for (size_t k = 0; k < count; k++)
            find_shift(&paths[k]);
        for (size_t k = 0; k < count; k++)
            paths[k].density = bell(paths[k].shift);
        for (size_t k = 0; k < count; k++)
            find_square(&paths[k]);
        for (size_t k = 0; k < count; k++, normals += LANES)
            move(&model, &by[k], &paths[k], walk.sign * load(normals) + by[k].quanto,
                 walk.sign * load(normals + walk.lanes));
    }
    for (size_t k = 0, i = first; k < count; k++, i += LANES) {
        store(walk.to + variances + k * LANES, paths[k].variance);
        store(walk.to + i, load(walk.from + i) * vec_exp(paths[k].log_growth));
    }
}

static void take_steps(const cvr_walk *shared)
{
    const heston model = heston_of(shared->process->asset);
    for (size_t first = 0; first < shared->lanes; first += (size_t)BUNDLE * LANES) {
        step_terms by[BUNDLE];
        size_t count = 0;
        for (; count < BUNDLE && first + count * LANES < shared->lanes; count++)
            by[count] = terms_of(&model, shared, first + count * LANES);
        cvr_walk walk = *shared;
        for (size_t row = 0; row < walk.rows; row++, cvr_next_row(&walk))
            walk_bundle(model, walk, first, count, by);
    }
}

static void volatility(const cvr_walk *walk, double *out)
{
    for (size_t i = 0; i < walk->lanes; i += LANES)
        store(out + i, vec_sqrt(load(walk->from + variance_offset(walk) + i)));
}

static double leverage(const cvr_asset *asset)
{
    return heston_of(asset).rho * heston_of(asset).xi;
}

static void start(const cvr_asset *asset, double *extras)
{
    *extras = asset->vol * asset->vol;
}

/* A step is short beside the times in which the variance reverts, and in which noise swamps it. The
 * more it clings to 0, the sharper are the peaks of the spot's density. */
static cvr_scales scales(const cvr_asset *asset)
{
    const heston model = heston_of(asset);
    const double today = asset->vol * asset->vol;
    const double noise = fmax(1e-200, model.xi * model.xi);
    const double feller = 2 * model.kappa * model.theta / noise;
    const double calm = model.xi > 0 ? fmin(1, feller) * (1 - model.rho * model.rho) : 1;
    const double usual = today + model.theta * fmin(1, model.kappa);
    return (cvr_scales){
        .least_vol = calm * sqrt(fmin(today, model.theta)),
        .most_vol = sqrt(fmax(today, model.theta)),
        .pace = usual > 0 ? fmax(32 * model.kappa, 8 * noise / usual) : 0,
    };
}

MODEL(heston) = {
    .info = {.name = "heston",
             .parameters = {{"long_vol", 0, 5},
                            {"mean_reversion", 0, 100},
                            {"vol_of_vol", 0, 5},
                            {"rho", -1, 1}}},
    .extra_columns = 1,
    .extra_brownians = 1,
    .start = start,
    .scales = scales,
    .exact = take_steps,
    .volatility = volatility,
    .leverage = leverage,
    .has_smile = heston_has_smile,
    .smile = heston_smile,
};
