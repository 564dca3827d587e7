#include "finance/plan/joint_shares.h"

#include "finance/market/curve.h"

#include <math.h>
#include <string.h>

enum { DATES = 32 };

/* For each asset, how fast the live flows of one kind move with its Brownian motion. */
enum { PLAIN, EXTREMES, FIXINGS, MEMORIES, KINDS };

typedef struct {
    const cvr_builder *builder;
    const cvr_layout *layout;
    double *loadings; /* [kind][column] */
    double squares[KINDS];
} set_risks;

static const cvr_asset *asset_in(const set_risks *risks, size_t column)
{
    return &risks->builder->book->assets[risks->layout->drivers[column]];
}

static double *loadings_of(const set_risks *risks, size_t kind)
{
    return risks->loadings + kind * risks->layout->driver_count;
}

static double loading_of(const set_risks *risks, const cvr_cashflow *flow, const cvr_holding *held)
{
    const cvr_asset *asset = asset_in(risks, held->asset);
    return flow->amount * held->weight * asset->vol *
           cvr_forward(risks->builder->book, asset, flow->maturity);
}

/* Black's, in the forward, as of today. A basket is given its first asset's volatility. */
static double rough_delta(const set_risks *risks, const cvr_cashflow *flow)
{
    if (flow->payoff->is_linear)
        return 1;
    double forward = 0;
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++)
        forward += h->weight *
                   cvr_forward(risks->builder->book, asset_in(risks, h->asset), flow->maturity);
    const double side = flow->payoff->side;
    const double vol = asset_in(risks, flow->holdings->asset)->vol;
    const double spread = 1e-100 + vol * sqrt(flow->maturity) * fabs(forward);
    const double d = (forward - flow->strike) / spread;
    return flow->payoff->is_digital ? side * 0.4 * exp(-0.5 * d * d) / spread
                                    : side * 0.5 * erfc(-side * d * sqrt(0.5));
}

/* A flow with a memory is taken to have a delta of 1, and the worst sign. A mean of fixings has
 * a third of a spot's variance. */
static void add_flow(set_risks *risks, const cvr_cashflow *flow)
{
    const cvr_holding *held = flow->holdings;
    if (!flow->payoff->observer) {
        for (double delta = rough_delta(risks, flow); held < flow->holdings + flow->holding_count;
             held++)
            loadings_of(risks, PLAIN)[held->asset] += delta * loading_of(risks, flow, held);
        return;
    }
    const size_t kind = flow->payoff->observer->watch ? EXTREMES : FIXINGS;
    const double size = fabs(loading_of(risks, flow, held));
    loadings_of(risks, kind)[held->asset] += size;
    loadings_of(risks, MEMORIES)[held->asset] += kind == FIXINGS ? size / sqrt(3) : size;
    risks->squares[kind] += size * size;
}

/* Extremes share one draw, however their assets are correlated. */
static double variance_of(const set_risks *risks, size_t kind)
{
    const cvr_linked_drivers *linked = &risks->builder->drivers->linked;
    const size_t *drivers = risks->layout->drivers;
    const double *loadings = loadings_of(risks, kind);
    double variance = 0;
    for (size_t i = 0; i < risks->layout->driver_count; i++)
        for (size_t j = 0; loadings[i] != 0 && j < risks->layout->driver_count; j++) {
            double rho = linked->matrix[drivers[i] * linked->size + drivers[j]];
            variance += loadings[i] * loadings[j] *
                        (kind == PLAIN      ? rho
                         : kind == EXTREMES ? 1
                                            : fabs(rho));
        }
    return fmax(0, variance);
}

/* Two like trades alone have a share of 1. */
static double share_of(const set_risks *risks, size_t kind)
{
    double deviation = sqrt(variance_of(risks, PLAIN)) - sqrt(variance_of(risks, MEMORIES));
    double pairs = 2 * (variance_of(risks, kind) - risks->squares[kind]);
    if (pairs <= 1e-9 * risks->squares[kind])
        return 0;
    return deviation > sqrt(pairs) ? pairs / (deviation * deviation) : 1;
}

cvr_joint_shares cvr_joint_shares_of(const cvr_builder *builder, const cvr_layout *layout,
                                     const cvr_cashflow *flows, size_t count)
{
    if (builder->book->currency_count > 0 || layout->memory_count < 2)
        return (cvr_joint_shares){1, 1};
    cvr_time_range lives = {0};
    for (size_t m = 0; m < layout->memory_count; m++)
        cvr_widen(&lives, layout->memories[m].maturities);
    const double last = builder->band_end > 0 ? fmin(builder->band_end, lives.last) : lives.last;
    const size_t size = KINDS * layout->driver_count;
    double *loadings = CVR_NEW(builder->arena, double, size);
    cvr_joint_shares worst = {0};
    for (size_t date = 0; loadings && date <= DATES; date++) {
        set_risks risks = {builder, layout, memset(loadings, 0, size * sizeof *loadings), {0}};
        for (const cvr_cashflow *flow = flows; flow < flows + count; flow++)
            if (flow->maturity >= last * pow((double)date / DATES, 2))
                add_flow(&risks, flow);
        worst.extremes = fmax(worst.extremes, share_of(&risks, EXTREMES));
        worst.fixings = fmax(worst.fixings, share_of(&risks, FIXINGS));
    }
    return worst;
}
