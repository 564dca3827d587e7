/* Samples a chunk of the ancillary series. */
#ifndef CVR_NESTED_ESTIMATORS_ANCILLARY_H
#define CVR_NESTED_ESTIMATORS_ANCILLARY_H

#include "nested/series/estimation.h"

/* Narrows the series' span to the few sums that the chunk touches, and writes their `values`. */
cvarisk_status cvr_sample_ancillary(const cvr_estimation *estimation, int64_t chunk,
                                    cvr_random *random, double *values, cvr_span *span,
                                    cvr_error *error);

#endif
