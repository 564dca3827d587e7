/* Section 4.3 of the paper. Moves paths by a plan. Each lane has its own dates and normals; the
 * rows of a lane are variants of one path, which start from different states and share those
 * normals. The fine and the coarse scheme are the Milstein paths at levels l and l - 1. */
#ifndef CVR_FINANCE_SIMULATE_PATHS_H
#define CVR_FINANCE_SIMULATE_PATHS_H

#include "finance/simulate/hazard_paths.h"
#include "finance/simulate/tilting.h"
#include "nested/problem.h"

enum { FINE, COARSE, SCHEMES };

typedef struct {
    size_t width;  /* the most lanes */
    size_t stride; /* from one column of a row to the next */
    noise_source noise;
    cvr_poll *poll; /* once it says to stop, every loop may end early */
    double *ones;
    double *scratch; /* this and the next are for paths.c alone */
    double *drifted_normals;
} stepper;

typedef struct {
    const cvr_path_plan *plan;
    size_t lanes;
    size_t rows;
    size_t row_stride;
    int level;     /* each stretch takes 2^level times its steps */
    bool mirrored; /* odd rows take the negatives of the normals */
    const double *start;
    const double *end; /* NULL to go to the plan's end */
    double earliest;   /* no start is earlier */
    double latest;     /* no end is later */
    /* With to[COARSE], a second set of rows takes half as many steps. Moving sets from = to. */
    const double *from[SCHEMES];
    double *to[SCHEMES];
    const tilted_paths *tilted; /* or NULL */
    /* Or NULL; laid out like a scheme's rows. A process's Brownian motion drifts by this in each
     * row, unless only its end matters. */
    const double *drifts;
    double *moves;         /* or NULL: each Brownian motion adds its moves to a column */
    hazard_paths *hazards; /* or NULL; they go with the first row */
    /* Or NULL: for each scenario factor, a column that holds where its Brownian motion must end.
     * All lanes then share their dates, and fill whole vectors. */
    double *pinned;
} path_block;

stepper make_stepper(size_t width, size_t most_brownians, cvr_poll *poll, cvr_arena *arena)
    PER_ISA(make_stepper);

/* Moves to an event, or to the lane's end if that is sooner. Events must be taken in turn, from
 * the one that first_event returns. */
void step_to_event(stepper *engine, path_block *paths, const cvr_event *event)
    PER_ISA(step_to_event);
const cvr_event *first_event(const stepper *engine, const path_block *paths) PER_ISA(first_event);

void step_to_end(stepper *engine, path_block *paths) PER_ISA(step_to_end);

#endif
