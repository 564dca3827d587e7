/* Moves paths along a route. Each lane has its own dates and normals; the rows of a lane are
 * variants of one path, which start from different states and share those normals. */
#ifndef CVR_FINANCE_KERNELS_PATHS_H
#define CVR_FINANCE_KERNELS_PATHS_H

#include "finance/kernels/noise.h"

enum { FINE, COARSE, SCHEMES };

/* Wider tiles would spread the cost of each call further, but fall out of the first cache. */
enum { MOST_LANES = 256 };

typedef struct {
    size_t width;  /* the most lanes */
    size_t stride; /* from one column of a row to the next */
    noise_source noise;
    double *ones;
    double *step;
    double *root_step;
    double *scratch; /* columns for use within one call */
} stepper;

typedef struct {
    const cvr_route *route;
    size_t lanes;
    size_t rows;
    size_t row_stride;
    int level;     /* each stretch takes 2^level times its steps */
    bool mirrored; /* odd rows take the negatives of the normals */
    const double *start;
    const double *end; /* NULL to go to the route's end */
    double earliest;   /* no start is earlier */
    double latest;     /* no end is later */
    /* With to[COARSE], a second set of rows takes half as many steps. Moving sets from = to. */
    const double *from[SCHEMES];
    double *to[SCHEMES];
    /* Or NULL: for each factor, a column that holds where its Brownian motion must end. All lanes
     * then share their dates, and fill whole vectors. */
    double *pinned;
} journey;

stepper make_stepper(size_t width, size_t most_movers, cvr_arena *arena) PER_ISA(make_stepper);

/* Moves to a stop, or to the lane's end if that is sooner. Stops must be taken in turn, from the
 * one that first_stop returns. */
void travel_to(stepper *engine, journey *trip, const cvr_stop *stop) PER_ISA(travel_to);
const cvr_stop *first_stop(const stepper *engine, const journey *trip) PER_ISA(first_stop);

void travel(stepper *engine, journey *trip) PER_ISA(travel);

#endif
