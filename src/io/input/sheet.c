#include "io/input/sheet.h"

#include "io/input/document.h"
#include "io/input/grid.h"
#include "io/input/header.h"
#include "io/input/matrix.h"
#include "io/input/tables.h"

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

static size_t filled_count(const cvr_node *row, const cvr_node **first_filled)
{
    size_t count = 0;
    for (const cvr_node *cell = row->first; cell; cell = cell->next)
        if (cell->kind != CVR_EMPTY && count++ == 0)
            *first_filled = cell;
    return count;
}

static bool fills_required_names(const sheet *table, const cvr_node *row)
{
    const cvr_node *cell = row->first;
    for (size_t i = 0; i < table->header.count; i++, cell = cell ? cell->next : NULL) {
        const cvr_field *field = table->header.columns[i].field;
        if (field && field->flags & CVR_REQUIRED && field->kind == CVR_TEXT &&
            (!cell || cell->kind == CVR_EMPTY))
            return false;
    }
    return true;
}

/* Comments, and a last row of totals that could not be a row of the table. */
static void drop_other_rows(sheet *table)
{
    for (cvr_node **link = &table->rows->first; *link;) {
        cvr_node *row = *link;
        const cvr_node *first = row->first;
        bool comment = filled_count(row, &first) == 1 && first->text[0] == '#';
        bool total = !row->next && cvr_is_one_of(first->text, "total totals total: grandtotal");
        if (total && fills_required_names(table, row)) {
            cvr_report(table->reader, row, "this looks like a row of totals; remove it");
            row->kind = CVR_BROKEN;
        } else if (total) {
            cvr_note(table->reader, "%s: skipped the totals on line %u", row->origin->name,
                     row->line);
        }
        if ((comment || total) && row->kind != CVR_BROKEN)
            *link = row->next;
        else
            link = &row->next;
    }
}

typedef struct {
    bool point, comma; /* seen as the decimal mark */
    bool day_first, month_first;
} evidence;

static void gather(evidence *seen, const cvr_field *field, const char *text)
{
    if (field->kind == CVR_TIME) {
        cvr_date date = cvr_date_parse(text, CVR_ORDER_UNKNOWN);
        seen->day_first |= date.status == CVR_DATE_OK && date.order == CVR_ORDER_DAY_FIRST;
        seen->month_first |= date.status == CVR_DATE_OK && date.order == CVR_ORDER_MONTH_FIRST;
    }
    if (field->kind != CVR_TEXT && strpbrk(text, ".,")) {
        char mark = cvr_number_parse(text, (cvr_number_style){0}).decimal_mark;
        seen->point |= mark == '.';
        seen->comma |= mark == ',';
    }
}

static void note_layout(const sheet *table, evidence seen)
{
    static const char *const separators[] = {
        [','] = "commas", [';'] = "semicolons", ['\t'] = "tabs", ['|'] = "bars"};
    const cvr_node *header = table->header.row;
    if (table->separator == ',' && header->line <= 1 && !seen.comma &&
        seen.day_first == seen.month_first)
        return;
    char note[128] = "";
    if (header->line > 1)
        cvr_append(note, sizeof note, ", header on line %u", header->line);
    if (seen.comma)
        cvr_append(note, sizeof note, ", decimal commas");
    if (seen.day_first != seen.month_first)
        cvr_append(note, sizeof note, ", dates with the %s first",
                   seen.day_first ? "day" : "month");
    cvr_note(table->reader, "%s: separated by %s%s", header->origin->name,
             separators[(unsigned char)table->separator], note);
}

/* 1,234 and 03/04/2028 are read as the rest of the file proves, provided that it all agrees. */
static void settle_notation(sheet *table)
{
    cvr_header *header = &table->header;
    evidence seen = {.point = table->separator == ','};
    for (const cvr_node *row = table->rows->first; row; row = row->next) {
        const cvr_node *cell = row->first;
        for (size_t i = 0; cell && i < header->count; i++, cell = cell->next)
            if (header->columns[i].field)
                gather(&seen, header->columns[i].field, cell->text);
    }
    for (size_t i = 0; i < header->count; i++) {
        cvr_origin *origin = &header->columns[i].origin;
        if (seen.point != seen.comma) {
            origin->style.decimal_mark = seen.point ? '.' : ',';
            origin->style.thousands_mark = seen.point ? ',' : '.';
        }
        if (origin->date_order == CVR_ORDER_UNKNOWN && seen.day_first != seen.month_first)
            origin->date_order = seen.day_first ? CVR_ORDER_DAY_FIRST : CVR_ORDER_MONTH_FIRST;
    }
    note_layout(table, seen);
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

/* A second header or a row of units would otherwise give a mistake for every cell. */
static bool holds_data(const sheet *table, const cvr_node *row)
{
    size_t words = 0;
    const cvr_node *cell = row->first;
    for (size_t i = 0; cell && i < table->header.count; i++, cell = cell->next) {
        const cvr_field *field = table->header.columns[i].field;
        if (!field || field->kind == CVR_TEXT || cell->kind == CVR_EMPTY)
            continue;
        if (cvr_is_numeric(cell))
            return true;
        words++;
    }
    if (words > 1)
        cvr_report(table->reader, row,
                   "the row holds no numbers; a file has one header, and units go in it, as in "
                   "'Spread (bp)'");
    return words <= 1;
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
static void key_cells(const sheet *table, cvr_node *row, const cvr_field *without_gaps)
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
    if (without_gaps && !cvr_node_find(row, without_gaps->key)) {
        cvr_report(table->reader, row, "the row has no %s, though the file has that column",
                   without_gaps->key);
        row->kind = CVR_BROKEN;
    }
}

static void key_rows(const sheet *table)
{
    const cvr_field *without_gaps = NULL;
    for (size_t i = 0; i < table->header.count; i++)
        if (table->header.columns[i].field && table->header.columns[i].field->flags & CVR_NO_GAPS)
            without_gaps = table->header.columns[i].field;
    bool even = true;
    for (const cvr_node *row = table->rows->first; row && row->next; row = row->next)
        even &= cvr_node_count(row) == cvr_node_count(row->next);

    for (cvr_node *row = table->rows->first; row; row = row->next) {
        if (row->kind == CVR_LIST && fits_header(table, row, even) && holds_data(table, row))
            key_cells(table, row, without_gaps);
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
    settle_notation(&table);
    key_rows(&table);
    return table.rows;
}
