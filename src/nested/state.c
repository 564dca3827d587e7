#include "nested/state.h"

#define MEMBER_SIZE(name) sizeof(((cvr_plan *)NULL)->name)
#define INTEGERS(name, text)                                                                       \
    {                                                                                              \
#name, text, offsetof(cvr_plan, name), MEMBER_SIZE(name) / 8, true                         \
    }
#define DOUBLES(name, text)                                                                        \
    {                                                                                              \
#name, text, offsetof(cvr_plan, name), MEMBER_SIZE(name) / 8, false                        \
    }

const cvr_plan_field cvr_plan_fields[] = {
    INTEGERS(done, "the sums of each series hold exactly the chunks below this"),
    INTEGERS(target, "the round ends when done reaches this in each series"),
    INTEGERS(coupled, "if above 0, later chunks of the series leave out the coarse term"),
    INTEGERS(settled, "chunks of each series that dilution covers"),
    DOUBLES(dilution, "over all pairs of chunks, the sum of 1 / offline chunks behind the later"),
    INTEGERS(stage, "how far the pilot has come"),
    INTEGERS(estimator, "the estimator in use or on trial"),
    INTEGERS(generation, "times that sums were put aside; it selects fresh random numbers"),
    INTEGERS(regrids, "times that the loss grid was moved"),
    INTEGERS(adopted, "offline chunks behind the constants"),
    INTEGERS(first_adopted, "offline chunks behind the constants when the levels began"),
    INTEGERS(pilot_samples, "inner samples for each scenario of the pilot"),
    INTEGERS(loss_is_constant, "1 if the loss is the same in every scenario"),
    INTEGERS(has_converged, "1 once a tolerance was met; the starting levels then stay"),
    INTEGERS(lowest, "the lowest level of each ladder that has samples"),
    INTEGERS(start, "the starting level of each ladder"),
    INTEGERS(top, "the highest level of each ladder"),
    INTEGERS(retired_samples, "inner samples in sums that were put aside"),
    DOUBLES(retired_work, "work in sums that were put aside"),
    DOUBLES(smoothed_work, "the smoothed estimator's forecast, while the adaptive one is on trial"),
    DOUBLES(centre, "the loss's mean in the pilot, in the problem's units"),
    DOUBLES(deviation, "the loss's standard deviation in the pilot, in the problem's units"),
    DOUBLES(spread, "the same but never tiny; grid points are in these units, from the centre"),
    DOUBLES(inner_variance, "of one inner sample, in the problem's units"),
    DOUBLES(tail_ends, "the first and last grid points of the tail curve"),
    DOUBLES(window_centres, "the middle of the grid points around each VaR"),
    DOUBLES(window_spacings, "the distance between the grid points around each VaR"),
    {NULL},
};

bool cvr_round_is_complete(const cvr_plan *plan)
{
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        if (plan->done[s] < plan->target[s])
            return false;
    }
    return true;
}
