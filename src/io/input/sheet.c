#include "io/input/sheet.h"

#include "io/input/document.h"
#include "io/input/grid.h"
#include "io/input/header.h"
#include "io/input/matrix.h"
#include "io/input/notation.h"
#include "io/input/schemas.h"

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

/* What a row has in the columns that are used. */
typedef struct {
    const char *first; /* the first text in any column */
    size_t filled;
    bool has_number;
    size_t words;  /* where numbers should be */
    bool has_gaps; /* where a value is required */
} contents;

static contents survey(const cvr_header *header, const cvr_node *row)
{
    contents found = {.first = ""};
    const cvr_node *cell = row->first;
    for (size_t i = 0; i < header->count; i++, cell = cell ? cell->next : NULL) {
        const cvr_field *field = header->columns[i].field;
        bool filled = cell && cell->kind != CVR_EMPTY;
        if (filled && !*found.first)
            found.first = cell->text;
        if (!field)
            continue;
        found.filled += filled;
        found.has_gaps |= !filled && field->flags & CVR_REQUIRED && !(field->flags & CVR_CURVE);
        if (filled && field->kind != CVR_TEXT && !found.has_number) {
            found.has_number = cvr_is_numeric(cell);
            found.words++;
        }
    }
    return found;
}

/* Drops a row that is not data, or reports it once rather than for each of its cells. */
static bool keeps_row(const sheet *table, cvr_node *row)
{
    contents found = survey(&table->header, row);
    bool comment = found.first[0] == '#' || found.first[0] == '`';
    if (found.filled == 0 || (found.filled == 1 && comment))
        return false;
    if (!row->next && found.has_gaps && cvr_is_one_of(found.first, "total totals grandtotal")) {
        cvr_note(table->reader, "%s: skipped the totals on line %u", row->origin->name, row->line);
        return false;
    }
    if (found.filled == 1 && found.has_gaps)
        cvr_report(table->reader, row,
                   "the row has too little in it for %s; is the separator '%c'? A comment must "
                   "start with #",
                   table->schema->what, table->separator);
    else if (!found.has_number && found.words > 1)
        cvr_report(table->reader, row,
                   "the row holds no numbers; a file has one header, and units go in it, as in "
                   "'Spread (bp)'");
    else
        return true;
    row->kind = CVR_BROKEN;
    return true;
}

static void drop_other_rows(const sheet *table)
{
    for (cvr_node **link = &table->rows->first; *link;) {
        if (keeps_row(table, *link))
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
}

static bool is_side(const char *text)
{
    for (size_t i = 0; cvr_side_word(i); i++)
        if (cvr_is_one_of(text, cvr_side_word(i)))
            return true;
    return false;
}

/* To ignore a column of longs and shorts would turn every short trade round. */
static void check_for_unused_sides(const sheet *table)
{
    const cvr_header *header = &table->header;
    if (table->schema != cvr_table_schema(table->reader, "trades") || !table->rows->first)
        return;
    for (size_t i = 0; i < header->count; i++)
        if (header->columns[i].field == &table->schema->fields[TRADE_SIDE])
            return;
    const cvr_node *cell = table->rows->first->first;
    for (size_t i = 0; cell && i < header->count; i++, cell = cell->next)
        if (!header->columns[i].field && strlen(cell->text) > 1 && is_side(cell->text))
            cvr_report(table->reader, header->row,
                       "the column '%.60s' holds '%.20s'; name it 'side' to sign the quantities, "
                       "or remove it",
                       header->columns[i].heading->text, cell->text);
}

/* Cells beyond the header mean that a separator inside a value has shifted the rest. Empty ones
 * are harmless only if every row has them. */
static bool fits_header(const sheet *table, const cvr_node *row, bool rows_are_even)
{
    size_t count = 0;
    size_t filled = 0;
    for (const cvr_node *cell = row->first; cell; cell = cell->next) {
        count++;
        filled = cell->kind == CVR_EMPTY ? filled : count;
    }
    if (filled <= table->header.named_count && (count <= table->header.count || rows_are_even))
        return true;
    cvr_report(table->reader, row,
               "the row has more cells than the header's %zu; quote any value that holds a '%c'",
               table->header.named_count, table->separator);
    return false;
}

static void prepend(cvr_node *map, cvr_node *child, const char *key)
{
    child->key = key;
    child->next = map->first;
    map->first = child;
}

static void add_to_curve(cvr_reader *reader, cvr_node *row, const cvr_column *column,
                         cvr_node *cell)
{
    cvr_node *curve = cvr_node_find(row, column->field->key);
    if (curve && (curve->kind != CVR_MAP || !*column->tenor)) {
        cvr_report(reader, curve, "the row has both a flat %s and a curve; leave one empty",
                   column->field->key);
        curve->kind = CVR_BROKEN;
    } else if (!*column->tenor) {
        prepend(row, cell, column->field->key);
    } else if (curve) {
        prepend(curve, cell, column->tenor);
    } else {
        curve = cvr_node_new(reader, CVR_MAP, row->origin, row->line);
        if (!curve)
            return;
        prepend(curve, cell, column->tenor);
        prepend(row, curve, column->field->key);
    }
}

static void add_cell(cvr_reader *reader, cvr_node *row, const cvr_column *column, cvr_node *cell)
{
    cell->origin = &column->origin;
    if (cell->text[0] == '{' && column->field->flags & (CVR_CURVE | CVR_WEIGHTS)) {
        const cvr_node *map = cvr_fragment_parse(reader, cell->text, cell);
        if (map)
            cvr_node_become(cell, map);
        else
            cell->kind = CVR_BROKEN;
    }
    if (column->field->flags & CVR_CURVE)
        add_to_curve(reader, row, column, cell);
    else
        prepend(row, cell, column->field->key);
}

/* Turns a list of cells into a map by field. */
static void key_cells(const sheet *table, cvr_node *row)
{
    cvr_node *cell = row->first;
    row->first = NULL;
    row->kind = CVR_MAP;
    for (size_t i = 0; cell && i < table->header.count; i++) {
        cvr_node *next = cell->next;
        if (table->header.columns[i].field && cell->kind != CVR_EMPTY)
            add_cell(table->reader, row, &table->header.columns[i], cell);
        cell = next;
    }
}

static void key_rows(const sheet *table)
{
    cvr_origin *origin = cvr_origin_new(table->reader, table->rows->origin->name);
    for (size_t i = 0; origin && i < table->header.count; i++)
        if (table->header.columns[i].field)
            origin->columns |= (uint64_t)1
                               << (table->header.columns[i].field - table->schema->fields);
    bool even = true;
    for (const cvr_node *row = table->rows->first; row && row->next; row = row->next)
        even &= cvr_node_count(row) == cvr_node_count(row->next);

    for (cvr_node *row = table->rows->first; row; row = row->next) {
        row->origin = origin ? origin : row->origin;
        if (row->kind == CVR_LIST && fits_header(table, row, even))
            key_cells(table, row);
        else
            row->kind = CVR_BROKEN;
    }
}

static void report_no_header(const sheet *table)
{
    const cvr_schema *schema = table->schema;
    if (!table->rows->first) {
        cvr_report(table->reader, table->rows, "the file is empty");
        return;
    }
    cvr_mistake *mistake = cvr_report(table->reader, table->rows->first, "found no header");
    for (size_t i = 0; i < schema->count; i++)
        cvr_hint(mistake, "%s%s", i ? ", " : "; the columns are ", schema->fields[i].key);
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
    else if (header && score == 1 && cvr_node_count(header) == 1)
        header = NULL; /* a title, or the wrong separator */
    if (!header) {
        report_no_header(&table);
        return NULL;
    }
    if (!cvr_header_read(reader, schema, header, &table.header))
        return NULL;
    table.rows->first = header->next;
    table.rows->line = header->line;
    drop_other_rows(&table);
    check_for_unused_sides(&table);
    cvr_settle_notation(reader, &table.header, table.rows, table.separator);
    key_rows(&table);
    return table.rows;
}
