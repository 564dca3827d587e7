#include "io/input/grid.h"

#include <csv.h>
#include <string.h>
#include <strings.h>

typedef struct {
    cvr_reader *reader;
    const cvr_origin *origin;
    cvr_node **next_row;
    cvr_node **next_cell; /* NULL until the row has something in it */
    size_t rows_wanted;
    uint32_t row_line; /* where the row began; 0 between rows */
    size_t cell_count;
    bool commented;
    bool stopped;
    const char *flaw;
    cvr_node *row;
} builder;

static void start_row(builder *build)
{
    cvr_node *row = cvr_node_new(build->reader, CVR_LIST, build->origin, build->row_line);
    build->stopped |= !row;
    if (!row)
        return;
    row->commented = build->commented;
    build->row = *build->next_row = row;
    build->next_row = &row->next;
    build->next_cell = &row->first;
}

/* #N/A is not among these: it is a look-up that failed. */
static bool stands_for_nothing(const char *text)
{
    return !*text || strcmp(text, "-") == 0 || strcasecmp(text, "n/a") == 0 ||
           strcasecmp(text, "null") == 0;
}

static void take_cell(void *text, size_t length, void *context)
{
    builder *build = context;
    if (build->stopped)
        return;
    size_t column = build->cell_count++;
    if (length == 0)
        return;
    cvr_node *cell = cvr_node_of_text(build->reader, build->origin, build->row_line, text, length);
    build->stopped = !cell;
    if (!cell || stands_for_nothing(cell->text))
        return;
    if (column >= CVR_MAX_COLUMNS) {
        build->flaw = "the row passes the limit of 4096 columns";
        build->stopped = true;
    } else if (!build->next_cell) {
        start_row(build);
    }
    if (build->stopped)
        return;
    cell->column = (uint16_t)column;
    *build->next_cell = cell;
    build->next_cell = &cell->next;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    builder *build = context;
    if (build->stopped)
        return;
    if (build->next_cell) {
        build->row->column =
            build->cell_count < CVR_MAX_COLUMNS ? (uint16_t)build->cell_count : CVR_MAX_COLUMNS;
        build->stopped = --build->rows_wanted == 0;
    }
    build->next_cell = NULL;
    build->row_line = 0;
    build->cell_count = 0;
}

static int is_space(unsigned char character)
{
    return character == ' ';
}

/* libcsv does not count lines, so it is fed one at a time. */
static void feed(builder *build, struct csv_parser *parser, const char *text)
{
    for (uint32_t line = 1; *text && !build->stopped; line++) {
        size_t length = cvr_line_length(text);
        if (build->row_line == 0) {
            const char *start = text + strspn(text, " ");
            build->row_line = line;
            build->commented = *start == '#' || strncmp(start, "//", 2) == 0;
        }
        if (csv_parse(parser, text, length, take_cell, end_row, build) != length) {
            build->reader->scratch.failed |= csv_error(parser) != CSV_EPARSE;
            build->flaw = "a stray quotation mark; quote the whole cell, and double any inside it";
            build->stopped = true;
        }
        text += length;
    }
    if (!build->stopped && csv_fini(parser, take_cell, end_row, build) != 0) {
        build->flaw = "a quotation mark is never closed";
        build->stopped = true;
    }
}

static cvr_node *parse(builder *build, const char *text, char separator)
{
    cvr_node *grid = cvr_node_new(build->reader, CVR_LIST, build->origin, 1);
    struct csv_parser parser;
    if (!grid || csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL) != 0)
        return NULL;
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, (size_t)1 << 16);
    if (separator == '\t')
        csv_set_space_func(&parser, is_space);
    build->next_row = &grid->first;
    feed(build, &parser, text);
    csv_free(&parser);
    return grid;
}

cvr_node *cvr_grid_read(cvr_reader *reader, cvr_file file, char separator)
{
    builder build = {.reader = reader, .origin = file.origin, .rows_wanted = SIZE_MAX};
    cvr_node *grid = parse(&build, file.text, separator);
    if (build.flaw)
        cvr_report(reader, &(cvr_node){.origin = file.origin, .line = build.row_line}, "%s",
                   build.flaw);
    return build.stopped ? NULL : grid;
}

cvr_node *cvr_grid_peek(cvr_reader *reader, cvr_file file, char separator, size_t rows)
{
    builder build = {.reader = reader, .origin = file.origin, .rows_wanted = rows};
    return parse(&build, file.text, separator);
}

const cvr_node *cvr_cell_at(const cvr_node *row, size_t column)
{
    static const cvr_node empty = {.key = "", .text = ""};
    const cvr_node *cell = row->first;
    while (cell && cell->column < column)
        cell = cell->next;
    return cell && cell->column == column ? cell : &empty;
}

bool cvr_is_numeric(const cvr_node *cell)
{
    return cvr_number_parse(cell->text, (cvr_number_style){0}).status != CVR_NUMBER_MALFORMED;
}

size_t cvr_count_numbers(const cvr_node *row)
{
    size_t count = 0;
    for (const cvr_node *cell = row->first; cell; cell = cell->next)
        count += cvr_is_numeric(cell);
    return count;
}
