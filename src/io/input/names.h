/* The rows of a table in the order of their names, whatever the letter case. That order is the
 * canonical one, and a name's rank in it is its index in the case. */
#ifndef CVR_IO_INPUT_NAMES_H
#define CVR_IO_INPUT_NAMES_H

#include "io/input/tables.h"

#define CVR_CREDIT_NAME "CREDIT"

typedef struct {
    const char *name;
    const cvr_node *node;  /* of the name */
    const cvr_node *cells; /* of its row */
    size_t row;            /* its position in the table */
} cvr_name;

typedef struct {
    const char *noun;
    size_t count;
    cvr_name *entries;
    size_t alias_count;
    cvr_name
        *aliases; /* from a CSV file's other columns of names; `node` is the name meant, or NULL */
    bool incomplete; /* after a mistake, so that a name which is not here may yet be right */
} cvr_names;

/* Reads one row into its item, and returns the row's name or NULL. */
typedef const char *cvr_item_reader(cvr_row *row, void *item);

/* Reads a table whose first field is a name, and reports names that repeat. Returns the items in
 * the order of the names, with room for one more, in the input's arena; or NULL. */
void *cvr_read_named(cvr_reader *reader, cvr_table table, cvr_item_reader *read, size_t item_size,
                     cvr_names *names);

size_t cvr_names_find(const cvr_names *names, const char *name);

/* The same, but reports a name that is not there. */
size_t cvr_names_resolve(cvr_reader *reader, const cvr_names *names, const char *name,
                         const cvr_node *at);

/* A copy in the input's arena, or NULL if the text is. */
const char *cvr_keep(cvr_reader *reader, const char *text);

#endif
