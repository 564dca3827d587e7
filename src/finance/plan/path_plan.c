#include "finance/plan/path_plan.h"

#include "base/array.h"
#include "finance/market/curve.h"

#include <math.h>
#include <stdlib.h>

/* Each memory draws its own bridges. With n of them, two means of fixings miss 1 / (4 n^2) of their
 * covariance, and an exposure less than a quarter of that. */
enum { JOINT_BRIDGES = 12 };
static const double JOINT_BRIDGES_BIAS = 4e-4;

static size_t accrual_column(const cvr_builder *builder, const cvr_layout *layout, size_t currency)
{
    return cvr_columns_of(builder->book, layout, currency).extras + CVR_ACCRUAL;
}

static void add_quanto(const cvr_builder *builder, size_t currency, cvr_process *process)
{
    if (currency == 0)
        return;
    const cvr_linked_drivers *linked = &builder->drivers->linked;
    size_t fx = builder->book->currencies[currency].fx;
    process->quanto = -linked->matrix[process->driver * linked->size + fx];
    process->fx_vols = &builder->book->assets[fx].fx_vol;
}

static void describe_asset(const cvr_builder *builder, const cvr_path_spec *spec,
                           cvr_process *process)
{
    const cvr_case *book = builder->book;
    const cvr_asset *asset = process->asset = &book->assets[process->driver];
    process->vols = asset->foreign > 0 ? &asset->fx_vol : NULL;
    if (spec->real_world && !asset->drifts_as_priced) {
        process->drift = asset->drift;
    } else if (book->currency_count == 0) {
        process->drift = book->rate - asset->dividend;
    } else {
        process->drift = -asset->dividend;
        process->earns = accrual_column(builder, spec->layout, asset->currency);
        if (asset->foreign > 0)
            process->forgoes = accrual_column(builder, spec->layout, asset->foreign);
        add_quanto(builder, asset->currency, process);
    }
}

static cvr_process process_of(const cvr_builder *builder, const cvr_path_spec *spec, size_t driver)
{
    const cvr_model *model = cvr_model_of(builder, driver);
    size_t column = cvr_column_of(spec->layout, driver);
    cvr_process process = {
        .model = model,
        .walk = (spec->exact && model->exact) || !model->milstein ? model->exact : model->milstein,
        .driver = driver,
        .column = column,
        .extras = spec->layout->extras[column],
        .earns = CVR_NO_COLUMN,
        .forgoes = CVR_NO_COLUMN,
    };
    if (driver < builder->book->asset_count) {
        describe_asset(builder, spec, &process);
        return process;
    }
    process.currency = &builder->book->currencies[driver - builder->book->asset_count];
    process.vols = &process.currency->rate_vol;
    add_quanto(builder, driver - builder->book->asset_count, &process);
    return process;
}

static void add_watchers(const cvr_case *book, const cvr_path_spec *spec, cvr_path_plan *plan)
{
    const cvr_memory *first = NULL;
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++) {
        if (!m->observer->watch)
            continue;
        first = first ? first : m;
        if (!plan->is_for_mean && spec->end > book->horizon)
            cvr_widen(&plan->watch, m->maturities);
        plan->draws_extremes |= cvr_draws_extreme(plan, m);
        plan->joins_extremes |= !plan->is_for_mean && (m->source != first->source ||
                                                       m->observer->side != first->observer->side);
        cvr_process *process = cvr_process_in(plan, m->source);
        plan->watched = process->watched = true;
        /* At a barrier a Milstein path's corrections are rare and large. */
        if (m->observer->integrates && process->model->exact)
            process->walk = process->model->exact;
        /* The bridge within a step takes the drift to be constant. */
        plan->refines |= !cvr_has_constant_terms(book, process->asset);
    }
}

static bool joins_memories(const cvr_path_plan *plan)
{
    return !plan->is_for_mean && plan->memory_count > 1;
}

/* Over a memory's life. Alone its law is right with any number, but antithetic pairs do not mirror
 * what lies within a bridge. */
static size_t fewest_bridges(const cvr_path_plan *plan)
{
    return joins_memories(plan) ? (size_t)fmax(2, ceil(JOINT_BRIDGES * sqrt(plan->joint.fixings)))
                                : 2;
}

/* A path that ends by the horizon may be mirrored, and has few fixings anyway. */
static void bridge_fixings(const cvr_builder *builder, cvr_path_plan *plan,
                           const cvr_path_spec *spec)
{
    const size_t fewest_fixings = fewest_bridges(plan) * (plan->process_count > 2 ? 1 : 2);
    for (cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++) {
        if (m->observer != builder->kinds->sum_of_fixings || m->fixings <= fewest_fixings ||
            plan->has_rates || spec->end <= builder->book->horizon)
            continue;
        const cvr_process *process = cvr_process_in(plan, m->source);
        m->is_bridged = process->model->lognormal && process->walk == process->model->exact;
        plan->bridges_fixings |= m->is_bridged;
        plan->work += m->is_bridged ? (double)m->fixings * fmin(1, spec->end / m->last_fixing) : 0;
    }
    plan->bias += plan->bridges_fixings && joins_memories(plan) ? JOINT_BRIDGES_BIAS : 0;
}

static int by_date(const void *left, const void *right)
{
    const cvr_event *a = left;
    const cvr_event *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return CVR_ORDER(a->cashflow, b->cashflow);
}

/* Counts the events, and writes them unless there is no list yet. */
static void add_event(cvr_path_plan *plan, const cvr_path_spec *spec, cvr_event event)
{
    if (event.time > spec->end)
        return;
    if (plan->events)
        plan->events[plan->event_count] = event;
    plan->event_count++;
}

/* The pauses of all bridged memories are on one grid of halvings, so that they coincide. */
static void list_fixings(cvr_path_plan *plan, const cvr_path_spec *spec, const cvr_memory *memory,
                         double horizon)
{
    const double spacing = memory->last_fixing / fmax(1, (double)memory->fixings);
    for (size_t k = 1; !memory->is_bridged && k <= memory->fixings; k++) {
        double time =
            memory->last_fixing * (k < memory->fixings ? (double)k / (double)memory->fixings : 1);
        bool at_horizon = k < memory->fixings && fabs(time - horizon) < CVR_SAME_FIXING * spacing;
        add_event(plan, spec,
                  (cvr_event){at_horizon ? horizon : time, .kind = CVR_FIXING, .memory = memory});
    }
    if (!memory->is_bridged)
        return;
    double step = ldexp(1, ilogb(memory->last_fixing / (double)fewest_bridges(plan)));
    for (size_t k = 1; (double)k * step < memory->last_fixing + step; k++)
        add_event(plan, spec, (cvr_event){(double)k * step, .kind = CVR_PAUSE});
}

static void list_events(cvr_path_plan *plan, const cvr_path_spec *spec, double horizon)
{
    plan->event_count = 0;
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++)
        list_fixings(plan, spec, m, horizon);
    for (const cvr_cashflow *c = spec->cashflows; c < spec->cashflows + spec->cashflow_count; c++)
        add_event(plan, spec, (cvr_event){c->maturity, .kind = CVR_MATURITY, .cashflow = c});
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        for (double time = 0; p->vols && (time = cvr_next_vol_change(p->vols, time)) < spec->end;)
            add_event(plan, spec, (cvr_event){time, .kind = CVR_PAUSE});
    /* The steps that extremes need can lengthen as their trades mature. */
    for (double time = plan->watch.last; time > 0 && (plan->joins_extremes || plan->has_rates);) {
        if (time < spec->end)
            add_event(plan, spec, (cvr_event){time, .kind = CVR_PAUSE});
        time = time > plan->watch.first ? fmax(time / 2, plan->watch.first) : 0;
    }
    add_event(plan, spec, (cvr_event){spec->end, .kind = CVR_END});
}

static void add_events(const cvr_builder *builder, cvr_path_plan *plan, const cvr_path_spec *spec)
{
    list_events(plan, spec, builder->book->horizon);
    plan->events = CVR_NEW(builder->arena, cvr_event, plan->event_count);
    if (!plan->events)
        return;
    list_events(plan, spec, builder->book->horizon);
    qsort(plan->events, plan->event_count, sizeof *plan->events, by_date);
    cvr_plan_steps(builder, spec, plan);
}

static bool is_remembered(const cvr_path_plan *plan, const cvr_process *process)
{
    for (const cvr_memory *m = plan->memories; m < plan->memories + plan->memory_count; m++)
        if (m->source == process->column)
            return true;
    return false;
}

cvr_path_plan cvr_path_plan_make(const cvr_builder *builder, const cvr_path_spec *spec)
{
    cvr_path_plan plan = {
        .processes = CVR_NEW(builder->arena, cvr_process, spec->driver_count),
        .memories = CVR_NEW(builder->arena, cvr_memory, spec->memory_count),
        .is_for_mean = spec->cashflow_count > 0,
        .joint = spec->joint ? *spec->joint : (cvr_joint_shares){1, 1},
    };
    if (builder->arena->failed)
        return plan;
    for (size_t m = 0; m < spec->memory_count; m++)
        plan.memories[plan.memory_count++] = spec->memories[m];
    for (size_t i = 0; i < spec->driver_count; i++) {
        cvr_process process = process_of(builder, spec, spec->drivers[i]);
        plan.processes[plan.process_count++] = process;
        plan.has_rates |= process.driver >= builder->book->asset_count;
    }
    add_watchers(builder->book, spec, &plan);
    bridge_fixings(builder, &plan, spec);
    for (cvr_process *p = plan.processes; p < plan.processes + plan.process_count; p++) {
        p->only_end_matters =
            p->model->lognormal && p->walk == p->model->exact && !is_remembered(&plan, p);
        plan.refines |= p->walk != p->model->exact;
        plan.step_work += p->watched ? 12 : p->currency ? 6 : p->earns != CVR_NO_COLUMN ? 4 : 1;
        plan.step_work += p->asset ? 9 * (double)p->model->extra_brownians : 0;
    }
    cvr_plan_brownians(builder, spec->real_world, &plan);
    add_events(builder, &plan, spec);
    return plan;
}
