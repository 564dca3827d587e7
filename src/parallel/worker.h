/* Every rank but the master. */
#ifndef CVR_PARALLEL_WORKER_H
#define CVR_PARALLEL_WORKER_H

#include "parallel/protocol.h"

/* Follows the master's orders until it is dismissed. Failures go to the master. */
void cvr_worker_serve(cvr_protocol *protocol);

#endif
