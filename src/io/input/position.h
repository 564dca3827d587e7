/* Which way round a trade is, and how large. */
#ifndef CVR_IO_INPUT_POSITION_H
#define CVR_IO_INPUT_POSITION_H

#include "io/input/tables.h"

/* -1 for a side that is short; otherwise 1. */
double cvr_row_side(const cvr_row *row);

/* An amount with its multiplier, which is negative if it or the side says so. */
double cvr_row_signed(const cvr_row *row, size_t field);

/* Reports an amount for which the fourth power of a loss would underflow or overflow. */
double cvr_checked_size(const cvr_row *row, size_t field, double amount);

/* In a CSV file in which some trades are long or short, the others may have lost their sides. */
void cvr_check_blank_sides(cvr_reader *reader, cvr_table table);

#endif
