/* The header of a CSV file: which field each column holds, and in what unit. */
#ifndef CVR_IO_INPUT_HEADER_H
#define CVR_IO_INPUT_HEADER_H

#include "io/input/field.h"

typedef struct {
    const cvr_field *field; /* NULL for a column that is not used */
    size_t preference;      /* among the field's loose synonyms; 0 is the best */
    char tenor[16];         /* for a point of a curve; otherwise empty */
    cvr_origin origin;      /* of the column's cells */
    bool has_number;
    bool shows_point; /* one of its own numbers proves a decimal point */
    size_t cell_count;
    const cvr_node **cells; /* those that are filled, by rising line */
} cvr_column;

typedef struct {
    const cvr_schema *schema;
    const cvr_node *row;
    size_t count;
    size_t named_count; /* up to the last column with a heading */
    cvr_column *columns;
} cvr_header;

/* How many of the schema's fields the row would name as a header. */
size_t cvr_header_score(const cvr_schema *schema, const cvr_node *row);

/* Matches each heading by itself. False if memory ran out. */
bool cvr_header_read(cvr_reader *reader, const cvr_schema *schema, const cvr_node *row,
                     cvr_header *header);

/* NULL for a cell beyond the header. */
cvr_column *cvr_column_above(const cvr_header *header, const cvr_node *cell);

/* The field's column with the best claim, or NULL. */
const cvr_column *cvr_column_for(const cvr_header *header, const cvr_field *field);

/* NULL if the column is empty there. */
const cvr_node *cvr_cell_on_line(const cvr_column *column, uint32_t line);

/* How many different values the column has; with a second, how many different pairs. */
size_t cvr_count_distinct(cvr_arena *arena, const cvr_column *column, const cvr_column *second);

/* Whether the cell holds a number or a date. */
bool cvr_is_figure(const cvr_node *cell);

#endif
