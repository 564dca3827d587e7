/* Reads the levels of a hierarchy at one grid point. */
#ifndef CVR_NESTED_FIGURES_HIERARCHY_H
#define CVR_NESTED_FIGURES_HIERARCHY_H

#include "mlmc/estimates.h"
#include "nested/series/shape.h"

/* One measure at one grid point, from the levels of a hierarchy. */
typedef struct {
    cvr_hierarchy hierarchy;
    int64_t start;
    size_t level_count;
    double estimate;
    double bias;
    double variances[CVR_MAX_LEVEL + 1]; /* of a chunk's mean, from the start up */
    double luck[CVR_MAX_LEVEL + 1]; /* near 1 if that variance is one heavy sample's, else near 0 */
} cvr_reading;

cvr_hierarchy cvr_hierarchy_for(const cvr_plan *plan, cvr_measure measure);
bool cvr_hierarchy_in_use(const cvr_estimation *estimation, cvr_hierarchy hierarchy);
cvr_moments cvr_level_moments(const cvr_estimation *estimation, size_t series,
                              cvr_quantity quantity, cvr_measure measure, size_t point);
/* Whether a series has enough groups for its variance to mean something. */
bool cvr_level_is_ready(const cvr_estimation *estimation, size_t series);
cvr_reading cvr_read_hierarchy(const cvr_estimation *estimation, cvr_measure measure, size_t point);

#endif
