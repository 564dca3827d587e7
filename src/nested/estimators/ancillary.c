#include "nested/estimators/ancillary.h"

#include <math.h>
#include <string.h>

/* How many summands' batches all end by this point of the round. */
static size_t summands_before(const cvr_ancillary_series *series, int64_t point)
{
    size_t low = 0;
    size_t high = series->wanted.summand_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (series->starts[middle + 1] <= point)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int64_t batches_begun(const cvr_batches *batches, int64_t work)
{
    int64_t begun = work > 0 ? (work + batches->work - 1) / batches->work : 0;
    return begun < batches->count ? begun : batches->count;
}

/* Richardson's extrapolation: the bias that is left is of a higher order than the correction. */
static void add_batch(const cvr_summand *summand, double samples, cvr_batch_result result,
                      double *sums)
{
    double correction = result.correction / cvr_unit_of(summand);
    double value = result.fine / cvr_unit_of(summand) + correction;
    sums[CVR_BATCHES] += 1;
    sums[CVR_SAMPLES] += samples;
    sums[CVR_VALUES] += samples * value;
    sums[CVR_VALUE_SQUARES] += samples * value * value;
    sums[CVR_VALUE_SIZES] += samples * fabs(value);
    if (!cvr_is_biased(summand))
        return;
    sums[CVR_CORRECTIONS] += samples * correction;
    sums[CVR_CORRECTION_SQUARES] += samples * correction * correction;
}

cvarisk_status cvr_sample_ancillary(const cvr_estimation *estimation, int64_t chunk,
                                    cvr_random *random, double *values, cvr_span *span,
                                    cvr_error *error)
{
    const cvr_ancillary_series *series = &estimation->ancillary;
    cvr_problem *problem = estimation->problem;
    int64_t from = (chunk - (int64_t)series->header[CVR_ROUND_START]) * CVR_ANCILLARY_CHUNK_WORK;
    int64_t to = from + CVR_ANCILLARY_CHUNK_WORK;
    size_t first = summands_before(series, from);
    size_t end = summands_before(series, to - 1);
    const cvr_summand *summands = series->wanted.summands;
    end += end < series->wanted.summand_count ? 1 + summands[end].followers : 0;
    *span = (cvr_span){span->first + series->first_sums[first],
                       series->first_sums[end] - series->first_sums[first]};
    memset(values, 0, span->count * sizeof *values);
    for (size_t s = first; s < end; s++) {
        const cvr_batches batches = cvr_batches_of(series, s);
        for (int64_t b = batches_begun(&batches, from - series->starts[s]);
             b < batches_begun(&batches, to - series->starts[s]); b++) {
            cvarisk_status status =
                problem->sample_ancillary(problem, &batches.each, random, series->results, error);
            if (status != CVARISK_OK || problem->poll.stopped)
                return status;
            for (size_t k = s; k <= s + summands[s].followers; k++)
                add_batch(&summands[k], (double)batches.each.samples, series->results[k - s],
                          values + series->first_sums[k] - series->first_sums[first]);
        }
    }
    return CVARISK_OK;
}
