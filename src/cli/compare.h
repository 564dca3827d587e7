/* Two runs side by side. */
#ifndef CVR_CLI_COMPARE_H
#define CVR_CLI_COMPARE_H

#include "io/results.h"

#include <stdio.h>

/* What differs in their input, and then each figure of both, with the second less the first. */
cvarisk_status cvr_print_comparison(FILE *stream, const char *const paths[2],
                                    const cvr_record records[2], cvr_arena *arena,
                                    cvr_error *error);

#endif
