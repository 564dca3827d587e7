/* The commands that only read and print. They need no MPI. A file that is refused prints nothing:
 * the caller reports the error, and frees the arena. */
#ifndef CVR_CLI_SHOW_H
#define CVR_CLI_SHOW_H

#include "cli/arguments.h"

/* Gives CVARISK_OK whatever the status of the run in the file. */
cvarisk_status cvr_show_command(const cvr_arguments *arguments, cvr_arena *arena, cvr_error *error);

/* Of a case file, or of the input that a results file holds. */
cvarisk_status cvr_check_command(const cvr_arguments *arguments, cvr_arena *arena,
                                 cvr_error *error);

#endif
