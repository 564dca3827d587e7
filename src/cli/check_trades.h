/* The trades and hedges of a case as understood, with their values today. */
#ifndef CVR_CLI_CHECK_TRADES_H
#define CVR_CLI_CHECK_TRADES_H

#include "cli/text.h"
#include "io/input.h"

/* How a case is shown. Without limits, a huge book would fill thousands of screens. */
typedef struct {
    const cvr_case *book;
    size_t most_rows;     /* of each table */
    size_t most_in_a_row; /* such as tenors */
    bool shows_periods;
    bool has_today;
    long today;
} cvr_view;

/* Whether the row is to be shown. The first that is not says how many are left. */
bool cvr_shows_row(const cvr_view *view, size_t row, size_t count);

/* As a column, whatever its script, with a space after it. */
void cvr_print_name(int indent, const char *name, int width);

/* The values are those of cvr_values_today, for the view's first trades, hedges and CDS. */
double *cvr_values_in_view(const cvr_view *view, cvr_arena *arena, cvr_error *error);

void cvr_print_trades(const cvr_view *view, const double *values);

#endif
