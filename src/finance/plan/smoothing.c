/* The smooth step reaches half a deviation of the underlying to each side of the strike. A step
 * that is too narrow is only noisier, so each guess at that deviation errs low. */
#include "finance/plan/smoothing.h"

#include <math.h>

static const double HALF_WIDTH = 0.5;
/* Past this deviation of its log, a spot's density bends on the scale of the spot itself. */
static const double WIDEST_DEVIATION = 0.5;

static double least_vol(const cvr_builder *builder, size_t driver, double maturity)
{
    const cvr_asset *asset = &builder->book->assets[driver];
    double vol = cvr_scales_of(cvr_model_of(builder, driver), asset).least_vol;
    for (size_t i = 0; asset->foreign > 0 && i < asset->fx_vol.count; i++)
        vol = fmin(vol, asset->fx_vol.values[i]);
    return fmin(vol, WIDEST_DEVIATION / sqrt(maturity));
}

static double normal_vol(const cvr_builder *builder, const cvr_cashflow *flow)
{
    const cvr_linked_drivers *linked = &builder->drivers->linked;
    double squares = 0;
    for (size_t f = 0; f < linked->rank; f++) {
        double loading = 0;
        for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++)
            loading += h->weight * builder->book->assets[h->asset].spot *
                       least_vol(builder, h->asset, flow->maturity) *
                       linked->root[h->asset * linked->size + f];
        squares += loading * loading;
    }
    return sqrt(squares);
}

/* How far below today's the spots may be where the underlying meets the strike. */
static double shrinkage(const cvr_builder *builder, const cvr_cashflow *flow)
{
    double level = 0;
    double deviation = 0;
    bool is_spread = false;
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++) {
        const cvr_asset *asset = &builder->book->assets[h->asset];
        double vol = cvr_scales_of(cvr_model_of(builder, h->asset), asset).most_vol;
        deviation = fmax(deviation, vol * sqrt(flow->maturity));
        is_spread |= h->weight * level < 0;
        level += h->weight * asset->spot;
    }
    if (is_spread)
        return exp(-deviation * (2 + deviation / 2));
    return flow->strike * level > 0 ? fmin(1, flow->strike / level) : 0;
}

double cvr_smoothing_of(const cvr_builder *builder, const cvr_cashflow *flow)
{
    if (flow->priced || !flow->payoff || !flow->payoff->is_digital)
        return 0;
    return HALF_WIDTH * normal_vol(builder, flow) * shrinkage(builder, flow);
}
