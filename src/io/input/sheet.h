/* A CSV file as the list of rows that the same table would be in YAML. */
#ifndef CVR_IO_INPUT_SHEET_H
#define CVR_IO_INPUT_SHEET_H

#include "io/input/field.h"
#include "io/input/source.h"

/* NULL after a mistake that leaves the whole file in doubt. A row in doubt is a broken node. */
cvr_node *cvr_sheet_read(cvr_reader *reader, const cvr_schema *schema, cvr_file file);

#endif
