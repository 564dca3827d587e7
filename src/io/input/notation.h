/* What a CSV file means by 1,234 and by 03/04/2028. */
#ifndef CVR_IO_INPUT_NOTATION_H
#define CVR_IO_INPUT_NOTATION_H

#include "io/input/header.h"

/* Gives the columns the decimal mark and the order of dates that the file's other values prove,
 * provided that they all agree, and notes what was found. */
void cvr_settle_notation(cvr_reader *reader, const cvr_header *header, char separator);

#endif
