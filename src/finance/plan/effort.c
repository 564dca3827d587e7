/* A set's groups differ widely in their noise and in their cost, so they share out its payoff
 * samples in proportion to the one over the root of the other. */
#include "finance/plan/netting_plan.h"

#include <math.h>

static const double LEAST_EFFORT = 0.25;
static const double MOST_EFFORT = 8;

/* Roughly, as if the payoff were linear. A mean of fixings has a third of the variance. */
static double variance_of(const cvr_case *book, const cvr_layout *layout, const cvr_cashflow *flow)
{
    if (flow->payoff->is_digital)
        return flow->amount * flow->amount;
    double deviation = 0;
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++) {
        const cvr_asset *asset = &book->assets[layout->drivers[h->asset]];
        deviation += fabs(flow->amount * h->weight) * asset->spot * asset->vol;
    }
    return deviation * deviation * flow->maturity / (flow->trade->fixings > 1 ? 3 : 1);
}

static double noise_of(const cvr_case *book, const cvr_layout *layout, const cvr_path_plan *plan)
{
    double variance = 0;
    for (const cvr_event *event = plan->events; event < plan->events + plan->event_count; event++)
        variance += event->cashflow ? variance_of(book, layout, event->cashflow) : 0;
    return sqrt(variance);
}

void cvr_share_effort(const cvr_case *book, cvr_netting_plan *netting)
{
    cvr_group *end = netting->groups + netting->group_count;
    double work = 0;
    double weighted = 0;
    for (cvr_group *g = netting->groups; book->currency_count == 0 && g < end; g++) {
        work += g->plan.work;
        weighted += noise_of(book, &netting->layout, &g->plan) * sqrt(g->plan.work);
    }
    for (cvr_group *g = netting->groups; weighted > 0 && g < end; g++) {
        double best =
            noise_of(book, &netting->layout, &g->plan) / sqrt(g->plan.work) * work / weighted;
        g->effort = exp2(round(log2(fmax(LEAST_EFFORT, fmin(MOST_EFFORT, best)))));
    }
}
