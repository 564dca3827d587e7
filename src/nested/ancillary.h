/* Figures that a problem wants beside those of its loss. Each is a sum of means that are sampled
 * apart, in batches; the solver decides how many, and keeps their sums with its own. */
#ifndef CVR_NESTED_ANCILLARY_H
#define CVR_NESTED_ANCILLARY_H

#include <stdbool.h>
#include <stddef.h>

/* Figures are numbered through the tables, row by row. A row is held to the tolerance times its
 * largest figure, or times a share of all rows' if that is more. */
typedef struct {
    size_t rows;
    size_t columns;
    double least_share;
} cvr_ancillary_table;

typedef struct {
    size_t figure;
    double bound;         /* roughly, on its size; above 0 */
    double relative_bias; /* that nothing removes */
    double work;          /* of a sample at level 0, or its share of that with its followers */
    size_t fewest;        /* samples in a batch, which doubles from this */
    size_t most;
    size_t followers; /* the next summands, which its batches sample too; none has levels */
    bool has_levels;  /* each of which doubles the work, and should halve the bias */
    bool is_quantile; /* of the batch's samples, so that a larger batch has less bias too */
} cvr_summand;

typedef struct {
    size_t summand;
    int level;
    size_t samples;
} cvr_batch_request;

/* The fine estimate, and by how much it exceeds one with about twice its bias. */
typedef struct {
    double fine;
    double correction;
} cvr_batch_result;

typedef struct {
    size_t table_count;
    const cvr_ancillary_table *tables;
    size_t summand_count;
    const cvr_summand *summands; /* a chunk samples neighbours; a figure that has none is 0 */
} cvr_ancillary;

#endif
