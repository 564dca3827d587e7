#include "cli/compare.h"

#include "base/array.h"
#include "cli/figures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LABEL_WIDTH = 20, MOST_NAMES = 10, COLUMNS = 3 };

/* A figure of either run, or of both. */
typedef struct {
    const char *label;
    const cvarisk_value *values[2]; /* NULL where the run lacks it */
} pair;

typedef struct {
    const char *title;
    size_t count;
    size_t shown;
    pair *pairs;
} section;

typedef struct {
    FILE *stream;
    bool separators;
    int label_width;
    int widths[COLUMNS][2]; /* of each column's estimates and errors */
} layout;

static int by_label(const void *one, const void *other)
{
    return strcmp(((const cvr_entry *)one)->label, ((const cvr_entry *)other)->label);
}

/* The listing's entries by label, to search. */
static cvr_listing index_of(const cvr_listing *listing, cvr_arena *arena)
{
    cvr_listing index = {listing->title, 0, CVR_NEW(arena, cvr_entry, listing->count + 1), false};
    for (; index.entries && index.count < listing->count; index.count++)
        index.entries[index.count] = listing->entries[index.count];
    if (index.entries)
        qsort(index.entries, index.count, sizeof *index.entries, by_label);
    return index;
}

static const cvarisk_value *find(const cvr_listing *index, const cvr_entry *like)
{
    const cvr_entry *found = bsearch(like, index->entries, index->count, sizeof *like, by_label);
    return found ? &found->value : NULL;
}

static section join(const cvr_listing *first, const cvr_listing *second, cvr_arena *arena)
{
    const cvr_listing indices[2] = {index_of(first, arena), index_of(second, arena)};
    section joined = {first->title, 0, 0, CVR_NEW(arena, pair, first->count + second->count + 1)};
    if (arena->failed)
        return joined;
    for (size_t i = 0; i < first->count; i++) {
        const cvr_entry *entry = &first->entries[i];
        joined.pairs[joined.count++] =
            (pair){entry->label, {&entry->value, find(&indices[1], entry)}};
    }
    for (size_t i = 0; i < second->count; i++) {
        const cvr_entry *entry = &second->entries[i];
        if (!find(&indices[0], entry))
            joined.pairs[joined.count++] = (pair){entry->label, {NULL, &entry->value}};
    }
    joined.shown = joined.count;
    return joined;
}

static double size_of_change(const pair *row)
{
    return fabs((row->values[1] ? row->values[1]->estimate : 0) -
                (row->values[0] ? row->values[0]->estimate : 0));
}

static int by_change(const void *one, const void *other)
{
    int order = CVR_ORDER(size_of_change(other), size_of_change(one));
    return order ? order : strcmp(((const pair *)one)->label, ((const pair *)other)->label);
}

static section largest_changes(const cvr_listing *first, const cvr_listing *second,
                               cvr_arena *arena)
{
    section joined = join(first, second, arena);
    if (joined.count > 0)
        qsort(joined.pairs, joined.count, sizeof *joined.pairs, by_change);
    joined.shown = joined.count < MOST_NAMES ? joined.count : MOST_NAMES;
    return joined;
}

/* Gives the number of sections: the totals, and each breakdown that both runs have. */
static size_t join_all(const cvr_listings lists[2], section *sections, cvr_arena *arena)
{
    size_t count = 0;
    sections[count++] = join(&lists[0].totals, &lists[1].totals, arena);
    if (lists[0].cva.count > 1 || lists[1].cva.count > 1)
        sections[count++] = largest_changes(&lists[0].cva, &lists[1].cva, arena);
    for (size_t i = 0; i < lists[0].detail_count; i++) {
        const cvr_listing *first = &lists[0].details[i];
        for (size_t j = 0; j < lists[1].detail_count; j++) {
            const cvr_listing *second = &lists[1].details[j];
            if (strcmp(first->title, second->title) == 0 &&
                !(first->is_redundant && second->is_redundant)) {
                sections[count++] = largest_changes(first, second, arena);
                break;
            }
        }
    }
    return count;
}

/* The last column is the difference. */
static cvr_rounded cell(const pair *row, size_t column, bool separators)
{
    const cvarisk_value *const *values = row->values;
    if (column < 2 && values[column])
        return cvr_round(values[column]->estimate, values[column]->error, separators);
    if (!values[0] || !values[1])
        return (cvr_rounded){{"-"}, {""}, {""}};
    return cvr_round(values[1]->estimate - values[0]->estimate,
                     hypot(values[0]->error, values[1]->error), separators);
}

static void widen(int *width, const char *text)
{
    int needed = cvr_text_width(text);
    *width = needed > *width ? needed : *width;
}

static void make_room(layout *table, const pair *row)
{
    widen(&table->label_width, row->label);
    for (size_t column = 0; column < COLUMNS; column++) {
        const cvr_rounded value = cell(row, column, table->separators);
        widen(&table->widths[column][0], value.estimate.text);
        widen(&table->widths[column][1], value.error.text);
    }
}

static void print_row(const layout *table, const char *label, const cvr_rounded cells[COLUMNS])
{
    cvr_print_padded(table->stream, label, table->label_width);
    for (size_t column = 0; column < COLUMNS; column++) {
        const char *error = cells[column].error.text;
        bool is_last = column + 1 == COLUMNS;
        fprintf(table->stream, "   %*s", table->widths[column][0], cells[column].estimate.text);
        if (*error || !is_last)
            fprintf(table->stream, " %s %-*s", *error ? "+/-" : "   ",
                    is_last ? 0 : table->widths[column][1], error);
    }
    fputc('\n', table->stream);
}

static void print_sections(FILE *stream, const section *sections, size_t count)
{
    static const cvr_rounded heading[COLUMNS] = {
        {.estimate = {"A"}}, {.estimate = {"B"}}, {.estimate = {"B - A"}}};
    layout table = {stream, cvr_is_for_a_person(stream), LABEL_WIDTH, {{0}}};
    widen(&table.widths[COLUMNS - 1][0], heading[COLUMNS - 1].estimate.text);
    for (const section *part = sections; part < sections + count; part++)
        for (size_t i = 0; i < part->shown; i++)
            make_room(&table, &part->pairs[i]);

    print_row(&table, "", heading);
    for (const section *part = sections; part < sections + count; part++) {
        if (part->shown < part->count)
            fprintf(stream, "\n%s, the %zu largest changes of %zu:\n", part->title, part->shown,
                    part->count);
        else if (part > sections)
            fprintf(stream, "\n%s:\n", part->title);
        for (const pair *row = part->pairs; row < part->pairs + part->shown; row++) {
            cvr_rounded cells[COLUMNS];
            for (size_t column = 0; column < COLUMNS; column++)
                cells[column] = cell(row, column, table.separators);
            print_row(&table, row->label, cells);
        }
    }
}

static void print_run(FILE *stream, char letter, const char *path, const cvr_record *record)
{
    const cvr_input *input = record->input;
    fprintf(stream, "%c: ", letter);
    cvr_print_padded(stream, path, 0);
    fprintf(stream, ", %s", cvr_run_status_name(record->status));
    if (input->source_count > 0) {
        fputs(", from ", stream);
        cvr_print_padded(stream, input->sources[0].name, 0);
    }
    for (size_t i = 0; i < input->override_count; i++) {
        fputs("\n   --set ", stream);
        cvr_print_padded(stream, input->overrides[i], 0);
    }
    for (size_t i = 0; i < input->warning_count; i++) {
        fputs("\n   Warning: ", stream);
        cvr_print_padded(stream, input->warnings[i], 0);
    }
    fputc('\n', stream);
}

/* What only one file states is no difference: it may be of an older format. */
static void print_if_different(FILE *stream, const char *name, const char *first,
                               const char *second)
{
    if (!first || !second || !*first || !*second || strcmp(first, second) == 0)
        return;
    const char *const words[] = {name, " differs: ", first, " in A, ", second, " in B"};
    for (size_t i = 0; i < CVR_COUNT(words); i++)
        cvr_print_padded(stream, words[i], 0);
    fputc('\n', stream);
}

static void print_differences(FILE *stream, const cvr_input *first, const cvr_input *second)
{
    fprintf(stream, "The book and its market %s.\n",
            first->book_digest == second->book_digest ? "are the same" : "are not the same");
    print_if_different(stream, "The date", first->as_of, second->as_of);
    print_if_different(stream, "The currency", first->currency, second->currency);
    for (size_t i = 0; i < first->setting_count; i++) {
        const cvr_setting *setting = &first->settings[i];
        print_if_different(stream, setting->key, setting->value,
                           cvr_setting_value(second, setting->key));
    }
}

cvarisk_status cvr_print_comparison(FILE *stream, const char *const paths[2],
                                    const cvr_record records[2], cvr_arena *arena, cvr_error *error)
{
    const cvr_listings lists[2] = {cvr_list_figures(&records[0], arena),
                                   cvr_list_figures(&records[1], arena)};
    section *sections = CVR_NEW(arena, section, 2 + lists[0].detail_count);
    size_t count = arena->failed ? 0 : join_all(lists, sections, arena);
    if (arena->failed)
        return cvr_out_of_memory(error);

    print_run(stream, 'A', paths[0], &records[0]);
    print_run(stream, 'B', paths[1], &records[1]);
    print_differences(stream, records[0].input, records[1].input);
    fputc('\n', stream);
    print_sections(stream, sections, count);
    fputs("\nThe error of a difference takes the runs to be independent.\n", stream);
    return CVARISK_OK;
}
