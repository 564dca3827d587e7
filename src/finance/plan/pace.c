/* How many steps a path takes at level 0, and the bias that they leave and no level removes. */
#include "finance/market/curve.h"
#include "finance/plan/path_plan.h"

#include <math.h>

/* At level 0, (vol^2 + |drift|) * step stays below this. Milstein steps then keep a lognormal asset
 * positive, and the first corrections are already small. */
static const double LONGEST_STEP = 0.25;
/* The same on the way to the horizon, where no later level removes the bias. */
static const double LONGEST_SCENARIO_STEP = 2e-4;
enum { FEWEST_SCENARIO_STEPS = 32, MOST_SCENARIO_STEPS = 1024, JOINT_STEPS = 64 };

/* A set that is nothing but the gap between two extremes is 16% off in one step. That falls faster
 * than steps^-1.5. */
static const double JOINT_EXTREMES_BIAS = 3e-4;

/* Two short rates' second Brownian motions have a correlation that is less than their first ones'
 * by (the gap between their mean reversions * step)^2 / 120. With that product below the first
 * number, no covariance of the state is out by more than the second. */
static const double WIDEST_REVERSION_GAP = 0.25;
static const double REVERSION_GAP_BIAS = 1.3e-4;

/* For a step that is only nearly exact. At its model's pace, and in at least so many steps, a call
 * near the money is out by less than the bias. An extreme's error falls more slowly. */
enum { FEWEST_INEXACT_STEPS = 32, MOST_INEXACT_PACE = 1024, WATCHED_SPEEDUP = 2 };
static const double INEXACT_BIAS = 5e-4;
/* As LONGEST_STEP, for a Milstein step that no level refines. */
static const double LONGEST_FIXED_STEP = 1e-3;

static double joint_steps(const cvr_path_plan *plan)
{
    return plan->joins_extremes ? JOINT_STEPS * pow(plan->joint.extremes, 2.0 / 3) : 0;
}

/* Steps a year. */
static double pace_of_rates(cvr_path_plan *plan)
{
    double pace = 0;
    double least = INFINITY;
    double most = -INFINITY;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        double reversion = p->currency ? p->currency->mean_reversion : 0;
        pace = fmax(pace, fabs(reversion));
        if (p->currency && cvr_rate_is_random(p->currency)) {
            least = fmin(least, reversion);
            most = fmax(most, reversion);
        }
    }
    plan->bias += most > least ? REVERSION_GAP_BIAS : 0;
    return fmax(pace, (most - least) / WIDEST_REVERSION_GAP);
}

static double milstein_speed(const cvr_path_plan *plan)
{
    double speed = 0;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        if (p->walk == p->model->milstein)
            speed = fmax(speed, p->asset->vol * p->asset->vol + fabs(p->drift));
    return speed;
}

static double pace_of_assets(const cvr_builder *builder, const cvr_path_plan *plan,
                             const cvr_path_spec *spec)
{
    double speed = milstein_speed(plan);
    bool is_short = spec->end <= builder->book->horizon;
    double fewest = is_short ? joint_steps(plan) / 4 / spec->end : 0;
    if (!plan->refines || !spec->real_world)
        return fmax(fewest, speed / LONGEST_STEP);
    double steps = (double)builder->book->sampling.scenario_steps;
    if (steps == 0)
        steps = fmin(fmax(speed * spec->end / LONGEST_SCENARIO_STEP, FEWEST_SCENARIO_STEPS),
                     MOST_SCENARIO_STEPS);
    return fmax(fewest, steps / spec->end) / 2; /* scenarios are drawn at level 1 */
}

/* Steps a year. A watched step of this kind has no coarse form, so its plan takes no levels. */
static double pace_of_inexact(const cvr_builder *builder, cvr_path_plan *plan,
                              const cvr_path_spec *spec)
{
    double wanted = 0;
    bool watched = false;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++) {
        double own = p->asset ? cvr_scales_of(p->model, p->asset).pace : 0;
        wanted = fmax(wanted, p->watched ? WATCHED_SPEEDUP * own : own);
        watched |= p->watched && own > 0;
    }
    if (wanted == 0)
        return 0;
    double pace = fmin(wanted, MOST_INEXACT_PACE);
    plan->bias += INEXACT_BIAS * wanted / pace;
    if (watched && !spec->real_world) {
        plan->refines = false;
        pace = fmax(pace, milstein_speed(plan) / LONGEST_FIXED_STEP);
    }
    bool is_baseline = !spec->real_world && spec->end <= builder->book->horizon;
    return is_baseline ? pace : fmax(pace, FEWEST_INEXACT_STEPS / spec->end);
}

/* While an extreme is drawn for a trade that is still alive. Random rates bend the bridge, and in
 * steps of over a year that makes the corrections large. */
static double pace_of_extremes(const cvr_path_plan *plan, double time)
{
    if (time > plan->watch.last)
        return 0;
    if (plan->joins_extremes)
        return joint_steps(plan) / fmax(time, plan->watch.first);
    return plan->refines && plan->has_rates;
}

void cvr_plan_steps(const cvr_builder *builder, const cvr_path_spec *spec, cvr_path_plan *plan)
{
    plan->bias += plan->joins_extremes ? JOINT_EXTREMES_BIAS : 0;
    plan->pace = fmax(pace_of_rates(plan), pace_of_assets(builder, plan, spec));
    plan->pace = fmax(plan->pace, pace_of_inexact(builder, plan, spec));
    double before = 0;
    for (cvr_event *event = plan->events; event < plan->events + plan->event_count; event++) {
        double pace = fmax(plan->pace, pace_of_extremes(plan, event->time));
        if (event->time > before)
            event->steps = (size_t)fmax(1, ceil((event->time - before) * pace - 1e-9));
        before = event->time;
        plan->steps += event->steps;
        plan->work += plan->step_work * (double)event->steps + 0.5 * (event->kind != CVR_END);
    }
}
