#include "io/input/asides.h"

#include "io/input/grid.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* What a row has in the columns that are used. */
typedef struct {
    size_t filled;
    size_t texts;
    size_t words; /* where numbers should be, if there are no numbers */
    uint64_t fields;
} contents;

static uint64_t bit_of(const cvr_header *header, const cvr_field *field)
{
    return (uint64_t)1 << (field - header->schema->fields);
}

static contents survey(const cvr_header *header, const cvr_node *row)
{
    contents found = {0};
    bool has_number = false;
    for (const cvr_node *cell = row->first; cell; cell = cell->next) {
        const cvr_column *column = cvr_column_above(header, cell);
        if (!column || !column->field)
            continue;
        found.filled++;
        found.fields |= bit_of(header, column->field);
        found.texts += column->field->kind == CVR_TEXT;
        if (column->field->kind != CVR_TEXT && !has_number && !cvr_is_placeholder(cell->text)) {
            has_number = cvr_is_figure(cell) || cell->text[0] == '{';
            found.words = has_number ? 0 : found.words + 1;
        }
    }
    return found;
}

typedef struct {
    cvr_reader *reader;
    const cvr_header *header;
    const cvr_node *rows;
    char separator;
    uint64_t required; /* of the fields that have a column */
    bool starts[2]; /* a row with a digit, and with none: #7 is an id among T1 and T2, but not 6 and
                       8 */
    size_t comment_count;
    size_t totals_tried;
} sifter;

static bool is_spreadsheet_error(const char *text)
{
    return cvr_is_one_of(text, "#na #ref! #div0! #value! #name? #num! #null!");
}

static bool is_comment(sifter *sift, const cvr_node *row, contents found)
{
    const char *text = row->first->text;
    if (found.filled == 1 && (text[0] == '#' || text[0] == '`'))
        return true;
    bool unspaced = text[0] == '#' && isalnum((unsigned char)text[1]);
    if (!row->commented || is_spreadsheet_error(text) ||
        (unspaced && !sift->starts[!isdigit((unsigned char)text[1])]))
        return false;
    if (unspaced)
        cvr_warn(sift->reader, row,
                 "a row that starts with # is skipped; put a space after the # of a comment, and "
                 "quotes round a value that starts with one");
    sift->comment_count++;
    return true;
}

static double value_of(const sifter *sift, const cvr_node *cell)
{
    char mark = sift->separator == ';' ? ',' : '.';
    cvr_number_style style = {.decimal_mark = mark, .thousands_mark = mark == ',' ? '.' : ','};
    cvr_number number = cvr_number_parse(cell->text, style);
    return number.status == CVR_NUMBER_OK ? number.value : 0;
}

/* Whether each of the row's numbers is the sum or the mean of those above it. */
static bool sums_up(sifter *sift, const cvr_node *total)
{
    enum { MOST_TRIED = 8 };
    const double ROUNDING = 0.005;
    if (sift->totals_tried++ >= MOST_TRIED || total == sift->rows->first)
        return false;
    for (const cvr_node *cell = total->first; cell; cell = cell->next) {
        const cvr_column *column = cvr_column_above(sift->header, cell);
        if (!column || !column->field || column->field->kind == CVR_TEXT)
            continue;
        double sum = 0;
        size_t count = 0;
        for (const cvr_node *row = sift->rows->first; row != total; row = row->next, count++)
            sum += value_of(sift, cvr_cell_at(row, cell->column));
        double value = value_of(sift, cell);
        if (fmin(fabs(value - sum), fabs(value - sum / (double)count)) > ROUNDING * fabs(value))
            return false;
    }
    return true;
}

/* Total is also the name of a firm, so the label alone is not enough. */
static bool is_total(sifter *sift, const cvr_node *row, contents found)
{
    const char *label = row->first->text;
    bool has_gaps = sift->required & ~found.fields;
    if (found.texts > 1 && row->next)
        return false;
    if (cvr_is_one_of(label, "total totals total: grandtotal subtotal sum average mean"))
        return (has_gaps && (!row->next || cvr_is_one_of(sift->header->schema->table, "trades"))) ||
               (found.texts <= 1 && sums_up(sift, row));
    return has_gaps && found.texts <= 1 && cvr_is_like(label, "*total") &&
           cvr_is_one_of(sift->header->schema->table, "trades");
}

static bool keeps_row(sifter *sift, cvr_node *row)
{
    contents found = survey(sift->header, row);
    if (found.filled == 0 || is_comment(sift, row, found))
        return false;
    if (is_total(sift, row, found)) {
        cvr_note(sift->reader, "%s: skipped the totals on line %u", row->origin->name, row->line);
        return false;
    }
    if (row->column == 1 && sift->required & ~found.fields)
        cvr_report(sift->reader, row,
                   "the row has too little in it for %s; is the separator '%c'? A comment must "
                   "start with #",
                   sift->header->schema->what, sift->separator);
    else if (found.words > 1)
        cvr_report(sift->reader, row,
                   "the row holds no numbers; a file has one header, and units go in it, as in "
                   "'Spread (bp)'");
    else
        return true;
    row->kind = CVR_BROKEN;
    return true;
}

void cvr_drop_asides(cvr_reader *reader, const cvr_header *header, cvr_node *rows, char separator)
{
    sifter sift = {reader, header, rows, separator};
    for (size_t i = 0; i < header->count; i++) {
        const cvr_field *field = header->columns[i].field;
        if (field && field->flags & CVR_REQUIRED)
            sift.required |= bit_of(header, field);
    }
    for (const cvr_node *row = rows->first; row; row = row->next)
        if (row->first && !row->commented && !cvr_is_like(row->first->text, "*total"))
            sift.starts[!isdigit((unsigned char)row->first->text[0])] = true;
    for (cvr_node **link = &rows->first; *link;) {
        if (keeps_row(&sift, *link))
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
    if (sift.comment_count > 0)
        cvr_note(reader, "%s: rows skipped as comments: %zu", rows->origin->name,
                 sift.comment_count);
}
