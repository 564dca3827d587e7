/* The check command: validates a case and shows it as understood. */
#ifndef CVR_CLI_CHECK_H
#define CVR_CLI_CHECK_H

#include <stddef.h>

#include "cvarisk/status.h"

/* Prints the case to stdout, or its mistakes to stderr. Needs no MPI. */
cvarisk_status cvr_check_command(const char *path, const char *const *overrides, size_t count);

#endif
