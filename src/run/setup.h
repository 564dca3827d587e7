/* All that comes before sampling, and so all that can refuse a run. */
#ifndef CVR_RUN_SETUP_H
#define CVR_RUN_SETUP_H

#include "run/job.h"

/* Collective, with the same status on every rank. Reads the input, claims the output, gives every
 * rank a solver, and puts any saved state in the master's. No results file is lost. */
cvarisk_status cvr_set_up(cvr_job *job);

#endif
