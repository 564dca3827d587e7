/* The run and levels commands. */
#ifndef CVR_CLI_RUN_H
#define CVR_CLI_RUN_H

#include "cli/arguments.h"

/* Starts and ends MPI. Only rank 0 prints, and only it returns anything but CVARISK_OK: mpirun
 * kills every rank when one exits with another status. */
cvarisk_status cvr_run_command(const cvr_arguments *arguments);

#endif
