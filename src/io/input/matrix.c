#include "io/input/matrix.h"

#include "io/input/grid.h"

#include <string.h>
#include <strings.h>

enum { PAIR_CELLS = 3 };

static cvr_node *new_row(cvr_reader *reader, const cvr_node *place,
                         const char *const texts[PAIR_CELLS])
{
    cvr_node *row = cvr_node_new(reader, CVR_LIST, place->origin, place->line);
    for (uint16_t i = PAIR_CELLS; row && i-- > 0;) {
        row->column = PAIR_CELLS;
        if (!*texts[i])
            continue;
        cvr_node *cell = cvr_node_new(reader, CVR_SCALAR, place->origin, place->line);
        if (!cell)
            return NULL;
        cell->text = texts[i];
        cell->column = i;
        cell->next = row->first;
        row->first = cell;
    }
    return row;
}

typedef enum {
    NO_MATRIX,
    WITH_CORNER,
    NO_CORNER, /* as R writes it: each name stands one column to the left of its values */
    NO_SIDE    /* the rows have no names, and are in the order of the columns */
} layout;

/* What the row heads. A matrix has an empty corner, or starts its top and its side alike. */
static layout layout_below(const cvr_node *top)
{
    const cvr_node *row = top->next;
    const cvr_node *first_name = cvr_cell_at(top, 1);
    if (!row || first_name->kind == CVR_EMPTY)
        return NO_MATRIX;
    const char *label = cvr_cell_at(row, 0)->text;
    const cvr_node *value = cvr_cell_at(row, 1);
    bool same_name = strcasecmp(first_name->text, label) == 0;
    if (cvr_is_numeric(value) && (same_name || top->first == first_name))
        return WITH_CORNER;
    if (cvr_count_numbers(top) > 0)
        return same_name && value->kind == CVR_EMPTY ? WITH_CORNER : NO_MATRIX;
    if (same_name)
        return WITH_CORNER;
    if (top->first == first_name)
        return NO_MATRIX;
    bool is_name = value->kind == CVR_SCALAR && !cvr_is_numeric(value) && value->text[0] != '#';
    if (strcasecmp(top->first->text, label) == 0 && !is_name)
        return NO_CORNER;
    size_t rows = 0;
    for (const cvr_node *below = row; below && rows <= CVR_MAX_COLUMNS; below = below->next)
        rows++;
    bool square = rows == cvr_node_count(top) && cvr_count_numbers(row) == cvr_node_count(row);
    return square ? NO_SIDE : NO_MATRIX;
}

/* A row for each cell that is filled, so that either triangle will do. */
static void unfold(cvr_reader *reader, const cvr_node *top, layout shape, cvr_node **end)
{
    size_t place = 0;
    for (const cvr_node *row = top->next; row; row = row->next, place++) {
        const char *label =
            (shape == NO_SIDE ? cvr_cell_at(top, place) : cvr_cell_at(row, 0))->text;
        const cvr_node *name = top->first;
        for (const cvr_node *cell = row->first; cell; cell = cell->next) {
            if ((cell->column == 0 && shape != NO_SIDE) || cvr_is_one_of(cell->text, "na"))
                continue;
            int column = cell->column - (shape == NO_CORNER);
            while (name && name->column < column)
                name = name->next;
            const char *texts[] = {label, name && name->column == column ? name->text : "",
                                   cell->text};
            *end = new_row(reader, row, texts);
            if (!*end)
                return;
            (*end)->spare = true;
            end = &(*end)->next;
        }
    }
}

/* Titles have one cell, and a header has three that are words. Whatever else comes is a pair. */
static cvr_node *first_pair(cvr_node *row)
{
    while (row && cvr_cell_at(row, 1)->kind == CVR_EMPTY)
        row = row->next;
    if (!row || row->column < PAIR_CELLS)
        return NULL;
    const cvr_node *third = cvr_cell_at(row, 2);
    bool heading = third->kind == CVR_SCALAR && !strpbrk(third->text, "0123456789#") &&
                   !cvr_is_placeholder(third->text);
    return heading ? row->next : row;
}

cvr_node *cvr_pairs_from_grid(cvr_reader *reader, const cvr_schema *schema, cvr_node *grid)
{
    enum { MOST_TITLES = 50 };
    const char *keys[] = {schema->fields[0].key, schema->fields[1].key, schema->fields[2].key};
    cvr_node *header = new_row(reader, grid, keys);
    if (!header)
        return NULL;
    const cvr_node *row = grid->first;
    for (size_t i = 0; row && i < MOST_TITLES; i++, row = row->next) {
        layout shape = layout_below(row);
        if (shape != NO_MATRIX) {
            header->line = row->line;
            unfold(reader, row, shape, &header->next);
            return header;
        }
    }
    header->next = first_pair(grid->first);
    return header->next ? header : NULL;
}
