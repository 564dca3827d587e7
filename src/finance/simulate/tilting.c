#include "finance/simulate/tilting.h"

tilted_paths make_tilted_paths(size_t stride, size_t most_brownians, cvr_arena *arena)
{
    return (tilted_paths){
        .stride = stride,
        .aims = CVR_NEW(arena, double, most_brownians *stride),
        .drifts = CVR_NEW(arena, double, most_brownians *stride),
        .brownians = CVR_NEW(arena, double, most_brownians *stride),
        .elapsed = CVR_NEW(arena, double, stride),
        .densities = CVR_NEW(arena, double, (2 * most_brownians + 1) * stride),
        .weights = CVR_NEW(arena, double, stride),
    };
}

/* The plain law's share of an aimed tilt, which bounds the weights. */
static const double UNAIMED = 0.25;

static void restart(tilted_paths *paths, const cvr_tilt *tilt, size_t factors, size_t lanes)
{
    paths->tilt = tilt;
    paths->factors = factors;
    paths->lanes = lanes;
    clear_columns(paths->drifts, factors, paths->stride, lanes);
    clear_columns(paths->brownians, factors, paths->stride, lanes);
    fill_column(paths->elapsed, 0, lanes);
}

tilted_paths *begin_aimed_tilt(tilted_paths *paths, size_t factors, size_t lanes,
                               noise_source *noise)
{
    double uniforms[MOST_LANES];
    restart(paths, NULL, factors, lanes);
    draw_uniforms(noise, uniforms, lanes);
    for (size_t i = 0; i < lanes; i += LANES)
        for (size_t f = i; f < factors * paths->stride; f += paths->stride)
            store(paths->drifts + f,
                  if_positive(load(uniforms + i) - UNAIMED, load(paths->aims + f)));
    return paths;
}

tilted_paths *begin_tilt(tilted_paths *paths, const cvr_tilt *tilt, const cvr_path_plan *plan,
                         size_t lanes, noise_source *noise)
{
    if (tilt->count == 0)
        return NULL;
    restart(paths, tilt, plan->factors, lanes);
    double uniforms[MOST_LANES];
    cvr_uniforms(noise->random, uniforms, lanes);
    const double *normals = take_normals(noise, lanes);
    for (size_t i = 0; i < lanes; i++) {
        double left = uniforms[i] - tilt->plain_share;
        const cvr_drift *drift = tilt->drifts;
        while (left > drift->share && drift + 1 < tilt->drifts + tilt->count)
            left -= drift++->share;
        for (size_t k = 0; left > 0 && k < drift->brownian->count; k++) {
            const cvr_loading *on = &drift->brownian->loadings[k];
            paths->drifts[on->factor * paths->stride + i] =
                on->weight * (drift->mean + drift->deviation * normals[i]);
        }
    }
    return paths;
}

/* The next factor's normals follow straight after the last lane, and must be left as they are. */
void tilt_normals(const tilted_paths *paths, double *normals, size_t steps, const double *root_step)
{
    const size_t lanes = paths->lanes;
    for (size_t i = 0; i < lanes; i += LANES) {
        vec root = in_lanes(i, lanes, load(root_step + i), splat(0));
        add_to(paths->elapsed + i, (double)steps * root * root);
        for (size_t f = 0; f < paths->factors; f++) {
            vec shift = root * load(paths->drifts + f * paths->stride + i);
            vec sum = {0};
            for (size_t s = 0; s < steps; s++) {
                double *normal = normals + (s * paths->factors + f) * lanes + i;
                sum += load(normal) + shift;
                add_to(normal, shift);
            }
            add_to(paths->brownians + f * paths->stride + i, root * sum);
        }
    }
}

/* Girsanov's factor exp(theta W - theta^2 t / 2), averaged over a normal theta. */
ALWAYS_INLINE vec density_of(const cvr_drift *drift, vec brownian, vec elapsed)
{
    double variance = drift->deviation * drift->deviation;
    vec narrowing = 1 / (1 + variance * elapsed);
    vec exponent = brownian * (0.5 * variance * brownian + drift->mean) -
                   0.5 * drift->mean * drift->mean * elapsed;
    return positive_sqrt(narrowing) * vec_exp(vec_max(splat(-300), narrowing * exponent));
}

static const double *weigh_aimed_paths(const tilted_paths *paths)
{
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec exponent = {0};
        for (size_t f = i; f < paths->factors * paths->stride; f += paths->stride) {
            vec aim = load(paths->aims + f);
            exponent += aim * (load(paths->brownians + f) - 0.5 * aim * load(paths->elapsed + i));
        }
        store(paths->weights + i, 1 / (UNAIMED + (1 - UNAIMED) * vec_exp(exponent)));
    }
    return paths->weights;
}

const double *weigh_paths(const tilted_paths *paths)
{
    const cvr_tilt *tilt = paths->tilt;
    if (!tilt)
        return weigh_aimed_paths(paths);
    for (size_t i = 0; i < paths->lanes; i += LANES) {
        vec mixture = splat(tilt->plain_share);
        vec brownian = {0};
        for (size_t k = 0; k < tilt->count; k++) {
            const cvr_drift *drift = &tilt->drifts[k];
            if (k == 0 || drift->brownian != drift[-1].brownian)
                brownian = combine_factors(drift->brownian, paths->brownians + i, paths->stride);
            vec density = drift->share * density_of(drift, brownian, load(paths->elapsed + i));
            store(paths->densities + k * paths->stride + i, density);
            mixture += density;
        }
        store(paths->weights + i, 1 / mixture);
    }
    return paths->weights;
}
