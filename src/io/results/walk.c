#include "io/results/walk.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

size_t cvr_kind_size(cvr_kind kind)
{
    static const size_t sizes[] = {[CVR_REAL] = sizeof(double),
                                   [CVR_INTEGER] = sizeof(int64_t),
                                   [CVR_UNSIGNED] = sizeof(uint64_t),
                                   [CVR_FLAG] = sizeof(bool),
                                   [CVR_TEXT] = sizeof(char *)};
    return sizes[kind];
}

void cvr_visitor_fail(cvr_visitor *visitor, const char *format, ...)
{
    if (visitor->failed)
        return;
    visitor->failed = true;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(visitor->error->message, sizeof visitor->error->message, format, arguments);
    va_end(arguments);
}

bool cvr_walk_has(cvr_visitor *visitor, const char *name, bool in_memory)
{
    return cvr_is_reading(visitor) ? visitor->has(visitor, name) : in_memory;
}

void cvr_walk_item(cvr_visitor *visitor, const cvr_item *item)
{
    if (!visitor->failed)
        visitor->visit(visitor, item);
}

static void walk_finite(cvr_visitor *visitor, const cvr_item *item)
{
    cvr_walk_item(visitor, item);
    for (size_t i = 0; item->kind == CVR_REAL && i < item->count; i++)
        if (!isfinite(*(double *)cvr_item_value(item, i)))
            cvr_visitor_fail(visitor, "\"%s\" is not a finite number",
                             item->long_name ? item->long_name : item->name);
}

void cvr_walk_attribute(cvr_visitor *visitor, const char *name, cvr_kind kind, void *value)
{
    walk_finite(visitor, &(cvr_item){.name = name, .kind = kind, .count = 1, .first = value});
}

void cvr_walk_scalar(cvr_visitor *visitor, const char *name, const char *long_name, double *value)
{
    walk_finite(visitor,
                &(cvr_item){name, long_name, .kind = CVR_REAL, .count = 1, .first = value});
}

/* `shape` has the axes and the count that the columns share. */
static void *walk_columns(cvr_visitor *visitor, const cvr_table *table, cvr_item shape, void *rows)
{
    if (cvr_is_reading(visitor)) {
        rows = cvr_arena_alloc(visitor->arena, shape.count, table->row_size);
        if (!rows) {
            cvr_visitor_fail(visitor, "out of memory");
            return NULL;
        }
    }
    for (const cvr_column *column = table->columns; column->name; column++) {
        cvr_item item = shape;
        item.name = column->name;
        item.long_name = column->long_name;
        item.kind = column->kind;
        item.stride = table->row_size;
        item.first = item.count ? (char *)rows + column->offset : NULL;
        walk_finite(visitor, &item);
    }
    return rows;
}

void *cvr_walk_table(cvr_visitor *visitor, const cvr_table *table, void *rows, size_t *count)
{
    const char *axis = table->columns[0].name;
    if (cvr_is_reading(visitor))
        *count = visitor->length(visitor, axis);
    rows = walk_columns(visitor, table, (cvr_item){.axis = axis, .count = *count}, rows);
    *count = rows ? *count : 0;
    return rows;
}

void *cvr_walk_matrix(cvr_visitor *visitor, const cvr_matrix *matrix, void *values)
{
    cvr_item shape = {
        .axis = matrix->axes[0], .second_axis = matrix->axes[1], .row_length = matrix->lengths[1]};
    if (__builtin_mul_overflow(matrix->lengths[0], matrix->lengths[1], &shape.count) ||
        shape.count == 0) {
        cvr_visitor_fail(visitor, "\"%s\" has no size", matrix->table.columns[0].long_name);
        return values;
    }
    return walk_columns(visitor, &matrix->table, shape, values);
}
