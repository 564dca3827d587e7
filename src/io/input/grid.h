/* CSV text as a list of rows, each a list of cells. Blank rows are left out. */
#ifndef CVR_IO_INPUT_GRID_H
#define CVR_IO_INPUT_GRID_H

#include "io/input/source.h"

enum { CVR_MAX_COLUMNS = 4096 };

/* NULL after a mistake. */
cvr_node *cvr_grid_read(cvr_reader *reader, cvr_file file, char separator);

/* Up to `rows` rows, as far as they make sense with this separator. Reports nothing. */
cvr_node *cvr_grid_peek(cvr_reader *reader, cvr_file file, char separator, size_t rows);

/* Whether the cell holds a number in any notation. */
bool cvr_is_numeric(const cvr_node *cell);

#endif
