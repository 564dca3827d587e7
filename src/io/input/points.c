#include "io/input/points.h"

#include <math.h>
#include <stdlib.h>

static int by_time_then_line(const void *left, const void *right)
{
    const cvr_point *a = left;
    const cvr_point *b = right;
    int order = CVR_ORDER(a->time, b->time);
    return order ? order : CVR_ORDER(a->node->line, b->node->line);
}

cvr_points cvr_sort_points(cvr_reader *reader, cvr_points points)
{
    for (size_t i = 0; i < points.count; i++)
        if (isnan(points.at[i].time) || isnan(points.at[i].value))
            return (cvr_points){0};
    if (points.count > 1)
        qsort(points.at, points.count, sizeof *points.at, by_time_then_line);
    for (size_t i = 1; i < points.count; i++)
        if (points.at[i].time == points.at[i - 1].time) {
            cvr_report(reader, points.at[i].node, "the tenor %.40s is repeated",
                       points.at[i].label);
            return (cvr_points){0};
        }
    return points;
}

static cvr_point read_point(cvr_reader *reader, const cvr_field *times, const cvr_field *values,
                            const cvr_node *node)
{
    /* The unit of a CSV column is that of its values, not of their tenors. */
    const cvr_origin plain = {.name = node->origin->name, .style.decimal_mark = '.'};
    cvr_node key = {.origin = &plain, .text = node->key, .line = node->line, .kind = CVR_SCALAR};
    if (node->kind == CVR_SCALAR && node->first) /* see long_form.h */
        key = *node->first;
    double time = cvr_read_number(reader, times, &key);
    return (cvr_point){time, cvr_read_number(reader, values, node), cvr_is_date(&key), node->key,
                       node};
}

cvr_points cvr_row_points(const cvr_row *row, size_t field, const cvr_field *times, size_t most)
{
    const cvr_field *values = &row->schema->fields[field];
    const cvr_node *cell = row->cells[field];
    bool is_map = cell && cell->kind == CVR_MAP;
    size_t count = is_map ? cvr_node_count(cell) : 1;
    if (count == 0 || count > most) {
        cvr_report(row->reader, cell, "%s must have 1 to %zu tenors", values->key, most);
        return (cvr_points){0};
    }
    cvr_points points = {0, CVR_NEW(&row->reader->scratch, cvr_point, count)};
    if (points.at && !is_map)
        points.at[points.count++] = (cvr_point){1, cvr_row_number(row, field, 0), .node = cell};
    else if (points.at)
        for (const cvr_node *node = cell->first; node; node = node->next)
            points.at[points.count++] = read_point(row->reader, times, values, node);
    return cvr_sort_points(row->reader, points);
}

cvr_term_structure cvr_keep_points(cvr_reader *reader, cvr_points points)
{
    cvr_arena *arena = &reader->input->arena;
    cvr_term_structure kept = {0, CVR_NEW(arena, double, points.count),
                               CVR_NEW(arena, double, points.count)};
    for (; kept.times && kept.values && kept.count < points.count; kept.count++) {
        kept.times[kept.count] = points.count == 1 ? 1 : points.at[kept.count].time;
        kept.values[kept.count] = points.at[kept.count].value;
    }
    return kept;
}

double cvr_largest_value(const cvr_term_structure *structure)
{
    double largest = 0;
    for (size_t i = 0; i < structure->count; i++)
        largest = fmax(largest, structure->values[i]);
    return largest;
}
