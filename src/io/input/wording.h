/* The words of other systems for a trade's terms. */
#ifndef CVR_IO_INPUT_WORDING_H
#define CVR_IO_INPUT_WORDING_H

#include "io/input/schemas.h"

/* Puts our own words in a row of trades or hedges, for such as "Sold", "Actual/360", or "Option"
 * with "Put". */
void cvr_settle_wording(cvr_row *row, cvr_vocabulary *types);

/* The same for one cell's text. */
const char *cvr_our_word(size_t field, const char *text);

#endif
