#include "finance/plan/path_plan.h"

#include <math.h>
#include <stdlib.h>

/* At level 0, (vol^2 + |drift|) * step stays below this. Milstein steps then keep a lognormal asset
 * positive, and the first corrections are already small. */
static const double LONGEST_STEP = 0.25;
/* The same on the way to the horizon, where no later level removes the bias. */
static const double LONGEST_SCENARIO_STEP = 2e-4;
enum { FEWEST_SCENARIO_STEPS = 32, MOST_SCENARIO_STEPS = 1024, JOINT_STEPS = 64 };

static void set_terms(cvr_process *process, const double *weights, size_t factors, cvr_arena *arena)
{
    size_t used = 0;
    for (size_t f = 0; f < factors; f++)
        used += weights[f] != 0;
    process->terms = CVR_NEW(arena, cvr_noise_term, used);
    for (size_t f = 0; process->terms && f < factors; f++)
        if (weights[f] != 0)
            process->terms[process->term_count++] = (cvr_noise_term){f, weights[f]};
}

static void share_scenario_factors(cvr_path_plan *plan, const cvr_linked_drivers *linked,
                                   cvr_arena *arena)
{
    plan->factors = linked->asset_rank;
    for (size_t i = 0; i < plan->process_count; i++)
        set_terms(&plan->processes[i], linked->root + i * linked->size, plan->factors, arena);
}

/* A root of their own lets a few assets move on as few normals. */
static void find_own_factors(cvr_path_plan *plan, const cvr_path_spec *order, cvr_arena *arena)
{
    const cvr_linked_drivers *linked = &order->drivers->linked;
    size_t size = plan->process_count;
    double *matrix = calloc(2 * size * size + 1, sizeof *matrix);
    if (!matrix) {
        arena->failed = true;
        return;
    }
    for (size_t i = 0; i < size; i++) {
        const double *row = linked->matrix + order->assets[order->columns[i]] * linked->size;
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] = row[order->assets[order->columns[j]]];
    }
    double *root = matrix + size * size;
    size_t leading_rank = 0;
    /* Part of a positive semi-definite matrix is one too. */
    (void)cvr_correlation_root(size, matrix, size, root, &leading_rank, &plan->factors);
    for (size_t i = 0; i < size; i++)
        set_terms(&plan->processes[i], root + i * size, plan->factors, arena);
    free(matrix);
}

static void add_processes(cvr_path_plan *plan, const cvr_path_spec *order)
{
    const cvr_case *book = order->drivers->book;
    for (size_t i = 0; i < order->column_count; i++) {
        const cvr_asset *asset = &book->assets[order->assets[order->columns[i]]];
        const cvr_model *model = order->kinds->model(asset->model);
        bool exact = order->exact && model->exact;
        plan->refines |= !exact;
        plan->processes[plan->process_count++] = (cvr_process){
            .asset = asset,
            .model = model,
            .walk = exact ? model->exact : model->milstein,
            .drift = order->real_world ? asset->drift : book->rate - asset->dividend,
            .column = order->columns[i],
        };
    }
}

static void add_path_dependents(cvr_path_plan *plan, const cvr_path_spec *order, cvr_arena *arena)
{
    size_t count = 0;
    for (size_t i = 0; i < order->cashflow_count; i++)
        count += order->cashflows[i].payoff->remember != NULL;
    plan->path_dependents = CVR_NEW(arena, const cvr_cashflow *, count);
    const cvr_cashflow *watcher = NULL;
    for (size_t i = 0; plan->path_dependents && i < order->cashflow_count; i++) {
        const cvr_cashflow *cashflow = &order->cashflows[i];
        if (cashflow->payoff->remember)
            plan->path_dependents[plan->path_dependent_count++] = cashflow;
        if (!cashflow->payoff->watch)
            continue;
        bool is_another = watcher && (watcher->holdings->asset != cashflow->holdings->asset ||
                                      watcher->payoff->watch != cashflow->payoff->watch);
        plan->joins_extremes |= is_another && !order->pays;
        watcher = cashflow;
        for (size_t m = 0; m < plan->process_count; m++)
            plan->processes[m].watched |= plan->processes[m].column == cashflow->holdings->asset;
    }
    plan->watched = watcher != NULL;
}

static int by_date(const void *left, const void *right)
{
    const cvr_event *a = left;
    const cvr_event *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return (a->cashflow > b->cashflow) - (a->cashflow < b->cashflow);
}

/* Counts the events, and writes them unless `events` is NULL. */
static size_t list_events(const cvr_path_spec *order, cvr_event *events)
{
    size_t count = 0;
    for (size_t i = 0; i < order->cashflow_count; i++) {
        const cvr_cashflow *cashflow = &order->cashflows[i];
        size_t fixings = cashflow->payoff->fix ? (size_t)cashflow->fixings : 0;
        for (size_t k = 1; k <= fixings + order->pays; k++) {
            double time = cashflow->maturity * (k < fixings ? (double)k / (double)fixings : 1);
            if (time > order->end)
                break;
            if (events)
                events[count] =
                    (cvr_event){time, 0, k > fixings ? CVR_MATURITY : CVR_FIXING, cashflow};
            count++;
        }
    }
    if (events)
        events[count] = (cvr_event){.time = order->end, .kind = CVR_END};
    return count + 1;
}

static double steps_a_year(const cvr_path_plan *plan, const cvr_path_spec *order)
{
    double pace = 0;
    for (size_t m = 0; m < plan->process_count; m++) {
        const cvr_process *process = &plan->processes[m];
        if (process->walk == process->model->milstein)
            pace = fmax(pace, process->asset->vol * process->asset->vol + fabs(process->drift));
    }
    bool is_short = order->end <= order->drivers->book->horizon;
    double fewest =
        plan->joins_extremes ? (is_short ? JOINT_STEPS / 4.0 : JOINT_STEPS) / order->end : 0;
    if (!plan->refines || !order->real_world)
        return fmax(fewest, pace / LONGEST_STEP);
    double steps = (double)order->drivers->book->sampling.scenario_steps;
    if (steps == 0)
        steps = fmin(fmax(pace * order->end / LONGEST_SCENARIO_STEP, FEWEST_SCENARIO_STEPS),
                     MOST_SCENARIO_STEPS);
    return fmax(fewest, steps / order->end) / 2; /* scenarios are drawn at level 1 */
}

static void add_events(cvr_path_plan *plan, const cvr_path_spec *order, cvr_arena *arena)
{
    size_t count = list_events(order, NULL);
    plan->events = CVR_NEW(arena, cvr_event, count);
    if (!plan->events)
        return;
    plan->event_count = list_events(order, plan->events);
    qsort(plan->events, count, sizeof *plan->events, by_date);

    double pace = steps_a_year(plan, order);
    double step_work = (double)plan->process_count * (plan->watched ? 12 : 1);
    double before = 0;
    for (cvr_event *event = plan->events; event < plan->events + count; event++) {
        if (event->time > before)
            event->steps = (size_t)fmax(1, ceil((event->time - before) * pace - 1e-9));
        before = event->time;
        plan->steps += event->steps;
        plan->work += step_work * (double)event->steps + 0.5 * (event->kind != CVR_END);
    }
}

cvr_path_plan cvr_path_plan_make(const cvr_path_spec *order, cvr_arena *arena)
{
    cvr_path_plan plan = {.processes = CVR_NEW(arena, cvr_process, order->column_count)};
    if (!plan.processes)
        return plan;
    add_processes(&plan, order);
    if (order->real_world)
        share_scenario_factors(&plan, &order->drivers->linked, arena);
    else
        find_own_factors(&plan, order, arena);
    add_path_dependents(&plan, order, arena);
    add_events(&plan, order, arena);
    return plan;
}
