/* A chunk of scenarios as it is sampled, and the steps that every estimator's is made of. */
#ifndef CVR_NESTED_ESTIMATORS_CHUNK_H
#define CVR_NESTED_ESTIMATORS_CHUNK_H

#include "nested/estimators/tally.h"
#include "nested/series/shape.h"

/* Written by scenarios.c. */
typedef struct {
    double *weights; /* of each scenario in its group */
    double *known;   /* [scenario][node] */
    double *normals;
    double *across; /* the direction of the strata */
    double *places; /* of each scenario along that */
} cvr_scenario_set;

/* Written by inner.c. */
typedef struct {
    double *sums; /* [slot][node] */
    double *squares;
    double drawn;

    /* What is queued. */
    int depth;
    size_t sample_count;
    size_t run_count;
    cvr_run *runs;
    size_t *run_slots;
    double *run_sums;
    double *run_squares;
} cvr_inner_samples;

typedef struct {
    const cvr_estimation *estimation;
    const cvr_tally_kernels *tally;
    const cvr_line *line;
    cvr_scenario_set scenarios;
    cvr_inner_samples inner;

    cvr_shape shape;
    bool coupled; /* the coarse estimate is wanted */
    cvr_random random;
    cvarisk_status status; /* sticky */
    cvr_error *error;
} cvr_chunk;

/* scenarios.c */
cvr_scenario_set cvr_scenario_set_make(const cvr_problem *problem, cvr_arena *arena);
void cvr_draw_scenarios(cvr_chunk *chunk);
/* Its last step: gives the normals to the problem, which finds the known part. */
void cvr_set_scenarios(cvr_chunk *chunk);

/* inner.c */
cvr_inner_samples cvr_inner_samples_make(const cvr_problem *problem, cvr_arena *arena);
void cvr_clear_inner(cvr_chunk *chunk);
/* Asks for inner samples of a scenario, to be added to one slot of the inner sums and squares. */
void cvr_queue_inner(cvr_chunk *chunk, size_t scenario, size_t slot, uint64_t first,
                     uint64_t count);
/* Draws all that is queued. False if the chunk has failed or was abandoned. */
bool cvr_flush_inner(cvr_chunk *chunk);
/* Both, for shape.inner samples of every scenario in 1, 2 or 4 equal parts. A scenario's slots add
 * up to its estimate. They are a binary tree: the parts, then for each pair the depths that are too
 * rare for its members, and so on to the whole. */
bool cvr_sample_in_parts(cvr_chunk *chunk, size_t parts);

static inline size_t cvr_slots_for(size_t parts)
{
    return 2 * parts - 1;
}

/* One file for each kind of chunk. Given its scenarios, each adds to the chunk's sums. */
typedef struct cvr_refinement cvr_refinement;
cvr_refinement *cvr_refinements_make(const cvr_problem *problem, cvr_arena *arena);
void cvr_sample_adaptive(cvr_chunk *chunk, cvr_refinement *refinements, double *sums);
void cvr_sample_fixed(cvr_chunk *chunk, double *sums);
void cvr_sample_pilot(cvr_chunk *chunk, double *sums);

/* contributions.c, which draws scenarios of its own. */
typedef struct cvr_split_room cvr_split_room;
cvr_split_room *cvr_split_room_make(const cvr_estimation *estimation, cvr_arena *arena);
void cvr_draw_pairs(cvr_chunk *chunk);
void cvr_sample_contributions(cvr_chunk *chunk, cvr_split_room *room, double *sums);

#endif
