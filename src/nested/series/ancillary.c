#include "nested/series/ancillary.h"

#include <math.h>

static size_t sums_of(const cvr_summand *summand)
{
    if (summand->has_levels)
        return (size_t)2 * CVR_SUMMAND_SUMS;
    return cvr_is_biased(summand) ? CVR_SUMMAND_SUMS : CVR_CORRECTIONS;
}

cvr_ancillary_series cvr_ancillary_series_make(cvr_ancillary wanted, cvr_arena *arena)
{
    cvr_ancillary_series series = {
        wanted,
        .first_sums = CVR_NEW(arena, size_t, wanted.summand_count + 1),
        .starts = CVR_NEW(arena, int64_t, wanted.summand_count + 1),
    };
    for (size_t t = 0; t < wanted.table_count; t++)
        series.figure_count += wanted.tables[t].rows * wanted.tables[t].columns;
    series.figures = CVR_NEW(arena, cvr_ancillary_figure, series.figure_count);
    size_t most = 0;
    for (size_t s = 0; series.first_sums && s < wanted.summand_count; s++) {
        series.first_sums[s + 1] = series.sum_count += sums_of(&wanted.summands[s]);
        most = wanted.summands[s].followers > most ? wanted.summands[s].followers : most;
    }
    series.results = CVR_NEW(arena, cvr_batch_result, 1 + most);
    return series;
}

size_t cvr_ancillary_constant_count(const cvr_ancillary_series *series)
{
    return CVR_ANCILLARY_HEADER + series->figure_count + series->wanted.summand_count;
}

void cvr_place_ancillary_constants(cvr_ancillary_series *series, double *constants)
{
    series->header = constants;
    series->levels = series->header + CVR_ANCILLARY_HEADER;
    series->samples = series->levels + series->figure_count;
}

static int level_of(const cvr_ancillary_series *series, const cvr_summand *summand)
{
    return summand->has_levels ? (int)series->levels[summand->figure] : 0;
}

double cvr_sample_work(const cvr_ancillary_series *series, const cvr_summand *summand)
{
    return ldexp(summand->work, level_of(series, summand));
}

/* Batches are as large as leaves enough of them, but keep to some milliseconds if they can. */
cvr_batches cvr_batches_of(const cvr_ancillary_series *series, size_t summand)
{
    const cvr_summand *of = &series->wanted.summands[summand];
    double samples = series->samples[summand];
    double work = cvr_sample_work(series, of) * (double)(1 + of->followers);
    double largest = fmin(samples / CVR_FEWEST_BATCHES, 8 * CVR_ANCILLARY_CHUNK_WORK / work);
    size_t size = of->fewest;
    while (2 * size <= of->most && (double)(2 * size) <= largest)
        size *= 2;
    return (cvr_batches){{summand, level_of(series, of), size},
                         (int64_t)ceil(samples / (double)size),
                         (int64_t)ceil(work * (double)size)};
}

int64_t cvr_lay_out_round(const cvr_ancillary_series *series)
{
    size_t count = series->wanted.summand_count;
    for (size_t s = 0; s < count; s++) {
        cvr_batches batches = series->samples[s] > 0 ? cvr_batches_of(series, s) : (cvr_batches){0};
        series->starts[s + 1] = series->starts[s] + batches.count * batches.work;
    }
    return (series->starts[count] + CVR_ANCILLARY_CHUNK_WORK - 1) / CVR_ANCILLARY_CHUNK_WORK;
}
