/* The ancillary series. A round's batches are laid end to end by their work, and a chunk is those
 * that begin in one stretch. So chunks cost the same on average, however unlike the summands. */
#ifndef CVR_NESTED_SERIES_ANCILLARY_H
#define CVR_NESTED_SERIES_ANCILLARY_H

#include "base/arena.h"
#include "nested/ancillary.h"

#include <stdint.h>

enum { CVR_ANCILLARY_CHUNK_WORK = 1 << 20, CVR_FEWEST_BATCHES = 16 };

/* A summand's sums. Batches count by their samples. One without bias has no corrections, and one
 * with levels has a second set, which keeps the last level's while a new level begins. */
enum {
    CVR_BATCHES,
    CVR_SAMPLES,
    CVR_VALUES,
    CVR_VALUE_SQUARES,
    CVR_VALUE_SIZES,
    CVR_CORRECTIONS,
    CVR_CORRECTION_SQUARES,
    CVR_SUMMAND_SUMS
};

/* The series' constants: these, each figure's level, and each summand's samples this round. */
enum { CVR_ROUND_START, CVR_WORK_TO_COME, CVR_ANCILLARY_HEADER };

typedef struct {
    bool is_known; /* it has enough batches, if only from the level before */
    double samples;
    double mean;
    double size;     /* the mean of the batches' sizes */
    double variance; /* of the mean, with what events that were not seen could add */
    double correction;
    double correction_variance;
} cvr_summand_reading;

typedef struct {
    /* Sums over the figure's summands. */
    cvr_summand_reading total;
    double gross;
    double floor; /* the error that nothing removes */
    double work;
    double least_work;   /* to begin its levels again at the present one; 0 if it has none */
    double root_product; /* of a sample's variance and work */

    double bias;
    double error;
    double scale; /* what the tolerance is a share of */
} cvr_ancillary_figure;

typedef struct {
    cvr_ancillary wanted;
    size_t figure_count;
    size_t sum_count;
    size_t *first_sums; /* for each summand, and one more; within the series */
    double *header;
    double *levels;
    double *samples;
    int64_t *starts;               /* likewise, in work from the start of the round */
    cvr_batch_result *results;     /* room for one batch's */
    cvr_ancillary_figure *figures; /* room for the master to read them */
} cvr_ancillary_series;

/* The caller then places the constants. Check arena->failed. */
cvr_ancillary_series cvr_ancillary_series_make(cvr_ancillary wanted, cvr_arena *arena);
size_t cvr_ancillary_constant_count(const cvr_ancillary_series *series);
void cvr_place_ancillary_constants(cvr_ancillary_series *series, double *constants);

/* Finds the starts from the constants, and returns the round's chunks. */
int64_t cvr_lay_out_round(const cvr_ancillary_series *series);

/* A summand's batches in this round. */
typedef struct {
    cvr_batch_request each;
    int64_t count;
    int64_t work; /* of each */
} cvr_batches;

cvr_batches cvr_batches_of(const cvr_ancillary_series *series, size_t summand);
double cvr_sample_work(const cvr_ancillary_series *series, const cvr_summand *summand);

static inline bool cvr_is_biased(const cvr_summand *summand)
{
    return summand->has_levels || summand->is_quantile;
}

/* Puts values and their squares in the middle of the range of the sums. */
static inline double cvr_unit_of(const cvr_summand *summand)
{
    return summand->bound / 64;
}

#endif
