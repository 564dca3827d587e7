/* A case as understood, for the check command. */
#ifndef CVR_CLI_CHECK_H
#define CVR_CLI_CHECK_H

#include "io/input.h"

/* To stdout. Without `all`, only the first rows of each table. */
void cvr_print_input(const char *path, const cvr_input *input, bool all);

#endif
