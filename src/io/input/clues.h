/* What a column's heading and values say of it, when the heading is not a key. The rule is that a
 * column which could change the answer is used or refused, and never passed over. */
#ifndef CVR_IO_INPUT_CLUES_H
#define CVR_IO_INPUT_CLUES_H

#include "io/input/header.h"

/* Gives a field to a column that has none, if its values are that field's. */
void cvr_recognise_column(cvr_reader *reader, const cvr_header *header, cvr_column *column);

void cvr_check_unused_column(cvr_reader *reader, const cvr_header *header,
                             const cvr_column *column);

#endif
