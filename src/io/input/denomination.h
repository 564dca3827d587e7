/* An amount may say what currency it is in: by a sign, in its heading, or in a column of labels.
 * Nothing is converted, so that must be the currency in which the case takes it. */
#ifndef CVR_IO_INPUT_DENOMINATION_H
#define CVR_IO_INPUT_DENOMINATION_H

#include "io/input/field.h"

/* For an amount, or a map of them. The cell may be NULL, and the currency CVR_NOT_FOUND. */
void cvr_check_mark(cvr_reader *reader, const cvr_node *cell, size_t currency);

/* The same for a cell that names a currency. */
void cvr_check_label(cvr_reader *reader, const cvr_node *cell, size_t currency);

/* Once all amounts are read. Returns the base's name, if anything has given it. */
const char *cvr_settle_marks(cvr_reader *reader);

#endif
