#include "io/input/matrix.h"

#include "io/input/grid.h"

#include <string.h>
#include <strings.h>

enum { PAIR_CELLS = 3 };

static cvr_node *new_row(cvr_reader *reader, const cvr_node *place,
                         const char *const texts[PAIR_CELLS])
{
    cvr_node *row = cvr_node_new(reader, CVR_LIST, place->origin, place->line);
    for (size_t i = PAIR_CELLS; row && i-- > 0;) {
        cvr_node_kind kind = *texts[i] ? CVR_SCALAR : CVR_EMPTY;
        cvr_node *cell = cvr_node_new(reader, kind, place->origin, place->line);
        if (!cell)
            return NULL;
        cell->text = texts[i];
        cell->next = row->first;
        row->first = cell;
    }
    return row;
}

/* A matrix has an empty corner, or starts its top and its side with the same name. */
static bool heads_matrix(const cvr_node *row)
{
    const cvr_node *first_name = row->first->next;
    const cvr_node *label = row->next ? row->next->first : NULL;
    if (!first_name || !label || !label->next || first_name->kind != CVR_SCALAR)
        return false;
    bool same_name = strcasecmp(first_name->text, label->text) == 0;
    if (label->next->kind == CVR_EMPTY)
        return same_name;
    return cvr_is_numeric(label->next) && (same_name || row->first->kind == CVR_EMPTY);
}

/* A row for each cell that is filled, so that either triangle will do. */
static void unfold(cvr_reader *reader, const cvr_node *names, cvr_node **end)
{
    for (const cvr_node *row = names->next; row; row = row->next) {
        const cvr_node *name = names->first->next;
        for (const cvr_node *cell = row->first->next; cell; cell = cell->next) {
            if (cell->kind != CVR_EMPTY) {
                const char *texts[] = {row->first->text, name ? name->text : "", cell->text};
                *end = new_row(reader, row, texts);
                if (!*end)
                    return;
                end = &(*end)->next;
            }
            name = name ? name->next : NULL;
        }
    }
}

static const cvr_node *third_cell(const cvr_node *row)
{
    return row->first->next ? row->first->next->next : NULL;
}

/* Titles have one cell, and a header has three that are words. Whatever else comes is a pair. */
static cvr_node *first_pair(cvr_node *row)
{
    while (row && (!row->first->next || row->first->next->kind == CVR_EMPTY))
        row = row->next;
    const cvr_node *third = row ? third_cell(row) : NULL;
    if (!third)
        return NULL;
    bool heading = third->kind == CVR_SCALAR && !strpbrk(third->text, "0123456789#");
    return heading ? row->next : row;
}

const cvr_node *cvr_pairs_from_grid(cvr_reader *reader, const cvr_schema *schema, cvr_node *grid)
{
    const char *keys[] = {schema->fields[0].key, schema->fields[1].key, schema->fields[2].key};
    cvr_node *header = new_row(reader, grid, keys);
    if (!header)
        return NULL;
    for (const cvr_node *row = grid->first; row; row = row->next)
        if (heads_matrix(row)) {
            header->line = row->line;
            unfold(reader, row, &header->next);
            return header;
        }
    header->next = first_pair(grid->first);
    return header->next ? header : NULL;
}
