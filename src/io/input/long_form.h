/* A CSV file with a row for each name and tenor. */
#ifndef CVR_IO_INPUT_LONG_FORM_H
#define CVR_IO_INPUT_LONG_FORM_H

#include "io/input/field.h"

/* Joins the rows of each name into its first. A point of the curve that this makes has the cell of
 * its tenor as its child, since that column has a notation of its own. */
void cvr_join_long_form(cvr_reader *reader, const cvr_schema *schema, cvr_node *rows);

#endif
