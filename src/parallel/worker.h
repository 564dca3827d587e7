/* Every rank but the master. */
#ifndef CVR_PARALLEL_WORKER_H
#define CVR_PARALLEL_WORKER_H

#include "parallel/crew.h"

/* Follows the master's orders until it is dismissed. Failures go to the master. */
void cvr_worker_serve(cvr_crew *crew);

#endif
