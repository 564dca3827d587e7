#include "finance/simulate/joint_paths.h"

#include "base/array.h"
#include "finance/simulate/ledgers.h"

#include <stdlib.h>

static size_t slots_of(const cvr_cva_term *term)
{
    return branches_of(term) * term->netting->layout.column_count;
}

joint_paths make_joint_paths(exposure_sampler *sampler, const cvr_builder *builder,
                             const cvr_cva_term *terms, size_t count)
{
    cvr_arena *arena = builder->arena;
    size_t room = SCHEMES * sampler->engine.stride;
    joint_paths joint = {sampler, count, terms,
                         .plan = cvr_joint_plan_make(builder, terms->netting, count)};
    for (const cvr_cva_term *term = terms; term < terms + count; term++)
        joint.slot_count += slots_of(term);
    joint.paths = CVR_NEW(arena, double, room *joint.plan.layout.column_count);
    joint.observations = CVR_NEW(arena, observation, joint.slot_count);
    joint.slots = CVR_NEW(arena, double, room *joint.slot_count);
    return joint;
}

/* A strip remembers the fixing of the coupon that runs at default. Until then it is as today. */
static void observe_strips(const cvr_netting_plan *netting, double time, double date,
                           observation *columns)
{
    double times[LANES];
    double fixed[LANES];
    fill_column(times, time, 1);
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count; l++)
        for (const cvr_strip *strip = l->strips; strip < l->strips + l->strip_count; strip++) {
            find_fixing_dates(strip, 1, times, 1, fixed, 0);
            columns[strip->memory].date = *fixed <= date ? fmax(0, *fixed) : 0;
            columns[strip->memory].source = netting->origins[strip->source];
        }
}

static int by_date(const void *left, const void *right)
{
    const observation *a = left;
    const observation *b = right;
    return CVR_ORDER(a->date, b->date);
}

static double date_of(const joint_paths *joint, const cvr_cva_term *term, size_t branch)
{
    return branch == AT_CALL ? fmax(0, joint->time - term->margin.period) : joint->time;
}

void aim_joint_paths(joint_paths *joint, double time)
{
    size_t slot = 0;
    joint->time = time;
    for (size_t t = 0; t < joint->term_count; t++) {
        const cvr_netting_plan *netting = &joint->plan.nettings[t];
        for (size_t branch = 0; branch < branches_of(&joint->terms[t]); branch++) {
            double date = date_of(joint, &joint->terms[t], branch);
            observation *columns = joint->observations + slot;
            for (size_t c = 0; c < netting->layout.column_count; c++)
                columns[c] = (observation){date, netting->origins[c], slot++};
            observe_strips(netting, time, date, columns);
        }
    }
    qsort(joint->observations, joint->slot_count, sizeof(observation), by_date);
}

static int schemes_of(const joint_paths *joint)
{
    return joint->plan.path.refines ? SCHEMES : 1;
}

static void walk(const joint_paths *joint, int level)
{
    stepper *engine = &joint->sampler->engine;
    const size_t stride = engine->stride;
    const size_t lanes = engine->width;
    const cvr_layout *layout = &joint->plan.layout;
    double *coarse = schemes_of(joint) > 1 ? joint->paths + layout->column_count * stride : NULL;
    double now[MOST_LANES];
    double next[MOST_LANES];
    path_block paths = {
        .plan = &joint->plan.path,
        .lanes = lanes,
        .rows = 1,
        .row_stride = layout->column_count * stride,
        .level = level + 1,
        .start = now,
        .end = next,
        .from = {joint->paths, coarse},
        .to = {joint->paths, coarse},
    };
    for (int scheme = 0; scheme < schemes_of(joint); scheme++)
        for (size_t c = 0; c < layout->column_count; c++)
            fill_column(paths.to[scheme] + c * stride, layout->today[c], lanes);
    for (const observation *seen = joint->observations;
         seen < joint->observations + joint->slot_count && !engine->poll->stopped; seen++) {
        if (seen->date > paths.latest) {
            fill_column(now, paths.earliest = paths.latest, lanes);
            fill_column(next, paths.latest = seen->date, lanes);
            step_to_end(engine, &paths);
        }
        for (int scheme = 0; scheme < schemes_of(joint); scheme++)
            copy_column(joint->slots + ((size_t)scheme * joint->slot_count + seen->slot) * stride,
                        paths.to[scheme] + seen->source * stride, lanes);
    }
}

/* Writes the exposure over the bank account. */
static void value_set(const joint_paths *joint, const cvr_cva_term *term, const double *slots,
                      size_t payoffs, double *exposures)
{
    exposure_sampler *sampler = joint->sampler;
    defaults *state = &sampler->state;
    tile samples = {term, .lanes = sampler->engine.width, .baseline = exposures};
    shape_state(sampler, &samples);
    for (size_t at = 0; at < slots_of(term) * sampler->engine.stride; at += sampler->engine.stride)
        copy_column(state->states + at, slots + at, samples.lanes);
    for (size_t branch = 0; branch < state->branches; branch++)
        fill_column(state->times[branch], date_of(joint, term, branch), samples.lanes);
    state->earliest = state->latest = joint->time;
    fill_column(sampler->chances, 1, samples.lanes);
    size_t usual_payoffs = sampler->valuation.payoff_samples;
    sampler->valuation.payoff_samples = payoffs;
    if (term->margin.confidence > 0)
        find_initial_margins(&sampler->margins, &sampler->valuation, state, 0, &term->margin);
    find_exposures(sampler, &samples);
    sampler->valuation.payoff_samples = usual_payoffs;
}

static void multiply_by_account(const joint_paths *joint, double *exposures)
{
    const cvr_case *book = joint->sampler->portfolio->book;
    const stepper *engine = &joint->sampler->engine;
    double flat[MOST_LANES];
    const double *logs = flat;
    if (book->currency_count == 0)
        fill_column(flat, book->rate * joint->time, engine->width);
    else
        logs =
            joint->paths + (cvr_columns_of(book, &joint->plan.layout, 0).extras + CVR_LOG_ACCOUNT) *
                               engine->stride;
    for (size_t i = 0; i < engine->width; i += LANES)
        store(exposures + i, load(exposures + i) * vec_exp(load(logs + i)));
}

void sample_joint_exposures(const joint_paths *joint, int level, size_t payoffs,
                            const double *leads, double *fine, double *coarse)
{
    stepper *engine = &joint->sampler->engine;
    const size_t to_coarse = (size_t)(schemes_of(joint) - 1) * joint->slot_count * engine->stride;
    engine->noise.lead = leads;
    walk(joint, level);
    engine->noise.lead = NULL;
    fill_column(fine, 0, engine->width);
    fill_column(coarse, 0, engine->width);
    const double *slots = joint->slots;
    for (const cvr_cva_term *term = joint->terms;
         term < joint->terms + joint->term_count && !engine->poll->stopped;
         slots += slots_of(term++) * engine->stride) {
        if (cvr_gross_after(joint->sampler->portfolio, term, joint->time) == 0)
            continue;
        double exposures[MOST_LANES];
        value_set(joint, term, slots, payoffs, exposures);
        add_column(fine, exposures, engine->width);
        if (term->netting->has_levels)
            value_set(joint, term, slots + to_coarse, payoffs / 2, exposures);
        add_column(coarse, exposures, engine->width);
    }
    multiply_by_account(joint, fine);
    multiply_by_account(joint, coarse);
}
