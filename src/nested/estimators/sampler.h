/* Samples one chunk of any series, in memory that is set aside once. */
#ifndef CVR_NESTED_ESTIMATORS_SAMPLER_H
#define CVR_NESTED_ESTIMATORS_SAMPLER_H

#include "nested/series/estimation.h"

typedef struct cvr_sampler cvr_sampler;

/* The estimation must not move afterwards. Check arena->failed. */
cvr_sampler *cvr_sampler_create(const cvr_estimation *estimation, cvr_isa isa, cvr_arena *arena);

/* As cvr_solver_sample. */
cvarisk_status cvr_sample_chunk(cvr_sampler *sampler, size_t series, int64_t index,
                                const cvr_heartbeat *heartbeat, cvr_sum *sums, cvr_error *error);

#endif
