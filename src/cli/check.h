/* A case as understood, for the check command. */
#ifndef CVR_CLI_CHECK_H
#define CVR_CLI_CHECK_H

#include "cli/arguments.h"
#include "io/input.h"

/* To stdout. Unless the arguments ask for all, only the first rows of each table. */
cvarisk_status cvr_print_input(const cvr_input *input, const cvr_arguments *arguments,
                               cvr_arena *arena, cvr_error *error);

#endif
