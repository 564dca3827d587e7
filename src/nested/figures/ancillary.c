#include "nested/figures/ancillary.h"

#include "mlmc/estimates.h"

#include <math.h>

/* A figure whose summands offset each other is held to this share of their sizes. */
static const double LEAST_OF_GROSS = 0.1;

/* Of a mean of batches whose variances fall with their samples. Dividing by n - 3 gives that of
 * Student's t. */
static double variance_of_mean(const double *sums, size_t values)
{
    double mean = sums[values] / sums[CVR_SAMPLES];
    return fmax(0, sums[values + 1] / sums[CVR_SAMPLES] - mean * mean) / (sums[CVR_BATCHES] - 3);
}

/* What one event, too rare to have been drawn, would have added; no such event moves a quantile of
 * exact values. Events count by their sizes, since a mean may be small because its signs offset.
 * And the sums lose the squares of tiny terms. */
static double unseen_error(const cvr_summand *summand, const double *sums)
{
    double size = sums[CVR_VALUE_SIZES] / sums[CVR_SAMPLES];
    double lost = fmin(size, sqrt(CVR_SUM_GRAIN)) * cvr_unit_of(summand);
    if (summand->is_quantile && !summand->has_levels)
        return lost;
    double square = fmax(size * size, sums[CVR_VALUE_SQUARES] / sums[CVR_SAMPLES]);
    double events = square > 0 ? sums[CVR_BATCHES] * size * size / square : 0;
    return lost + exp(-events) * summand->bound / sums[CVR_SAMPLES];
}

cvr_summand_reading cvr_read_summand(const cvr_estimation *estimation, size_t summand)
{
    const cvr_summand *of = &estimation->ancillary.wanted.summands[summand];
    size_t first = estimation->ancillary.first_sums[summand];
    if (of->has_levels &&
        cvr_sum_at(estimation, CVR_SERIES_ANCILLARY, first + CVR_BATCHES) < CVR_FEWEST_BATCHES)
        first += CVR_SUMMAND_SUMS;
    double sums[CVR_SUMMAND_SUMS] = {0};
    for (size_t i = 0; i < (cvr_is_biased(of) ? CVR_SUMMAND_SUMS : CVR_CORRECTIONS); i++)
        sums[i] = cvr_sum_at(estimation, CVR_SERIES_ANCILLARY, first + i);
    if (sums[CVR_BATCHES] < CVR_FEWEST_BATCHES)
        return (cvr_summand_reading){0};
    double unit = cvr_unit_of(of);
    cvr_summand_reading reading = {
        .is_known = true,
        .samples = sums[CVR_SAMPLES],
        .mean = unit * sums[CVR_VALUES] / sums[CVR_SAMPLES],
        .size = unit * sums[CVR_VALUE_SIZES] / sums[CVR_SAMPLES],
        .variance = unit * unit * variance_of_mean(sums, CVR_VALUES),
        .correction = unit * sums[CVR_CORRECTIONS] / sums[CVR_SAMPLES],
        .correction_variance = unit * unit * variance_of_mean(sums, CVR_CORRECTIONS),
    };
    reading.variance += pow(unseen_error(of, sums), 2);
    return reading;
}

static void add_summand(const cvr_estimation *estimation, size_t index,
                        cvr_ancillary_figure *figures)
{
    const cvr_summand *summand = &estimation->ancillary.wanted.summands[index];
    const cvr_summand_reading reading = cvr_read_summand(estimation, index);
    double work = cvr_sample_work(&estimation->ancillary, summand);
    cvr_ancillary_figure *figure = &figures[summand->figure];
    figure->total.is_known &= reading.is_known;
    figure->total.samples += reading.samples;
    figure->total.mean += reading.mean;
    figure->total.size += reading.size;
    figure->total.variance += reading.variance;
    figure->total.correction += reading.correction;
    figure->total.correction_variance += reading.correction_variance;
    figure->gross += fabs(reading.mean);
    figure->floor += fabs(reading.mean) * summand->relative_bias;
    figure->work += work * reading.samples;
    if (summand->has_levels)
        figure->least_work += work * (double)(CVR_FEWEST_BATCHES * summand->fewest);
    figure->root_product += sqrt(reading.variance * reading.samples * work);
}

/* The correction has already been added once more. It still counts in full, less its noise, which
 * covers a bias that falls only with the root of the work. */
static void find_error(cvr_ancillary_figure *figure)
{
    const cvr_summand_reading *total = &figure->total;
    figure->bias = sqrt(fmax(0, pow(total->correction, 2) - total->correction_variance));
    double noise = sqrt(total->variance);
    if (figure->gross > 0) /* samples are skewed only so far as they have one sign */
        noise += (cvr_widened_error(figure->gross, noise) - noise) *
                 pow(figure->gross / fmax(figure->gross, total->size), 2);
    figure->error = hypot(noise, hypot(figure->bias, figure->floor));
}

static double peak_of(const cvr_ancillary_figure *row, size_t columns)
{
    double peak = 0;
    for (size_t c = 0; c < columns; c++)
        peak = fmax(peak, fmax(fabs(row[c].total.mean), LEAST_OF_GROSS * row[c].gross));
    return peak;
}

/* Returns the next table's figures. */
static cvr_ancillary_figure *find_scales(const cvr_ancillary_table *table,
                                         cvr_ancillary_figure *row)
{
    double all_peaks = 0;
    for (size_t r = 0; r < table->rows; r++)
        all_peaks += peak_of(row + r * table->columns, table->columns);
    for (size_t r = 0; r < table->rows; r++, row += table->columns) {
        double scale = fmax(peak_of(row, table->columns), table->least_share * all_peaks);
        for (size_t c = 0; c < table->columns; c++)
            row[c].scale = scale;
    }
    return row;
}

const cvr_ancillary_figure *cvr_find_ancillary_figures(const cvr_estimation *estimation)
{
    const cvr_ancillary_series *series = &estimation->ancillary;
    cvr_ancillary_figure *figures = series->figures;
    for (size_t f = 0; f < series->figure_count; f++)
        figures[f] = (cvr_ancillary_figure){.total.is_known = true};
    for (size_t s = 0; s < series->wanted.summand_count; s++)
        add_summand(estimation, s, figures);
    for (size_t f = 0; f < series->figure_count; f++)
        find_error(&figures[f]);
    cvr_ancillary_figure *next = figures;
    for (size_t t = 0; t < series->wanted.table_count; t++)
        next = find_scales(&series->wanted.tables[t], next);
    return figures;
}
