/* MPI's start and end, for the program. A user of the library does these itself. */
#ifndef CVR_PARALLEL_LAUNCH_H
#define CVR_PARALLEL_LAUNCH_H

#include "base/error.h"

#include <stdbool.h>

/* Whether this process speaks for the job: it runs alone, or its launcher calls it rank 0. This
 * works without MPI, so that --help under mpirun is quick and printed once. */
bool cvr_launch_is_first(void);

/* Whether no launcher started this process. */
bool cvr_launch_is_alone(void);

/* Fails if the launcher belongs to another MPI. Either way one process speaks for the job, and all
 * call cvr_launch_finish. */
cvarisk_status cvr_launch_start(bool *speaks, cvr_error *error);
void cvr_launch_finish(void);

#endif
