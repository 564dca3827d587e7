/* The tables of a case, each a YAML list or the name of a CSV file. */
#ifndef CVR_IO_INPUT_TABLES_H
#define CVR_IO_INPUT_TABLES_H

#include "io/input/schemas.h"

typedef struct {
    const cvr_schema *schema;
    const cvr_node *first; /* of the rows */
    size_t count;
    bool unread; /* after a mistake, so that its rows are unknown */
} cvr_table;

/* If the node names a CSV file, puts that file's rows in its place. */
void cvr_table_load(cvr_reader *reader, const cvr_schema *schema, cvr_node *node);

/* The table that is a field of a section. */
cvr_table cvr_table_open(const cvr_row *section, size_t field);

/* The same, but one with too many rows is refused. */
cvr_table cvr_table_open_up_to(const cvr_row *section, size_t field, size_t most);

#endif
