/* What lies behind the public API's opaque context. */
#ifndef CVR_RUN_CONTEXT_H
#define CVR_RUN_CONTEXT_H

#include "run/job.h"

struct cvarisk_context {
    cvr_team team;
    cvr_options options;
    cvr_job job; /* the last */
};

/* The last run as its results file has it, less the state. NULL where cvarisk_get_results is. */
const cvr_record *cvr_context_record(const cvarisk_context *context);

#endif
