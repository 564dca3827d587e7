#include "finance/catalogue.h"

#include "finance/products/kinds.h"

const cvr_model_info *cvr_model_kind(size_t index)
{
    const cvr_model *model = cvr_kinds_scalar.model(index);
    return model ? &model->info : NULL;
}

const cvr_payoff_info *cvr_payoff_kind(size_t index)
{
    const cvr_payoff *payoff = cvr_kinds_scalar.payoff(index);
    return payoff ? &payoff->info : NULL;
}

bool cvr_trade_has_closed_form(const cvr_trade *trade, const cvr_asset *assets)
{
    if (trade->product != CVR_ON_ASSETS)
        return true;
    const cvr_payoff *payoff = cvr_kinds_scalar.payoff(trade->payoff);
    if (!payoff->price)
        return false;
    if (payoff->is_linear)
        return true;
    const cvr_holding *only = trade->holdings;
    return trade->holding_count == 1 && only->weight > 0 &&
           cvr_kinds_scalar.model(assets[only->asset].model)->lognormal;
}
