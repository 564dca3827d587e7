#include "nested/planner/schedule.h"

#include <math.h>
#include <string.h>

void cvr_ask_for(cvr_estimation *estimation, size_t series, double chunks)
{
    int64_t *target = &estimation->state.plan.target[series];
    if (chunks > (double)*target)
        *target = (int64_t)ceil(fmin(chunks, 0x1p52));
}

void cvr_ask_for_scenarios(cvr_estimation *estimation, size_t series, double scenarios)
{
    cvr_ask_for(estimation, series, scenarios / (double)cvr_shape_of(estimation, series).scenarios);
    cvr_ask_for(estimation, series, (double)cvr_fewest_chunks(estimation, series));
}

void cvr_retire_series(cvr_estimation *estimation, size_t series)
{
    cvr_plan *plan = &estimation->state.plan;
    plan->retired.samples += (int64_t)cvr_inner_samples_in(estimation, series);
    plan->retired.work += (double)plan->done[series] * cvr_chunk_cost(estimation, series);
    plan->done[series] = plan->target[series] = plan->coupled[series] =
        plan->offline.diluted[series] = 0;
    plan->offline.dilution[series] = 0;
    memset(estimation->state.sums + estimation->spans[series].first, 0,
           estimation->spans[series].count * sizeof(cvr_sum));
}

void cvr_retire(cvr_estimation *estimation, size_t first)
{
    estimation->state.plan.retired.generation++;
    for (size_t series = first; series < CVR_SERIES_COUNT; series++)
        if (estimation->state.plan.done[series] > 0)
            cvr_retire_series(estimation, series);
}

double cvr_pilot_scenarios(const cvr_estimation *estimation)
{
    double rarest = 1.0 / 64;
    for (size_t c = 0; c < estimation->request.confidence_count; c++)
        rarest = fmin(rarest, fmin(estimation->request.confidences[c],
                                   1 - estimation->request.confidences[c]));
    return 16 / rarest;
}
