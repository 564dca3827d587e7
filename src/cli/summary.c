#include "cli/summary.h"

#include "base/array.h"
#include "cli/figures.h"

#include <inttypes.h>
#include <string.h>

enum { FACT_WIDTH = 11, LABEL_WIDTH = 26, WIDEST_LABEL = 60, MOST_NAMES = 5 };

static void print_fact(FILE *stream, const char *label, const char *text)
{
    if (!text || !*text)
        return;
    fprintf(stream, "%-*s", FACT_WIDTH, label);
    cvr_print_padded(stream, text, 0);
    fputc('\n', stream);
}

static void print_loss(FILE *stream, const cvr_input *input)
{
    static const char *const meanings[][2] = {{"cva", "the rise in CVA"},
                                              {"dva", "the fall in DVA"},
                                              {"bilateral", "the rise in CVA less DVA"}};
    const char *horizon = cvr_setting_value(input, "risk.horizon");
    const char *adjustment = cvr_setting_value(input, "risk.adjustment");
    print_fact(stream, "Horizon:", horizon);
    for (size_t i = 0; adjustment && i < CVR_COUNT(meanings); i++)
        if (strcmp(adjustment, meanings[i][0]) == 0)
            fprintf(stream, "%-*s%s (adjustment %s)\n", FACT_WIDTH, "Loss:", meanings[i][1],
                    adjustment);
}

static void print_case(FILE *stream, const cvr_input *input)
{
    print_fact(stream, "Case:", input->source_count > 0 ? input->sources[0].name : NULL);
    print_fact(stream, "Date:", input->as_of);
    print_loss(stream, input);
    print_fact(stream, "Currency:", input->currency);
    for (size_t i = 0; i < input->override_count; i++)
        print_fact(stream, "Override:", input->overrides[i]);
    for (size_t i = 0; i < input->warning_count; i++)
        print_fact(stream, "Warning:", input->warnings[i]);
    fputc('\n', stream);
}

static void print_entry(FILE *stream, const cvr_entry *entry, int indent, int width)
{
    const cvr_rounded value =
        cvr_round(entry->value.estimate, entry->value.error, cvr_is_for_a_person(stream));
    fprintf(stream, "%*s", indent, "");
    cvr_print_padded(stream, entry->label, width - indent);
    fprintf(stream, " %14s  +/- ", value.estimate.text);
    if (entry->remark)
        fprintf(stream, "%-11s %s\n", value.error.text, entry->remark);
    else if (*value.percentage.text)
        fprintf(stream, "%-11s (%s)\n", value.error.text, value.percentage.text);
    else
        fprintf(stream, "%s\n", value.error.text);
}

static void print_entries(FILE *stream, const cvr_entry *entries, size_t count, int indent)
{
    int width = LABEL_WIDTH;
    for (size_t i = 0; i < count; i++) {
        int needed = indent + cvr_text_width(entries[i].label);
        width = needed > width && needed <= WIDEST_LABEL ? needed : width;
    }
    for (size_t i = 0; i < count; i++)
        print_entry(stream, &entries[i], indent, width);
}

static void print_largest(FILE *stream, cvr_listing *listing, int indent)
{
    cvr_sort_by_size(listing);
    size_t shown = listing->count < MOST_NAMES ? listing->count : MOST_NAMES;
    fprintf(stream, "\n%s", listing->title);
    if (shown < listing->count)
        fprintf(stream, ", the largest %zu of %zu", shown, listing->count);
    fprintf(stream, ":\n");
    print_entries(stream, listing->entries, shown, indent);
}

/* Details are indented, so that a line that starts with a name is always that name's CVA. */
static void print_listings(FILE *stream, cvr_listings *lists)
{
    print_entries(stream, lists->totals.entries, lists->totals.count, 0);
    if (lists->cva.count > 1)
        print_largest(stream, &lists->cva, 0);
    for (size_t i = 0; i < lists->detail_count; i++)
        if (!lists->details[i].is_redundant)
            print_largest(stream, &lists->details[i], 2);
}

static bool has_items(const cvr_input *input, const char *key)
{
    const char *list = cvr_setting_value(input, key);
    return list && strcmp(list, "[]") != 0;
}

static void print_figures(FILE *stream, const cvr_record *record)
{
    const cvarisk_results *results = record->results;
    size_t of_loss = results->probability.count + results->var.count + results->es.count;
    bool is_asked_for =
        has_items(record->input, "risk.thresholds") || has_items(record->input, "risk.confidence");
    if (of_loss == 0 && is_asked_for)
        fprintf(stream, "No figure of the loss has an estimate yet.\n");
    cvr_arena arena = {0};
    cvr_listings lists = cvr_list_figures(record, &arena);
    if (arena.failed)
        fprintf(stream, "There is no memory to list the figures.\n");
    else
        print_listings(stream, &lists);
    cvr_arena_free(&arena);
}

static void print_level(FILE *stream, const cvarisk_level *row, bool is_first, bool is_last)
{
    fprintf(stream, "%5" PRId64 " %11" PRId64 " %11.3e %10.3e %9.3g %10.3e %9.1f %11s %11s\n",
            row->level, row->samples, row->mean, row->variance, row->kurtosis, row->cost,
            row->inner_samples, is_first ? "-" : cvr_say("%.2f", row->consistency).text,
            is_last ? "-" : cvr_say("%.2f", row->start_ratio).text);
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

static void print_estimator(FILE *stream, const cvr_record *record)
{
    const cvarisk_results *results = record->results;
    const char *asked_for = cvr_setting_value(record->input, "method.estimator");
    fprintf(stream, "Estimator: %s", results->estimator);
    if (strcmp(results->estimator, "auto") == 0)
        fprintf(stream, " (the pilot has not chosen yet)");
    else if (asked_for && strcmp(asked_for, "auto") == 0)
        fprintf(stream, " (chosen by auto)");

    const cvarisk_level *levels = results->levels;
    if (results->level_count == 1)
        fprintf(stream, ", level %" PRId64, levels->level);
    else if (results->level_count > 1)
        fprintf(stream, ", levels %" PRId64 " to %" PRId64, levels->level,
                levels[results->level_count - 1].level);
    fprintf(stream, ", %.3g inner samples\n", (double)results->inner_samples);
}

static cvr_phrase duration(double seconds)
{
    if (seconds < 100)
        return cvr_say("%.*f s", seconds < 1 ? 3 : 1, seconds);
    return seconds < 6000 ? cvr_say("%.1f min", seconds / 60) : cvr_say("%.1f h", seconds / 3600);
}

static void print_status(FILE *stream, const cvr_record *record)
{
    const cvr_phrase tolerance =
        cvr_say("the tolerance of %.10g%%", 100 * record->results->tolerance);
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
    print_case(stream, record->input);
    print_figures(stream, record);
    fprintf(stream, "\n");
    print_estimator(stream, record);
    fprintf(stream, "Time:      %s on %d rank%s (%s)\n", duration(results->seconds).text,
            results->ranks, results->ranks == 1 ? "" : "s", results->isa);
    print_status(stream, record);
}
