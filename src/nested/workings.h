/* The solver's insides, shared by the files of this folder. */
#ifndef CVR_NESTED_WORKINGS_H
#define CVR_NESTED_WORKINGS_H

#include "mlmc/estimates.h"
#include "nested/solver.h"
#include "nested/tally.h"

/* Amounts below this, in a problem's units, are held to the tolerance of an amount this size. */
#define CVR_NEGLIGIBLE 0x1p-20

enum { CVR_MOST_PARTS = 4, CVR_LARGEST_GROUP = 64, CVR_PILOT_BINS = 1024 };

/* The sums of the pilot's series, after a count like a level's. Its histogram is even in asinh of
 * the standardised loss. */
enum { CVR_PILOT_LOSS = 1, CVR_PILOT_SQUARE, CVR_PILOT_NOISE, CVR_PILOT_HISTOGRAM };
#define CVR_PILOT_BINS_A_UNIT 64.0

/* The sums of a level's series: a count, then the tally's rows. */
enum { CVR_LEVEL_INNER_SAMPLES, CVR_LEVEL_TALLY };

struct cvr_solver {
    cvr_problem *problem;
    cvr_request request;
    cvr_isa isa;
    cvr_arena arena;
    cvr_state state;
    cvr_span spans[CVR_SERIES_COUNT];

    /* Derived from the state by adopt. */
    bool tuned;
    int64_t adopted;
    cvr_grid grid;

    cvr_line *line;
    double *values; /* a chunk's sums, as doubles */
    double *normals;
    double *across;  /* the direction of the strata */
    double *weights; /* of each scenario in its group */
    double *known;
    double *inner_sums; /* [scenario][part][node] */
    double *inner_squares;
    cvr_run *runs;
    size_t *run_slots;
    double *run_sums;
    double *run_squares;
    struct cvr_refinement *refinements;
};

static inline size_t cvr_series_of(cvr_ladder ladder, int64_t level)
{
    return CVR_SERIES_LEVELS + (size_t)ladder * (CVR_MAX_LEVEL + 1) + (size_t)level;
}

static inline double cvr_sum_at(const cvr_solver *solver, size_t series, size_t index)
{
    return cvr_sum_value(&solver->state.sums[solver->spans[series].first + index]);
}

/* shape.c: what a chunk of the pilot or of a level consists of. */
typedef struct {
    cvr_ladder ladder;
    int level;
    size_t scenarios;
    size_t group;   /* scenarios in each independent group; 1 without strata */
    uint64_t inner; /* samples for each scenario, before any refinement */
    size_t parts;   /* that the coarse term is averaged over */
    size_t nodes;
    bool quasi_random;
    bool by_terms; /* in set numbers, and not as whole samples */
} cvr_shape;

cvr_shape cvr_shape_of(const cvr_solver *solver, size_t series);
/* The last term that an estimate from this many inner samples takes. */
int cvr_last_term(const cvr_traits *traits, uint64_t samples);
double cvr_inner_samples_in(const cvr_solver *solver, size_t series);
/* For each chunk: as measured, once there are any. */
double cvr_chunk_cost(const cvr_solver *solver, size_t series);

/* scenarios.c and inner.c: the steps that every estimator's chunk is made of. */
typedef struct {
    cvr_solver *solver;
    cvr_shape shape;
    bool coupled; /* the coarse term is wanted */
    cvr_random random;
    cvr_error *error;
    const cvr_tally_kernels *tally;
    int term; /* of the samples that are queued */
    size_t run_count;
    size_t queued_samples;
    double inner_samples;
    cvarisk_status status; /* sticky */
} cvr_chunk;

/* Fills solver->weights and solver->known, and clears the inner sums. */
void cvr_draw_scenarios(cvr_chunk *chunk);
/* Asks for inner samples of a scenario, to be added to one slot of the inner sums and squares. */
void cvr_queue_inner(cvr_chunk *chunk, size_t scenario, size_t slot, uint64_t first,
                     uint64_t count);
/* Draws all that is queued. False if the chunk has failed or was abandoned. */
bool cvr_flush_inner(cvr_chunk *chunk);
/* Both, for shape.inner samples of every scenario in `parts` equal parts. A scenario has parts + 1
 * slots, whose sums add up to its estimate; the last holds the terms that are too rare for a part.
 */
bool cvr_sample_in_parts(cvr_chunk *chunk, size_t parts);

static inline double cvr_standardise(const cvr_plan *plan, double loss)
{
    return (loss - plan->centre) / plan->spread;
}

/* One file for each kind of chunk. Each adds to solver->values. */
void cvr_sample_pilot(cvr_chunk *chunk);
void cvr_sample_adaptive(cvr_chunk *chunk);
void cvr_sample_fixed(cvr_chunk *chunk);

typedef struct cvr_refinement {
    bool open[2]; /* the fine and the coarse estimate may yet be refined */
    double losses[2];
} cvr_refinement;

/* offline.c */
size_t cvr_offline_sum_count(const cvr_problem *problem);
void cvr_sample_offline(cvr_solver *solver, cvr_random *random);
void cvr_freeze_offline(cvr_solver *solver);
/* Of a probe, or of a statistic at CVR_PROBES + its index; in the problem's units. */
cvarisk_value cvr_offline_value(const cvr_solver *solver, size_t index);
/* Of one chunk's known part, in the scenarios that give this standardised loss. */
double cvr_offline_variance(const cvr_solver *solver, double loss);
/* What that is multiplied by for a series' mean, whose chunks met ever better offline terms. */
double cvr_offline_share(const cvr_plan *plan, size_t series);
void cvr_settle_dilution(cvr_plan *plan);

#endif
