/* Tells a user how the text of a case differs from the one that a results file holds. */
#ifndef CVR_RUN_CHANGES_H
#define CVR_RUN_CHANGES_H

#include "io/input.h"

/* Adds lines to the error: the overrides of the book that only one input has, and the first few
 * lines of each file that only one has. Returns false if there was no memory. */
bool cvr_list_changes(const cvr_input *before, const cvr_input *now, cvr_error *error);

#endif
