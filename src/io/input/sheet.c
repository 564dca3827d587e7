#include "io/input/sheet.h"

#include "io/input/asides.h"
#include "io/input/columns.h"
#include "io/input/document.h"
#include "io/input/grid.h"
#include "io/input/long_form.h"
#include "io/input/matrix.h"
#include "io/input/notation.h"

#include <string.h>

enum { HEADER_SEARCH_ROWS = 50 };

typedef struct {
    cvr_reader *reader;
    const cvr_schema *schema;
    char separator;
    cvr_header header;
    cvr_node *rows; /* the list of those below the header */
} sheet;

/* The first of the rows that name the most fields. */
static const cvr_node *find_header(const cvr_schema *schema, const cvr_node *grid, size_t *score)
{
    const cvr_node *best = NULL;
    const cvr_node *row = grid->first;
    *score = 0;
    for (size_t i = 0; row && i < HEADER_SEARCH_ROWS; i++, row = row->next) {
        size_t named = cvr_header_score(schema, row);
        if (named > *score) {
            *score = named;
            best = row;
        }
    }
    return best;
}

/* The separator that shows the most headings or, where that leaves a tie, the most numbers. The
 * comma comes last, since it may be a decimal mark. */
static char find_separator(cvr_reader *reader, const cvr_schema *schema, cvr_file file)
{
    char best = ',';
    if (!strpbrk(file.text, "\t;|"))
        return best;
    size_t best_score = 0;
    for (const char *separator = "\t;|,"; *separator; separator++) {
        if (!strchr(file.text, *separator))
            continue;
        const cvr_node *grid = cvr_grid_peek(reader, file, *separator, HEADER_SEARCH_ROWS);
        if (!grid)
            break;
        size_t score = 0;
        find_header(schema, grid, &score);
        score = score > 1 ? score * HEADER_SEARCH_ROWS * CVR_MAX_COLUMNS : 0;
        for (const cvr_node *row = grid->first; row; row = row->next)
            for (const cvr_node *cell = row->first; cell; cell = cell->next)
                score += cvr_is_numeric(cell);
        if (score > best_score) {
            best_score = score;
            best = *separator;
        }
    }
    return best;
}

/* Cells beyond the header mean that a separator inside a value has shifted the rest. Empty ones
 * are harmless only if every row has them. */
static bool fits_header(const sheet *table, const cvr_node *row, bool rows_are_even)
{
    size_t filled = 0;
    for (const cvr_node *cell = row->first; cell; cell = cell->next)
        filled = cell->column + 1U;
    if (filled <= table->header.named_count &&
        (row->column <= table->header.count || rows_are_even))
        return true;
    cvr_report(table->reader, row,
               "the row has more cells than the header's %zu; quote any value that holds a '%c'",
               table->header.named_count, table->separator);
    return false;
}

static void add_to_curve(cvr_reader *reader, cvr_node *row, cvr_node *curve,
                         const cvr_column *column, cvr_node *cell)
{
    if (curve && (curve->kind != CVR_MAP || !*column->tenor)) {
        cvr_report(reader, curve, "the row has both a flat %s and a curve; leave one empty",
                   column->field->key);
        curve->kind = CVR_BROKEN;
        return;
    }
    if (!curve) {
        curve = cvr_node_new(reader, CVR_MAP, row->origin, row->line);
        if (!curve)
            return;
        cvr_node_prepend(row, curve, column->field->key);
    }
    cvr_node_prepend(curve, cell, column->tenor);
}

/* The row's value for the field so far. */
static cvr_node *find_cell(const cvr_node *row, const cvr_field *field)
{
    cvr_node *cell = row->first;
    while (cell && cell->key != field->key)
        cell = cell->next;
    return cell;
}

static void add_cell(cvr_reader *reader, cvr_node *row, const cvr_column *column, cvr_node *cell)
{
    const cvr_field *field = column->field;
    cell->origin = &column->origin;
    if (!field) {
        cell->spare = true;
        cvr_node_prepend(row, cell, "");
        return;
    }
    if (!(field->flags & CVR_NAME) && cvr_is_placeholder(cell->text)) {
        if (field->flags & CVR_ALWAYS && !*column->tenor && cvr_is_one_of(cell->text, "nan"))
            cvr_warn(reader, cell,
                     "%s is NaN, which is read as no value; leave the cell empty for that",
                     field->key);
        return;
    }
    if (cell->text[0] == '{' && field->flags & (CVR_CURVE | CVR_MAPPED)) {
        const cvr_node *map = cvr_fragment_parse(reader, cell->text, cell);
        if (map)
            cvr_node_become(cell, map);
        else
            cell->kind = CVR_BROKEN;
    }
    cvr_node *earlier = find_cell(row, field);
    if (*column->tenor || (earlier && earlier->origin == row->origin))
        add_to_curve(reader, row, earlier, column, cell);
    else if (!earlier)
        cvr_node_prepend(row, cell, field->key);
    else if (cell->origin->match < earlier->origin->match)
        cvr_node_become(earlier, cell);
}

/* Turns each list of cells into a map by field. */
static void key_rows(const sheet *table)
{
    bool even = true;
    for (const cvr_node *row = table->rows->first; row && row->next; row = row->next)
        even &= row->column == row->next->column;

    for (cvr_node *row = table->rows->first; row; row = row->next) {
        cvr_node *cell = row->first;
        bool fits = row->kind == CVR_LIST && fits_header(table, row, even);
        row->kind = fits ? CVR_MAP : CVR_BROKEN;
        row->first = NULL;
        while (fits && cell) {
            cvr_node *next = cell->next;
            add_cell(table->reader, row, cvr_column_above(&table->header, cell), cell);
            cell = next;
        }
    }
}

/* Places the table at its header, and says which fields that has. */
static bool place_table(const sheet *table)
{
    cvr_origin *origin = cvr_origin_new(table->reader, table->rows->origin->name);
    if (!origin)
        return false;
    for (size_t i = 0; i < table->header.count; i++)
        if (table->header.columns[i].field)
            origin->columns |= (uint64_t)1
                               << (table->header.columns[i].field - table->schema->fields);
    table->rows->origin = origin;
    table->rows->line = table->header.row->line;
    return true;
}

static void report_no_header(const sheet *table)
{
    enum { MOST_NAMED = 8 };
    const cvr_schema *schema = table->schema;
    if (!table->rows->first) {
        cvr_report(table->reader, table->rows, "the file is empty");
        return;
    }
    cvr_mistake *mistake = cvr_report(table->reader, table->rows->first, "found no header");
    for (size_t i = 0; i < schema->count && i < MOST_NAMED; i++)
        cvr_hint(mistake, "%s%s", i ? ", " : "; it names columns such as ", schema->fields[i].key);
    cvr_hint(mistake, ", separated by commas, semicolons, tabs or bars");
}

cvr_node *cvr_sheet_read(cvr_reader *reader, const cvr_schema *schema, cvr_file file)
{
    sheet table = {reader, schema, find_separator(reader, schema, file), {0}, NULL};
    table.rows = cvr_grid_read(reader, file, table.separator);
    if (!table.rows)
        return NULL;
    size_t score = 0;
    const cvr_node *header = find_header(schema, table.rows, &score);
    if (schema->positional && score < schema->count)
        header = cvr_pairs_from_grid(reader, schema, table.rows);
    else if (header && score == 1 && cvr_count_numbers(header) > 0)
        header = NULL; /* a row of data */
    if (!header) {
        report_no_header(&table);
        return NULL;
    }
    if (!cvr_header_read(reader, schema, header, &table.header))
        return NULL;
    table.rows->first = header->next;
    cvr_drop_asides(reader, &table.header, table.rows, table.separator);
    if (!cvr_settle_columns(reader, &table.header, table.rows) || !place_table(&table))
        return NULL;
    cvr_settle_notation(reader, &table.header, table.separator);
    key_rows(&table);
    cvr_join_long_form(reader, schema, table.rows);
    return table.rows;
}
