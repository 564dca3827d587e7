/* The tables of a case, each a YAML list or the name of a CSV file. */
#ifndef CVR_IO_INPUT_TABLES_H
#define CVR_IO_INPUT_TABLES_H

#include "io/input/schemas.h"

typedef struct {
    const cvr_schema *schema;
    const cvr_node *first; /* of the rows */
    size_t count;
    bool unread; /* after a mistake, so that its rows are unknown */
    const cvr_row *defaults;
} cvr_table;

/* If the node names a CSV file, puts that file's rows in its place. */
void cvr_table_load(cvr_reader *reader, const cvr_schema *schema, cvr_node *node);

/* The table that is a field of a section. */
cvr_table cvr_table_open(const cvr_row *section, size_t field);

/* The same, but one with too many rows is refused. */
cvr_table cvr_table_open_up_to(const cvr_row *section, size_t field, size_t most);

/* Opens one of its rows, with the table's defaults for what that lacks. */
void cvr_table_row(cvr_row *row, cvr_reader *reader, cvr_table table, const cvr_node *node);

/* Takes the section `defaults`, which may be NULL, for the tables that are opened later. */
void cvr_read_defaults(cvr_reader *reader, const cvr_node *section);

#endif
