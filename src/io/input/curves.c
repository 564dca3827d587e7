#include "io/input/curves.h"

#include "io/input/points.h"
#include "io/input/tables.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* A slip in a number, such as 3.5 %, is not taken for the name of a file. */
static bool names_file(const cvr_node *cell)
{
    const char *dot = strrchr(cell->text, '.');
    return isalpha((unsigned char)cell->text[0]) || (dot && isalpha((unsigned char)dot[1]));
}

static double read_zero_rate(cvr_row *row, double time)
{
    if (!cvr_row_has(row, POINT_DISCOUNT)) {
        if (!cvr_row_has(row, POINT_ZERO))
            cvr_report(row->reader, row->node, "a curve needs a value for zero or discount");
        return cvr_row_number(row, POINT_ZERO, NAN);
    }
    const cvr_field *zero = &row->schema->fields[POINT_ZERO];
    double discount = cvr_row_number(row, POINT_DISCOUNT, NAN);
    double rate = discount == 1 ? 0 : -log(discount) / time;
    if (!(rate < zero->lowest || rate > zero->highest))
        return rate;
    cvr_report(row->reader, row->cells[POINT_DISCOUNT],
               "discount %g is out of range for its tenor; it is the price today of 1 paid then",
               discount);
    return NAN;
}

static const char *curve_name(const cvr_node *row)
{
    const cvr_node *name = row->kind == CVR_MAP ? cvr_node_find(row, "name") : NULL;
    return name ? name->text : "";
}

static bool holds_several(const cvr_node *rows)
{
    for (const cvr_node *node = rows->first; node; node = node->next)
        if (strcasecmp(curve_name(node), curve_name(rows->first)) != 0)
            return true;
    return false;
}

static cvr_points read_file(cvr_reader *reader, const cvr_schema *schema, const cvr_node *cell,
                            const char *name)
{
    cvr_node rows = *cell;
    cvr_table_load(reader, schema, &rows);
    if (rows.kind != CVR_LIST)
        return (cvr_points){0};
    cvr_points points = {0, CVR_NEW(&reader->scratch, cvr_point, cvr_node_count(&rows))};
    bool picks = name && holds_several(&rows);
    for (const cvr_node *node = rows.first; points.at && node; node = node->next) {
        if (picks && *curve_name(node) && strcasecmp(curve_name(node), name) != 0)
            continue;
        cvr_row row;
        cvr_row_open(&row, reader, schema, node);
        if (picks)
            cvr_row_require(&row, POINT_NAME, "a file of several curves");
        double time = cvr_row_number(&row, POINT_TENOR, NAN);
        const char *label = row.cells[POINT_TENOR] ? row.cells[POINT_TENOR]->text : "";
        points.at[points.count++] =
            (cvr_point){time, read_zero_rate(&row, time), .label = label, .node = node};
    }
    if (points.count > 0 && points.count <= CVR_MAX_POINTS)
        return cvr_sort_points(reader, points);
    cvr_report(reader, cell, "%.200s must have 1 to %d tenors for %s, and has %zu", cell->text,
               CVR_MAX_POINTS, name ? name : "a curve", points.count);
    return (cvr_points){0};
}

cvr_term_structure cvr_row_curve(const cvr_row *row, size_t field, const char *name)
{
    const cvr_schema *schema = cvr_curve_schema();
    const cvr_node *cell = row->cells[field];
    cvr_points points =
        cell && names_file(cell)
            ? read_file(row->reader, schema, cell, name)
            : cvr_row_points(row, field, &schema->fields[POINT_TENOR], CVR_MAX_POINTS);
    /* Today's discount factor is 1, whatever the rate. */
    if (points.count > 0 && points.at->time == 0) {
        points = (cvr_points){points.count - 1, points.at + 1};
        if (points.count == 0)
            cvr_report(row->reader, cell, "a curve needs a tenor after today");
    }
    return cvr_keep_points(row->reader, points);
}
