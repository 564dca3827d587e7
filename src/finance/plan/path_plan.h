/* What a block of paths must do on its way: which processes move, and on which dates to stop. */
#ifndef CVR_FINANCE_PLAN_PATH_PLAN_H
#define CVR_FINANCE_PLAN_PATH_PLAN_H

#include "finance/plan/layout.h"

typedef struct {
    size_t factor;
    double weight;
} cvr_loading;

/* A Brownian motion, from the plan's independent ones, its factors. */
typedef struct {
    size_t count;
    cvr_loading *loadings;
} cvr_brownian;

/* On one date, in this order. A path pauses where a volatility changes, or to keep steps short. */
typedef enum { CVR_FIXING, CVR_MATURITY, CVR_PAUSE, CVR_END } cvr_event_kind;

typedef struct {
    double time;
    size_t steps; /* from the event before, at level 0; none if that is on the same date */
    cvr_event_kind kind;
    const cvr_memory *memory;     /* of a fixing */
    const cvr_cashflow *cashflow; /* of a maturity */
} cvr_event;

/* From 0 to 1: how much it matters that two extremes have their joint law, and two sums of fixings
 * theirs. */
typedef struct {
    double extremes;
    double fixings;
} cvr_joint_shares;

typedef struct {
    size_t process_count;
    cvr_process *processes; /* each depends only on later ones */
    size_t brownian_count;
    cvr_brownian *brownians;
    size_t factors;
    size_t scenario_factors; /* the first ones, whose ends a scenario gives */
    bool is_uncorrelated;    /* each Brownian motion is the factor of its own number */
    size_t event_count;
    cvr_event *events;
    size_t memory_count;
    cvr_memory *memories;
    bool watched;     /* some payoff watches every step */
    bool is_for_mean; /* it leads to payoffs, and only the mean of each matters */
    bool draws_extremes;
    bool bridges_fixings;
    bool has_rates; /* which assets may accrue */
    /* One step gives each extreme its right law, but not two extremes their joint law, and no
     * level mends that. Such a plan takes many steps, and what is left is counted as a bias. */
    bool joins_extremes;
    cvr_joint_shares joint;
    cvr_time_range watch; /* on the way to default: of the maturities of the trades that watch */
    bool refines;         /* more steps give a better path */
    double pace;          /* steps a year, at level 0 */
    size_t steps;         /* at level 0 */
    double step_work;
    double work; /* at level 0 */
    double bias; /* that no level removes, as a share of the exposure */
} cvr_path_plan;

static inline cvr_process *cvr_process_in(const cvr_path_plan *plan, size_t column)
{
    cvr_process *process = plan->processes;
    while (process->column != column)
        process++;
    return process;
}

static inline bool cvr_draws_extreme(const cvr_path_plan *plan, const cvr_memory *memory)
{
    return memory->observer->watch && !(plan->is_for_mean && memory->observer->integrates);
}

typedef struct {
    const cvr_layout *layout;
    size_t driver_count;
    const size_t *drivers; /* those that move; rising, with all that they depend on */
    size_t memory_count;
    const cvr_memory *memories;
    size_t cashflow_count;
    const cvr_cashflow *cashflows; /* to stop for; only each payoff's own law then matters */
    double end;
    bool exact;      /* take exact steps in the models that have them */
    bool real_world; /* all drivers move, at their own drifts, by the scenario's factors */
    const cvr_joint_shares *joint; /* or NULL, if they are 1 */
} cvr_path_spec;

cvr_path_plan cvr_path_plan_make(const cvr_builder *builder, const cvr_path_spec *spec);

/* pace.c. The plan has its events. */
void cvr_plan_steps(const cvr_builder *builder, const cvr_path_spec *spec, cvr_path_plan *plan);

/* brownians.c. The plan has its processes. */
void cvr_plan_brownians(const cvr_builder *builder, bool real_world, cvr_path_plan *plan);

#endif
