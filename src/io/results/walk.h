/* The steps that a walk is made of. */
#ifndef CVR_IO_RESULTS_WALK_H
#define CVR_IO_RESULTS_WALK_H

#include "io/results/layout.h"

typedef struct {
    const char *name;
    const char *long_name;
    cvr_kind kind;
    size_t offset; /* in a row */
} cvr_column;

/* An array of structs, saved as one array for each member. The first is the others' scale. */
typedef struct {
    size_t row_size;
    const cvr_column *columns; /* ends with a NULL name */
} cvr_table;

static inline bool cvr_is_reading(const cvr_visitor *visitor)
{
    return visitor->arena;
}

/* Whether an optional part is there: as the file has it when reading, or else `in_memory`. */
bool cvr_walk_has(cvr_visitor *visitor, const char *name, bool in_memory);

void cvr_walk_item(cvr_visitor *visitor, const cvr_item *item);
void cvr_walk_attribute(cvr_visitor *visitor, const char *name, cvr_kind kind, void *value);
void cvr_walk_scalar(cvr_visitor *visitor, const char *name, const char *long_name, double *value);

/* Returns the rows: new ones when reading, which also sets the count. */
void *cvr_walk_table(cvr_visitor *visitor, const cvr_table *table, void *rows, size_t *count);

/* Values by row and column, saved as one matrix for each member. Its scales are walked first. */
typedef struct {
    cvr_table table; /* whose row is one value */
    const char *axes[2];
    size_t lengths[2];
} cvr_matrix;

/* Returns the values: new ones when reading. */
void *cvr_walk_matrix(cvr_visitor *visitor, const cvr_matrix *matrix, void *values);

#endif
