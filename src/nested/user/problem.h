/* A user's callbacks as a nested problem. */
#ifndef CVR_NESTED_USER_PROBLEM_H
#define CVR_NESTED_USER_PROBLEM_H

#include "cvarisk/nested.h"
#include "nested/problem.h"
#include "nested/request.h"

/* Checks the description and tries the callbacks, to find the scale. The description is copied, but
 * its name and context must outlive the problem, which its own destroy member frees. */
cvarisk_status cvr_user_problem(const cvarisk_nested *nested, const cvr_request *request,
                                cvr_isa isa, cvr_problem **problem, cvr_error *error);

/* Tells problems apart by name, shape and the values of a fixed trial batch. 0 for a problem that
 * cvr_user_problem would refuse. */
uint64_t cvr_user_digest(const cvarisk_nested *nested);

#endif
