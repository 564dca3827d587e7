/* One table of a results file, for a spreadsheet. */
#ifndef CVR_CLI_CSV_H
#define CVR_CLI_CSV_H

#include "io/results.h"

/* To stdout. An unknown table, or one that the file lacks, gives CVARISK_BAD_INPUT. */
cvarisk_status cvr_print_csv(const cvr_record *record, const char *table, cvr_error *error);

#endif
