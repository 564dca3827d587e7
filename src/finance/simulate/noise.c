#include "finance/simulate/noise.h"

noise_source make_noise_source(size_t width, size_t most_brownians, cvr_arena *arena)
{
    size_t capacity = 2 * width * most_brownians; /* a coarse step needs two fine ones */
    if (capacity < LEAST_CAPACITY)
        capacity = LEAST_CAPACITY;
    return (noise_source){
        .tape = CVR_NEW(arena, double, TAPE_LENGTH *width),
        .capacity = capacity,
        .independent = CVR_NEW(arena, double, capacity + LANES),
        .correlated = CVR_NEW(arena, double, capacity + LANES),
        .pool = CVR_NEW(arena, double, capacity + (size_t)2 * CVR_RANDOM_GROUP + LANES),
        .tosses = CVR_NEW(arena, uint64_t, TOSS_WORDS),
    };
}

void restart_noise(noise_source *noise, cvr_random *random)
{
    noise->random = random;
    noise->lead = NULL;
    noise->next_toss = noise->tosses + TOSS_WORDS;
    noise->end = noise->next = noise->pool + CVR_RANDOM_GROUP;
}

/* Less than a group is ever left. To wrap around, it moves to just before the fresh normals, which
 * so stay aligned. */
void refill_pool(noise_source *noise, size_t count)
{
    size_t unused = (size_t)(noise->end - noise->next);
    size_t wanted = cvr_whole_groups(count - unused);
    double *start = noise->pool + CVR_RANDOM_GROUP;
    if (noise->end + wanted > start + noise->capacity + CVR_RANDOM_GROUP) {
        copy_column(start - unused, noise->next, unused);
        noise->next = start - unused;
        noise->end = start;
    }
    cvr_normals(noise->random, noise->end, wanted);
    noise->end += wanted;
}

static double *fresh_normals(noise_source *noise, size_t count, size_t lanes)
{
    if (!noise->lead || count == 0)
        return take_normals(noise, count);
    copy_column(noise->independent, noise->lead, lanes);
    copy_column(noise->independent + lanes, take_normals(noise, count - lanes), count - lanes);
    noise->lead = NULL;
    return noise->independent;
}

double *independent_normals(noise_source *noise, const cvr_path_plan *plan, size_t steps,
                            size_t lanes)
{
    size_t count = steps * plan->factors * lanes;
    if (noise->mode == TAPE_OFF)
        return fresh_normals(noise, count, lanes);
    double *taped = noise->tape + noise->tape_used;
    noise->tape_used += count;
    if (noise->mode == TAPE_REPLAY)
        return taped;
    double *normals = fresh_normals(noise, count, lanes);
    for (size_t i = 0; i < count; i += LANES)
        store(taped + i, -load(normals + i));
    return normals;
}

const double *correlate(noise_source *noise, const cvr_path_plan *plan, const double *independent,
                        size_t steps, size_t lanes)
{
    if (plan->is_uncorrelated)
        return independent;
    double *out = noise->correlated;
    for (size_t s = 0; s < steps; s++, independent += plan->factors * lanes)
        for (size_t b = 0; b < plan->brownian_count; b++, out += lanes)
            for (size_t i = 0; i < lanes; i += LANES)
                store(out + i, combine_factors(&plan->brownians[b], independent + i, lanes));
    return noise->correlated;
}
