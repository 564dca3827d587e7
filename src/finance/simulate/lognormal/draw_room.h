/* The columns in which across_samples.c and within_sample.c draw payoffs. A payoff has a slot, and
 * an entry for each of its paths: one at level 0, and two above. */
#ifndef CVR_FINANCE_SIMULATE_LOGNORMAL_DRAW_ROOM_H
#define CVR_FINANCE_SIMULATE_LOGNORMAL_DRAW_ROOM_H

#include "finance/simulate/paths.h"

/* More at once would spread the cost of the rare levels further, but leave the first cache. */
enum { MOST_SLOTS = 512, MOST_ENTRIES = 2 * MOST_SLOTS };
_Static_assert(4 * MOST_SLOTS <= LEAST_CAPACITY, "level 2's normals are taken at once");

typedef struct {
    double *growth;  /* of each entry, from default */
    double *stretch; /* the same, over the latest step */
    double *shares;
    double *uniforms;   /* that draw each slot's level */
    double *roots;      /* of its step at level 0 */
    double *lane_roots; /* the same, for each lane */
    uint8_t *splits;    /* for each vector, the lanes at level 1 */
    uint32_t *second_slots;
    uint32_t *second_entries;
    double *second_growth[SCHEMES];
    uint32_t *deep_slots;
} draw_room;

/* There is a spare vector of slots, to which lists are padded. */
static inline draw_room make_draw_room(cvr_arena *arena)
{
    size_t slots = MOST_SLOTS + LANES;
    return (draw_room){
        .growth = CVR_NEW(arena, double, 2 * slots),
        .stretch = CVR_NEW(arena, double, 2 * slots),
        .shares = CVR_NEW(arena, double, 2 * slots),
        .uniforms = CVR_NEW(arena, double, slots),
        .roots = CVR_NEW(arena, double, slots),
        .lane_roots = CVR_NEW(arena, double, MOST_LANES),
        .splits = CVR_NEW(arena, uint8_t, slots / LANES),
        .second_slots = CVR_NEW(arena, uint32_t, slots),
        .second_entries = CVR_NEW(arena, uint32_t, slots),
        .second_growth = {CVR_NEW(arena, double, slots), CVR_NEW(arena, double, slots)},
        .deep_slots = CVR_NEW(arena, uint32_t, slots),
    };
}

#endif
