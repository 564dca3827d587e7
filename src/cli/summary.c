#include "cli/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { LABEL_WIDTH = 26, MOST_COUNTERPARTIES = 5, MOST_DIGITS = 10 };

typedef struct {
    char text[48];
} phrase;

__attribute__((format(printf, 1, 2))) static phrase say(const char *format, ...)
{
    phrase result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

static int exponent_of(double value)
{
    return (int)floor(log10(fabs(value)));
}

/* Rounded at 10^place, with an exponent only where plain digits would be hard to count. */
static phrase rounded(double value, int place)
{
    if (fabs(value) < pow(10, place) / 2)
        return say("0");
    if (place >= -9 && fabs(value) < 1e13)
        return say("%.*f", place < 0 ? -place : 0, value);
    int decimals = exponent_of(value) - place;
    return say("%.*e", decimals > 0 ? decimals : 0, value);
}

/* The error gets two digits, and the estimate ends at the same place. */
static void print_value(FILE *stream, const char *label, double estimate, double error)
{
    int width = LABEL_WIDTH;
    for (const char *next = label; *next; next++)
        width += (*next & 0xC0) == 0x80; /* UTF-8's continuation bytes take no column */
    fprintf(stream, "%-*s ", width, label);

    if (error <= fabs(estimate) * pow(10, 1 - MOST_DIGITS)) {
        fprintf(stream, "%14.*g  +/- %.2g\n", MOST_DIGITS, estimate, error);
        return;
    }
    int place = exponent_of(error) - 1;
    fprintf(stream, "%14s  +/- ", rounded(estimate, place).text);
    if (error < fabs(estimate))
        fprintf(stream, "%-11s (%.2g%%)\n", rounded(error, place).text,
                100 * error / fabs(estimate));
    else
        fprintf(stream, "%s\n", rounded(error, place).text);
}

static void print_at_confidences(FILE *stream, const char *name, const cvarisk_figures *figures)
{
    for (size_t i = 0; i < figures->count; i++) {
        const cvarisk_figure *figure = &figures->items[i];
        print_value(stream, say("%s %.10g%%", name, 100 * figure->at).text, figure->estimate,
                    figure->error);
    }
}

static void print_figures(FILE *stream, const cvr_record *record)
{
    const cvarisk_results *results = record->results;
    for (size_t i = 0; i < results->probability.count; i++) {
        const cvarisk_figure *figure = &results->probability.items[i];
        print_value(stream, say("P(loss > %.10g)", figure->at).text, figure->estimate,
                    figure->error);
    }
    print_at_confidences(stream, "VaR", &results->var);
    print_at_confidences(stream, "ES", &results->es);
    size_t of_loss = results->probability.count + results->var.count + results->es.count;
    if (of_loss == 0 && record->status != CVR_RUN_CONVERGED)
        fprintf(stream, "No figure of the loss has an estimate yet.\n");
    if (results->has_cva)
        print_value(stream, "CVA today", results->cva.estimate, results->cva.error);
    if (results->has_dva)
        print_value(stream, "DVA today", results->dva.estimate, results->dva.error);
}

/* By falling CVA, and then in the order of the array. */
static bool ranks_before(const cvarisk_counterparty *one, const cvarisk_counterparty *other)
{
    return one->cva.estimate != other->cva.estimate ? one->cva.estimate > other->cva.estimate
                                                    : one < other;
}

static const cvarisk_counterparty *next_largest(const cvarisk_results *results,
                                                const cvarisk_counterparty *last)
{
    const cvarisk_counterparty *next = NULL;
    for (size_t i = 0; i < results->counterparty_count; i++) {
        const cvarisk_counterparty *party = &results->counterparties[i];
        if ((!last || ranks_before(last, party)) && (!next || ranks_before(party, next)))
            next = party;
    }
    return next;
}

static void print_counterparties(FILE *stream, const cvarisk_results *results)
{
    if (results->counterparty_count < 2)
        return;
    fprintf(stream, "\nCVA today by counterparty");
    if (results->counterparty_count > MOST_COUNTERPARTIES)
        fprintf(stream, ", the largest %d of %zu", MOST_COUNTERPARTIES,
                results->counterparty_count);
    fprintf(stream, ":\n");
    const cvarisk_counterparty *party = next_largest(results, NULL);
    for (int shown = 0; party && shown < MOST_COUNTERPARTIES; shown++) {
        print_value(stream, party->name, party->cva.estimate, party->cva.error);
        party = next_largest(results, party);
    }
}

static void print_level(FILE *stream, const cvarisk_level *row, bool is_first, bool is_last)
{
    fprintf(stream, "%5" PRId64 " %11" PRId64 " %11.3e %10.3e %9.3g %10.3e %9.1f %11s %11s\n",
            row->level, row->samples, row->mean, row->variance, row->kurtosis, row->cost,
            row->inner_samples, is_first ? "-" : say("%.2f", row->consistency).text,
            is_last ? "-" : say("%.2f", row->start_ratio).text);
}

static void print_levels(FILE *stream, const cvarisk_results *results)
{
    fprintf(stream, "Levels of P(loss > %.10g), per scenario:\n", results->level_threshold);
    fprintf(stream, "%5s %11s %11s %10s %9s %10s %9s %11s %11s\n", "level", "scenarios", "mean",
            "variance", "kurtosis", "cost", "inner", "consistency", "start ratio");
    for (size_t i = 0; i < results->level_count; i++)
        print_level(stream, &results->levels[i], i == 0, i + 1 == results->level_count);

    if (results->level_count > 2)
        fprintf(stream,
                "Fitted rates: |mean| ~ 2^(%.2f l), variance ~ 2^(%.2f l), cost ~ 2^(%.2f l)\n",
                0 - results->rates.mean, 0 - results->rates.variance, results->rates.cost);
    else
        fprintf(stream, "Fitted rates need at least three levels.\n");
    for (size_t i = 1; i < results->level_count; i++)
        if (results->levels[i].consistency > 1)
            fprintf(stream,
                    "Level %" PRId64
                    " misses the telescoping identity by over 3 standard errors.\n",
                    results->levels[i].level);
    fprintf(stream, "\n");
}

static bool asked_for_auto(const cvr_input *input)
{
    for (size_t i = 0; i < input->setting_count; i++)
        if (strcmp(input->settings[i].key, "method.estimator") == 0)
            return strcmp(input->settings[i].value, "auto") == 0;
    return false;
}

static void print_estimator(FILE *stream, const cvr_record *record)
{
    const cvarisk_results *results = record->results;
    fprintf(stream, "Estimator: %s", results->estimator);
    if (strcmp(results->estimator, "auto") == 0)
        fprintf(stream, " (the pilot has not chosen yet)");
    else if (asked_for_auto(record->input))
        fprintf(stream, " (chosen by auto)");

    const cvarisk_level *levels = results->levels;
    if (results->level_count == 1)
        fprintf(stream, ", level %" PRId64, levels->level);
    else if (results->level_count > 1)
        fprintf(stream, ", levels %" PRId64 " to %" PRId64, levels->level,
                levels[results->level_count - 1].level);
    fprintf(stream, ", %.3g inner samples\n", (double)results->inner_samples);
}

static phrase duration(double seconds)
{
    if (seconds < 100)
        return say("%.*f s", seconds < 1 ? 3 : 1, seconds);
    return seconds < 6000 ? say("%.1f min", seconds / 60) : say("%.1f h", seconds / 3600);
}

static void print_status(FILE *stream, const cvr_record *record)
{
    const phrase tolerance = say("the tolerance of %.10g%%", 100 * record->results->tolerance);
    const char *name = cvr_run_status_name(record->status);
    if (record->status == CVR_RUN_CONVERGED)
        fprintf(stream, "Status:    %s to %s\n", name, tolerance.text);
    else if (record->status == CVR_RUN_UNCONVERGED && record->input->book.request.study)
        fprintf(stream, "Status:    study complete; its figures are short of %s\n", tolerance.text);
    else if (record->status == CVR_RUN_UNCONVERGED)
        fprintf(stream, "Status:    %s, short of %s\n", name, tolerance.text);
    else
        fprintf(stream, "Status:    %s; these are the figures so far, and --resume continues\n",
                name);
    if (record->reason && *record->reason)
        fprintf(stream, "Reason:    %s\n", record->reason);
}

void cvr_print_summary(FILE *stream, const cvr_record *record)
{
    const cvarisk_results *results = record->results;
    if (record->input->book.request.study && results->level_count > 0)
        print_levels(stream, results);
    print_figures(stream, record);
    print_counterparties(stream, results);
    fprintf(stream, "\n");
    print_estimator(stream, record);
    fprintf(stream, "Time:      %s on %d rank%s (%s)\n", duration(results->seconds).text,
            results->ranks, results->ranks == 1 ? "" : "s", results->isa);
    print_status(stream, record);
}
