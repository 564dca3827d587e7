/* A run's results, for people. */
#ifndef CVR_CLI_SUMMARY_H
#define CVR_CLI_SUMMARY_H

#include "io/results.h"

#include <stdio.h>

/* What was run, the figures, the largest names behind them, the estimator, the time and the status.
 * A study gets the table of levels and the fitted rates first. The state is not used. */
void cvr_print_summary(FILE *stream, const cvr_record *record);

#endif
