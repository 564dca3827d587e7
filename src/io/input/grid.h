/* CSV text as a list of rows, each a list of cells. Empty cells and blank rows are left out. */
#ifndef CVR_IO_INPUT_GRID_H
#define CVR_IO_INPUT_GRID_H

#include "io/input/source.h"

enum { CVR_MAX_COLUMNS = 4096 };

/* NULL after a mistake. */
cvr_node *cvr_grid_read(cvr_reader *reader, cvr_file file, char separator);

/* Up to `rows` rows, as far as they make sense with this separator. Reports nothing. */
cvr_node *cvr_grid_peek(cvr_reader *reader, cvr_file file, char separator, size_t rows);

/* An empty cell if the row has nothing in that column. */
const cvr_node *cvr_cell_at(const cvr_node *row, size_t column);

/* Whether the cell holds a number in any notation. */
bool cvr_is_numeric(const cvr_node *cell);
size_t cvr_count_numbers(const cvr_node *row);

#endif
