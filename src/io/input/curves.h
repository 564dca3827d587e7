/* Yield curves: one zero rate, a map of them, or a CSV file of zero rates or discount factors. */
#ifndef CVR_IO_INPUT_CURVES_H
#define CVR_IO_INPUT_CURVES_H

#include "io/input/field.h"

/* The name picks this curve's rows from a file that holds several. Empty after a mistake. */
cvr_term_structure cvr_row_curve(const cvr_row *row, size_t field, const char *name);

#endif
