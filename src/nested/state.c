#include "nested/state.h"

#define PLACE(member) offsetof(cvr_plan, member), sizeof(((cvr_plan *)NULL)->member) / 8

/* The names are those in the results file, and never change. */
const cvr_plan_field cvr_plan_fields[] = {
    {"done", "the sums of each series hold exactly the chunks below this", PLACE(done), true},
    {"target", "the round ends when done reaches this in each series", PLACE(target), true},
    {"coupled", "if above 0, later chunks of the series leave out the coarse estimate",
     PLACE(coupled), true},
    {"settled", "chunks of each series that dilution covers", PLACE(offline.diluted), true},
    {"dilution", "over all pairs of chunks, the sum of 1 / offline chunks behind the later",
     PLACE(offline.dilution), false},
    {"stage", "how far the pilot has come", PLACE(stage), true},
    {"estimator", "the estimator in use", PLACE(estimator), true},
    {"generation", "times that sums were put aside; it selects fresh random numbers",
     PLACE(retired.generation), true},
    {"regrids", "times that the loss grid was moved", PLACE(grid.regrids), true},
    {"adopted", "offline chunks behind the constants", PLACE(offline.adopted), true},
    {"first_adopted", "offline chunks behind the constants when the levels began",
     PLACE(offline.first_adopted), true},
    {"pilot_samples", "inner samples for each scenario of the pilot", PLACE(pilot.samples), true},
    {"loss_is_constant", "1 if the loss is the same in every scenario",
     PLACE(pilot.loss_is_constant), true},
    {"has_converged", "1 once a tolerance was met; the starting levels then stay",
     PLACE(has_converged), true},
    {"lowest", "the lowest level of each hierarchy that has samples", PLACE(levels.lowest), true},
    {"start", "the starting level of each hierarchy", PLACE(levels.start), true},
    {"top", "the highest level of each hierarchy", PLACE(levels.top), true},
    {"retired_samples", "inner samples in sums that were put aside", PLACE(retired.samples), true},
    {"retired_work", "work in sums that were put aside", PLACE(retired.work), false},
    {"centre", "the loss's mean in the pilot, in the problem's units", PLACE(pilot.centre), false},
    {"deviation", "the loss's standard deviation in the pilot, in the problem's units",
     PLACE(pilot.deviation), false},
    {"spread", "the same but never tiny; grid points are in these units, from the centre",
     PLACE(pilot.loss_scale), false},
    {"inner_variance", "of one inner sample, in the problem's units", PLACE(pilot.inner_variance),
     false},
    {"tail_ends", "the first and last grid points of the tail curve", PLACE(grid.tail_ends), false},
    {"window_centres", "the middle of the grid points around each VaR", PLACE(grid.window_centres),
     false},
    {"window_spacings", "the distance between the grid points around each VaR",
     PLACE(grid.window_spacings), false},
    {"contributions_level", "the level at which the contributions' chunks find the tail",
     PLACE(contributions.level), true},
    {"contributions_vars", "where they take each tail to begin, as a grid point",
     PLACE(contributions.vars), false},
    {"contributions_excesses", "each ES less its VaR, in the same units",
     PLACE(contributions.mean_excesses), false},
    {"es_margins", "the contributions need each ES to be finer by 1 + this",
     PLACE(contributions.es_margins), false},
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
