#include "io/input/long_form.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    cvr_node *row;
    const char *name;
    cvr_node *tenor;
} entry;

static int by_name_then_line(const void *left, const void *right)
{
    const entry *first = left;
    const entry *second = right;
    int order = strcasecmp(first->name, second->name);
    return order ? order : CVR_ORDER(first->row->line, second->row->line);
}

/* Takes a cell out of its row. */
static cvr_node *take(cvr_node *row, const char *key)
{
    cvr_node **link = &row->first;
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    cvr_node *cell = *link;
    if (cell)
        *link = cell->next;
    return cell;
}

/* Moves all else that a later row says of the name to the first, with which it must agree. */
static void join_cells(cvr_reader *reader, cvr_node *first, cvr_node *later)
{
    while (later->first) {
        cvr_node *cell = later->first;
        later->first = cell->next;
        const cvr_node *kept = cell->spare ? cell : cvr_node_find(first, cell->key);
        if (!kept)
            cvr_node_prepend(first, cell, cell->key);
        else if (strcasecmp(kept->text, cell->text) != 0)
            cvr_hint_place(
                cvr_report(reader, cell, "a name has one %s for all its tenors", cell->key),
                "; there is another on ", kept);
    }
    later->kind = CVR_EMPTY;
}

static void join(cvr_reader *reader, const cvr_field *field, const entry *entries, size_t count)
{
    cvr_node *first = entries->row;
    cvr_node *curve = cvr_node_new(reader, CVR_MAP, first->origin, first->line);
    if (!curve)
        return;
    for (const entry *next = entries; next < entries + count; next++) {
        cvr_node *point = take(next->row, field->key);
        if (point && point->kind == CVR_SCALAR) {
            point->first = next->tenor;
            cvr_node_prepend(curve, point, next->tenor->text);
        } else if (point) {
            cvr_report(reader, point, "a row with a tenor has one %s, not a curve", field->key);
        }
        if (next->row != first)
            join_cells(reader, first, next->row);
    }
    if (curve->first)
        cvr_node_prepend(first, curve, field->key);
}

void cvr_join_long_form(cvr_reader *reader, const cvr_schema *schema, cvr_node *rows)
{
    const cvr_field *tenor = &schema->fields[schema->count - 1];
    if (!(tenor->flags & CVR_TENOR) || !(rows->origin->columns >> (schema->count - 1)))
        return;
    entry *entries = CVR_NEW(&reader->scratch, entry, cvr_node_count(rows));
    size_t count = 0;
    for (cvr_node *row = rows->first; row && entries; row = row->next) {
        const cvr_node *name = cvr_node_find(row, schema->fields[0].key);
        entries[count] = (entry){row, name ? name->text : "", take(row, tenor->key)};
        if (entries[count].tenor)
            entries[count].tenor->next = NULL;
        count += name && entries[count].tenor;
    }
    if (count > 0)
        qsort(entries, count, sizeof *entries, by_name_then_line);
    for (size_t start = 0, end = 1; start < count; end++) {
        if (end < count && strcasecmp(entries[end].name, entries[start].name) == 0)
            continue;
        if (end < count && cvr_folds_alike(entries[end].name, entries[start].name))
            cvr_warn(reader, entries[end].row,
                     "'%.60s' and '%.60s' are read as two names, each with a curve of its own",
                     entries[start].name, entries[end].name);
        if (end - start > 1) /* one point is flat at any tenor */
            join(reader, cvr_first_curve(schema), entries + start, end - start);
        start = end;
    }
    for (cvr_node **link = &rows->first; *link;) {
        if ((*link)->kind == CVR_EMPTY)
            *link = (*link)->next;
        else
            link = &(*link)->next;
    }
}
