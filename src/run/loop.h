/* The master's loop: plan, sample, reduce, save. */
#ifndef CVR_RUN_LOOP_H
#define CVR_RUN_LOOP_H

#include "run/job.h"

/* Runs a job that is set up to its end, and dismisses the workers. */
cvarisk_status cvr_loop_run(cvr_job *job);

#endif
