/* What the solver tells the outside: progress, and results in the problem's own units. Each of
 * these is the cvr_solver function of the same name. */
#ifndef CVR_NESTED_REPORT_H
#define CVR_NESTED_REPORT_H

#include "nested/series/estimation.h"
#include "nested/solver.h"

cvr_outlook cvr_report_outlook(const cvr_estimation *estimation);
void cvr_report_results(const cvr_estimation *estimation, cvr_arena *arena,
                        cvarisk_results *results);
bool cvr_report_statistic(const cvr_estimation *estimation, size_t index, cvarisk_value *value);
bool cvr_report_ancillary(const cvr_estimation *estimation, cvarisk_value *values, double *worst);
bool cvr_report_contributions(const cvr_estimation *estimation, cvarisk_value *values);

#endif
