/* Unbiased inner samples from a user's callbacks, in memory that does not grow with the level. */
#ifndef CVR_NESTED_USER_SAMPLER_H
#define CVR_NESTED_USER_SAMPLER_H

#include "base/arena.h"
#include "base/error.h"
#include "cvarisk/nested.h"
#include "nested/problem.h"
#include "nested/request.h"

/* Its calls take at most cvr_user_rows rows each. */
typedef struct cvr_user_sampler cvr_user_sampler;

/* The description must be sound, have its sizes filled in, and outlive the sampler. Check
 * arena->failed. */
cvr_user_sampler *cvr_user_sampler_create(cvr_arena *arena, const cvarisk_nested *nested,
                                          const cvr_request *request, cvr_poll *poll);

/* A power of two, 64 or more. */
size_t cvr_user_rows(const cvr_user_sampler *sampler);

/* An inner sample's mean work. */
double cvr_user_sample_work(const cvr_user_sampler *sampler);

/* What the caps on the random levels leave out, as a share of any amount. */
double cvr_user_cap_bias(const cvr_user_sampler *sampler);

/* Rows of Z from rows of normals. */
cvarisk_status cvr_user_scenarios(const cvr_user_sampler *sampler, const double *normals,
                                  size_t count, double *z, cvr_error *error);

/* One inner sample, the paper's V, for each of the rows of z that `rows` lists. Which random
 * numbers a sample takes does not depend on z, so a copy of `random` repeats it elsewhere. */
cvarisk_status cvr_user_samples(cvr_user_sampler *sampler, const double *z, const uint32_t *rows,
                                size_t count, cvr_random *random, double *samples,
                                cvr_error *error);

#endif
