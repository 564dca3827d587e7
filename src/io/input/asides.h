/* The rows of a CSV file that are not data: comments and totals. */
#ifndef CVR_IO_INPUT_ASIDES_H
#define CVR_IO_INPUT_ASIDES_H

#include "io/input/header.h"

/* Also breaks a row that is neither those nor data, to report it once and not for each cell. */
void cvr_drop_asides(cvr_reader *reader, const cvr_header *header, cvr_node *rows, char separator);

#endif
