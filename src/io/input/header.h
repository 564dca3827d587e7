/* The header of a CSV file: which field each column holds, and in what unit. */
#ifndef CVR_IO_INPUT_HEADER_H
#define CVR_IO_INPUT_HEADER_H

#include "io/input/field.h"

typedef struct {
    const cvr_node *heading;
    const cvr_field *field; /* NULL for a column that is not used */
    bool by_synonym;
    bool unit_unknown;
    bool shows_point;  /* one of its own numbers proves a decimal point */
    char tenor[16];    /* for a point of a curve; otherwise empty */
    cvr_origin origin; /* of the column's cells */
} cvr_column;

typedef struct {
    const cvr_node *row;
    size_t count;
    size_t named_count; /* up to the last column with a heading */
    cvr_column *columns;
} cvr_header;

/* How many of the schema's fields the row would name as a header. */
size_t cvr_header_score(const cvr_schema *schema, const cvr_node *row);

/* False after a mistake. Notes the units, and the columns that are not used. */
bool cvr_header_read(cvr_reader *reader, const cvr_schema *schema, const cvr_node *row,
                     cvr_header *header);

#endif
