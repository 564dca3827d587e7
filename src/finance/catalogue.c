#include "finance/catalogue.h"

#include "finance/market/curve.h"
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

bool cvr_trade_has_closed_form(const cvr_trade *trade, const cvr_case *book)
{
    if (trade->product != CVR_ON_ASSETS)
        return true;
    const cvr_payoff *payoff = cvr_kinds_scalar.payoff(trade->payoff);
    if (!payoff->price)
        return false;
    if (payoff->is_linear)
        return true;
    const cvr_holding *only = trade->holdings;
    const cvr_asset *asset = &book->assets[only->asset];
    const cvr_model *model = cvr_kinds_scalar.model(asset->model);
    if (trade->holding_count > 1 || !(only->weight > 0))
        return false;
    if (trade->barrier_type != CVR_NO_BARRIER)
        return model->lognormal && cvr_has_constant_terms(book, asset);
    return model->lognormal ||
           (model->smile && model->has_smile(asset) &&
            (book->currency_count == 0 || !cvr_rate_is_random(&book->currencies[asset->currency])));
}
