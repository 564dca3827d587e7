/* MPI's start and end, for the program. A user of the library does these itself. */
#ifndef CVR_PARALLEL_LAUNCH_H
#define CVR_PARALLEL_LAUNCH_H

#include <stdbool.h>

/* Whether this process speaks for the job: it runs alone, or its launcher calls it rank 0. This
 * works without MPI, so that --help under mpirun is quick and printed once. */
bool cvr_launch_is_first(void);

/* Returns this process's rank in MPI_COMM_WORLD. */
int cvr_launch_start(void);
void cvr_launch_finish(void);

#endif
