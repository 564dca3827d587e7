#include "finance/plan/tilt.h"

#include "finance/market/curve.h"

#include <math.h>

/* Drifts cover at least these distances, in deviations at the end of the path. */
static const double NEAREST = 1.5;
static const double FURTHEST = 4;
/* Past this, a chance is below 1e-44, and not worth widening the drifts for. */
static const double UNREACHABLE = 14;

/* The mode of (z - strike)+ times the normal density. */
static double mode_past(double strike)
{
    return strike > UNREACHABLE ? 0 : 0.5 * (strike + sqrt(strike * strike + 4));
}

/* How far in one direction the asset's normal goes on the paths that hold the cashflow's value. In
 * a basket it is taken to cover the whole way to the strike alone. */
static double reach_on_asset(const cvr_case *book, const cvr_path_plan *plan,
                             const cvr_cashflow *flow, const cvr_holding *holding, double direction,
                             double side)
{
    const cvr_asset *asset = cvr_process_in(plan, holding->asset)->asset;
    double deviation = asset->vol * sqrt(flow->maturity);
    double growth = direction > 0 ? deviation : 0;
    double gains = flow->payoff->is_linear ? side * flow->amount : flow->payoff->side;
    if (!flow->payoff->info.has_strike || deviation == 0 || holding->weight == 0 ||
        gains * holding->weight * direction < 0)
        return growth;
    double gap = flow->strike;
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++)
        gap -= h->weight * cvr_forward(book, cvr_process_in(plan, h->asset)->asset, flow->maturity);
    double ratio = 1 + gap / holding->weight / cvr_forward(book, asset, flow->maturity);
    if (ratio <= 0)
        return growth;
    double distance = (direction * log(ratio) - 0.5 * deviation * deviation) / deviation;
    bool averages = flow->trade->fixings > 1; /* then a path must go twice as far */
    return growth + mode_past(averages ? 2 * distance : distance);
}

/* A knock-in option's value lies on the paths that go to its barrier. */
static double reach_to_barrier(const cvr_asset *asset, const cvr_cashflow *flow, double direction)
{
    const cvr_trade *trade = flow->trade;
    if (!cvr_knocks_in(trade->barrier_type) || asset->vol == 0)
        return 0;
    return mode_past(direction * log(trade->barrier / asset->spot) /
                     (asset->vol * sqrt(flow->maturity)));
}

static double reach_of(const cvr_case *book, const cvr_path_plan *plan, const cvr_process *process,
                       const cvr_cashflow *flow, double direction, double side)
{
    if (flow->payoff && flow->payoff->never_negative && side * flow->amount < 0)
        return 0;
    for (const cvr_holding *h = flow->holdings;
         flow->payoff && h < flow->holdings + flow->holding_count; h++)
        if (h->asset == process->column)
            return fmax(reach_on_asset(book, plan, flow, h, direction, side),
                        reach_to_barrier(process->asset, flow, direction));
    if (flow->payoff || process->currency != &book->currencies[flow->currency] ||
        flow->side != direction || flow->rate_variance == 0)
        return 0;
    return mode_past(direction * flow->strike / sqrt(flow->rate_variance));
}

double cvr_furthest_reach(const cvr_case *book, const cvr_path_plan *plan,
                          const cvr_cashflow *cashflows, size_t count, double side)
{
    double reach = 0;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        for (const cvr_cashflow *c = cashflows; c < cashflows + count; c++)
            reach = fmax(reach, fmax(reach_of(book, plan, p, c, -1, side),
                                     reach_of(book, plan, p, c, 1, side)));
    return reach;
}

static void add_drift(cvr_tilt *tilt, const cvr_builder *builder, const cvr_path_plan *plan,
                      const cvr_process *process, const cvr_path_spec *flows, double direction,
                      double side)
{
    double least = NEAREST / sqrt(flows->end);
    double most = FURTHEST / sqrt(flows->end);
    for (const cvr_cashflow *c = flows->cashflows; c < flows->cashflows + flows->cashflow_count;
         c++) {
        double reach = reach_of(builder->book, plan, process, c, direction, side);
        most = fmax(most, reach > CVR_FAR_REACH ? reach / sqrt(c->maturity) : 0);
    }
    /* What a short trade asks for must not overflow on the way to a late default. */
    const double largest_log = 150;
    if (process->asset)
        most = fmax(least, fmin(most, largest_log / (process->asset->vol * flows->end)));
    tilt->drifts[tilt->count++] =
        (cvr_drift){&plan->brownians[process->brownian], direction * 0.5 * (least + most),
                    0.5 * (most - least), 0};
}

cvr_tilt cvr_tilt_make(const cvr_builder *builder, const cvr_path_plan *plan,
                       const cvr_cashflow *cashflows, size_t count, double side, double span)
{
    cvr_tilt tilt = {.drifts = CVR_NEW(builder->arena, cvr_drift, 2 * plan->process_count + 1),
                     .aim.loadings = CVR_NEW(builder->arena, cvr_loading, plan->factors),
                     .plain_share = 0.5,
                     .reach = cvr_furthest_reach(builder->book, plan, cashflows, count, side)};
    const cvr_path_spec flows = {.cashflow_count = count, .cashflows = cashflows, .end = span};
    for (size_t p = 0; tilt.drifts && p < plan->process_count; p++)
        for (int direction = -1; direction <= 1; direction += 2)
            if (plan->brownians[plan->processes[p].brownian].count > 0)
                add_drift(&tilt, builder, plan, &plan->processes[p], &flows, direction, side);
    for (size_t k = 0; k < tilt.count; k++)
        tilt.drifts[k].share = (1 - tilt.plain_share) / (double)tilt.count;
    return tilt;
}

void cvr_tilt_reweigh(cvr_tilt *tilt, const double *contributions)
{
    const double kept = 0.25; /* in case the survey missed something */
    double total = 0;
    for (size_t k = 0; k <= tilt->count; k++)
        total += contributions[k];
    if (!(total > 0))
        return;
    for (size_t k = 0; k <= tilt->count; k++) {
        double *share = k < tilt->count ? &tilt->drifts[k].share : &tilt->plain_share;
        *share = kept * *share + (1 - kept) * contributions[k] / total;
    }
}

void cvr_tilt_aim(cvr_tilt *tilt, const cvr_path_plan *plan, const double *pulls,
                  const double *drifts)
{
    const double share = 0.65;
    cvr_loading *blend = tilt->aim.loadings;
    tilt->aim.count = plan->factors;
    for (size_t f = 0; f < plan->factors; f++)
        blend[f] = (cvr_loading){f, 0};
    for (size_t p = 0; p < plan->process_count; p++) {
        const cvr_brownian *own = &plan->brownians[plan->processes[p].brownian];
        for (const cvr_loading *on = own->loadings; on < own->loadings + own->count; on++)
            blend[on->factor].weight += pulls[p] * on->weight;
    }
    double length = 0;
    for (size_t f = 0; f < plan->factors; f++)
        length = hypot(length, blend[f].weight);
    double drift = 0;
    for (size_t f = 0; length > 0 && f < plan->factors; f++) {
        blend[f].weight /= length;
        drift += blend[f].weight * drifts[f];
    }
    if (!(drift > 0))
        return;
    tilt->plain_share = (1 - share) * (tilt->count > 0 ? tilt->plain_share : 1);
    for (size_t k = 0; k < tilt->count; k++)
        tilt->drifts[k].share *= 1 - share;
    /* A little short, since the loss's noise lies nearer than the exposure does. */
    tilt->drifts[tilt->count++] = (cvr_drift){&tilt->aim, 0.85 * drift, 0.2 * drift, share};
}
