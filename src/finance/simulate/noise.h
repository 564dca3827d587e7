/* The correlated normals that move a plan's processes, and the other draws that a sample makes. */
#ifndef CVR_FINANCE_SIMULATE_NOISE_H
#define CVR_FINANCE_SIMULATE_NOISE_H

#include "finance/plan/path_plan.h"
#include "finance/simulate/columns.h"
#include "simd/random.h"

/* The tape holds this many normals for each lane. */
enum { TAPE_LENGTH = 128 };

enum { TOSS_WORDS = CVR_RANDOM_GROUP / 2 };

/* A replay gives the negatives of what was recorded, and must ask for just the same. */
typedef enum { TAPE_OFF, TAPE_RECORD, TAPE_REPLAY } tape_mode;

typedef struct {
    cvr_random *random;
    tape_mode mode;
    double *tape;
    size_t tape_used;
    const double *lead; /* if set, stands in for the next first normal of each lane */
    size_t capacity;
    double *independent;
    double *correlated;
    double *pool; /* keeps what a request leaves of a group for the next */
    double *next; /* in the pool */
    double *end;
    uint64_t *tosses; /* random bits, for binomial.c */
    const uint64_t *next_toss;
} noise_source;

noise_source make_noise_source(size_t width, size_t most_brownians, cvr_arena *arena)
    PER_ISA(make_noise_source);
void restart_noise(noise_source *noise, cvr_random *random) PER_ISA(restart_noise);

/* The capacity is at least this. */
enum { LEAST_CAPACITY = 2048 };

void refill_pool(noise_source *noise, size_t count) PER_ISA(refill_pool);

/* Up to `capacity` of them, valid until the next call. */
ALWAYS_INLINE double *take_normals(noise_source *noise, size_t count)
{
    if (__builtin_expect(noise->next + count > noise->end, 0))
        refill_pool(noise, count);
    noise->next += count;
    return noise->next - count;
}

/* Rounds up to whole groups, for which there must be room. */
ALWAYS_INLINE void draw_uniforms(const noise_source *noise, double *out, size_t count)
{
    cvr_uniforms(noise->random, out, cvr_whole_groups(count));
}

/* [steps][plan->factors][lanes], for at most capacity / (Brownian motions * lanes) steps. */
double *independent_normals(noise_source *noise, const cvr_path_plan *plan, size_t steps,
                            size_t lanes) PER_ISA(independent_normals);

/* A Brownian motion's value, from columns of its plan's factors. */
ALWAYS_INLINE vec combine_factors(const cvr_brownian *brownian, const double *factors,
                                  size_t stride)
{
    vec sum = {0};
    for (const cvr_loading *on = brownian->loadings; on < brownian->loadings + brownian->count;
         on++)
        sum += on->weight * load(factors + on->factor * stride);
    return sum;
}

/* From independent normals to [steps][plan->brownian_count][lanes]. */
const double *correlate(noise_source *noise, const cvr_path_plan *plan, const double *independent,
                        size_t steps, size_t lanes) PER_ISA(correlate);

#endif
