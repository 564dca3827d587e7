/* cvarisk show FILE.h5 [--json]. It needs no MPI. */
#ifndef CVR_CLI_SHOW_H
#define CVR_CLI_SHOW_H

#include "base/error.h"

#include <stdbool.h>

/* Prints to stdout, and gives CVARISK_OK whatever the status of the run in the file. A file that
 * is refused prints nothing: the caller reports the error. */
cvarisk_status cvr_show(const char *path, bool json, cvr_error *error);

#endif
