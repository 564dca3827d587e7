/* The correlated normals that move a route's assets. */
#ifndef CVR_FINANCE_KERNELS_NOISE_H
#define CVR_FINANCE_KERNELS_NOISE_H

#include "finance/kernels/columns.h"
#include "finance/route.h"
#include "simd/random.h"

/* The tape holds this many normals for each lane. */
enum { TAPE_LENGTH = 128 };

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
    double *pool; /* serves small requests, so that they waste no part of a group */
    double *next; /* in the pool */
    const double *end;
} noise_source;

noise_source make_noise_source(size_t width, size_t most_movers, cvr_arena *arena)
    PER_ISA(make_noise_source);
void restart_noise(noise_source *noise, cvr_random *random) PER_ISA(restart_noise);

/* Leaves noise->next with at least POOL_SIZE normals, the unused ones first. */
enum { POOL_SIZE = 2 * CVR_RANDOM_GROUP };
void refill_pool(noise_source *noise) PER_ISA(refill_pool);

/* Up to POOL_SIZE of them. `next` stands in for noise->next, so that a loop can keep it in a
 * register and store it back at the end. */
ALWAYS_INLINE double *take_normals(noise_source *noise, double **next, size_t count)
{
    if (__builtin_expect(*next + count > noise->end, 0)) {
        noise->next = *next;
        refill_pool(noise);
        *next = noise->next;
    }
    *next += count;
    return *next - count;
}

/* [steps][route->factors][lanes], for at most capacity / (movers * lanes) steps. */
double *independent_normals(noise_source *noise, const cvr_route *route, size_t steps, size_t lanes)
    PER_ISA(independent_normals);

/* From those to [steps][route->mover_count][lanes]. */
const double *correlate(noise_source *noise, const cvr_route *route, const double *independent,
                        size_t steps, size_t lanes) PER_ISA(correlate);

#endif
