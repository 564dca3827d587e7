#include "cli/csv.h"

#include "cli/figures.h"
#include "cli/json.h"
#include "io/input/text.h"

#include <string.h>
#include <strings.h>

enum { MOST_COLUMNS = 16 };

/* A spreadsheet takes text for a formula by its first character, unless an apostrophe leads. */
static void print_text(const char *text)
{
    const char *start = text + strspn(text, " ");
    bool is_formula = *start && strchr("=+-@\t\r\n", *start);
    bool is_quoted = is_formula || strpbrk(text, "\",;\t\r\n");
    printf("%s%s", is_quoted ? "\"" : "", is_formula ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            putchar('"');
        putchar(*text);
    }
    printf("%s", is_quoted ? "\"" : "");
}

static void print_cell(cvr_kind kind, const void *value)
{
    if (kind == CVR_TEXT)
        print_text(*(const char *const *)value);
    else
        printf("%s", cvr_scalar_text(kind, value).text);
}

/* Keeps the arrays of one group, and the names of the groups that have any. */
typedef struct {
    cvr_visitor visitor;
    const char *wanted;
    const char *group;
    bool is_named; /* the current group, in `tables` */
    char tables[256];
    size_t count;
    cvr_item columns[MOST_COLUMNS];
    cvr_phrase names[MOST_COLUMNS]; /* an item's own may not outlast its visit */
} collector;

static void enter(cvr_visitor *visitor, const char *group)
{
    collector *self = (collector *)visitor;
    self->group = group;
    self->is_named = false;
}

static void leave(cvr_visitor *visitor)
{
    ((collector *)visitor)->group = NULL;
}

/* /input holds several tables, of which only the settings suit a spreadsheet. */
static const char *table_of(const char *group, const cvr_item *item)
{
    if (!group || !item->axis)
        return NULL;
    if (strcmp(group, "input") != 0)
        return group;
    return strcmp(item->axis, "key") == 0 ? "settings" : NULL;
}

static void collect(cvr_visitor *visitor, const cvr_item *item)
{
    collector *self = (collector *)visitor;
    const char *table = table_of(self->group, item);
    if (!table)
        return;
    if (!self->is_named)
        cvr_append(self->tables, sizeof self->tables, ", %s", table);
    self->is_named = true;
    if (strcasecmp(table, self->wanted) != 0 || self->count == MOST_COLUMNS)
        return;
    self->names[self->count] = cvr_say("%s", item->name);
    self->columns[self->count] = *item;
    self->columns[self->count].name = self->names[self->count].text;
    self->count++;
}

/* A matrix gets a row for each value, beside which its two scales repeat. */
static size_t index_in(const cvr_item *column, const cvr_item *values, size_t row)
{
    if (!values->second_axis || column->second_axis)
        return row;
    bool is_second = strcmp(column->axis, values->second_axis) == 0;
    return is_second ? row % values->row_length : row / values->row_length;
}

static void print_columns(const cvr_item *columns, size_t count)
{
    for (size_t j = 0; j < count; j++)
        printf("%s%c", columns[j].name, j + 1 < count ? ',' : '\n');
    const cvr_item *values = &columns[count - 1];
    for (size_t row = 0; row < values->count; row++) {
        for (size_t j = 0; j < count; j++) {
            const cvr_item *column = &columns[j];
            print_cell(column->kind, cvr_item_value(column, index_in(column, values, row)));
            putchar(j + 1 < count ? ',' : '\n');
        }
    }
}

static void print_figure(const char *label, cvarisk_value value)
{
    printf("%s,%s,%s\n", label, cvr_every_digit(value.estimate).text,
           cvr_every_digit(value.error).text);
}

static void print_today(const cvarisk_results *results)
{
    puts("figure,estimate,error");
    if (results->has_cva)
        print_figure("cva", results->cva);
    if (results->has_dva)
        print_figure("dva", results->dva);
}

static cvarisk_status print_totals(const cvr_record *record, cvr_error *error)
{
    cvr_arena arena = {0};
    const cvr_listing totals = cvr_list_figures(record, &arena).totals;
    cvarisk_status status = arena.failed ? cvr_out_of_memory(error) : CVARISK_OK;
    if (status == CVARISK_OK)
        puts("figure,estimate,error");
    for (size_t i = 0; status == CVARISK_OK && i < totals.count; i++)
        print_figure(totals.entries[i].label, totals.entries[i].value);
    cvr_arena_free(&arena);
    return status;
}

cvarisk_status cvr_print_csv(const cvr_record *record, const char *table, cvr_error *error)
{
    if (strcasecmp(table, "figures") == 0)
        return print_totals(record, error);
    if (strcasecmp(table, "today") == 0) {
        print_today(record->results);
        return CVARISK_OK;
    }
    collector found = {{enter, leave, collect, .error = error}, table, .tables = "figures, today"};
    cvr_contents contents = cvr_contents_of(record);
    cvr_walk_contents(&found.visitor, &contents);
    if (found.count == 0)
        return cvr_fail(error, CVARISK_BAD_INPUT, "the file has no table '%.60s'; it has %s", table,
                        found.tables);
    print_columns(found.columns, found.count);
    return CVARISK_OK;
}
