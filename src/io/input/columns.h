/* Which columns of a CSV file are used, in the light of all their values. */
#ifndef CVR_IO_INPUT_COLUMNS_H
#define CVR_IO_INPUT_COLUMNS_H

#include "io/input/header.h"

/* Chooses among columns for one field, refuses unused ones that could change the answer, and notes
 * the rest. False after a mistake. */
bool cvr_settle_columns(cvr_reader *reader, const cvr_header *header, const cvr_node *rows);

#endif
