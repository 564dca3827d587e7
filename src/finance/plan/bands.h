/* A late default finds most of a set's trades gone. So its default times are cut into bands, and
 * each band is planned with only the trades that outlive its start. The survey then also learns
 * how often each band is worth drawing. */
#ifndef CVR_FINANCE_PLAN_BANDS_H
#define CVR_FINANCE_PLAN_BANDS_H

#include "finance/plan/netting_plan.h"

enum { CVR_MOST_BANDS = 12 };

/* Band k runs from starts[k] to starts[k + 1]. The first starts at the horizon, and the last never
 * ends. */
typedef struct {
    size_t count;
    double starts[CVR_MOST_BANDS + 1];
} cvr_bands;

cvr_bands cvr_bands_of(const cvr_builder *builder, const cvr_netting_set *set);

/* A lone band goes by the plan of the whole set. */
static inline size_t cvr_band_plan_count(const cvr_bands *bands)
{
    return bands->count > 1 ? bands->count : 0;
}

cvr_netting_plan cvr_band_plan_make(cvr_builder builder, const cvr_netting_set *set, double start,
                                    double end);

#endif
