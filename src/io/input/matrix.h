/* Correlations in a CSV file whose headings are not our keys: a square matrix, or three columns. */
#ifndef CVR_IO_INPUT_MATRIX_H
#define CVR_IO_INPUT_MATRIX_H

#include "io/input/field.h"

/* Returns a header of the schema's keys, followed by a row for each pair. NULL if the grid has
 * neither shape. The rows of a matrix are marked as spare, since the case may need only some. */
cvr_node *cvr_pairs_from_grid(cvr_reader *reader, const cvr_schema *schema, cvr_node *grid);

#endif
