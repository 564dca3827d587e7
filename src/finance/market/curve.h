/* Yield curves, volatility steps, and the deterministic part of the Hull-White model. */
#ifndef CVR_FINANCE_MARKET_CURVE_H
#define CVR_FINANCE_MARKET_CURVE_H

#include "finance/case.h"

/* R(t) = -log P(0,t), for zero rates. It is linear between tenors, and beyond the last. */
double cvr_curve_integral(const cvr_term_structure *zero_rates, double time);

/* R(t) and P(0,t) in a currency of the case, or by its flat rate if it has none. */
double cvr_rate_integral(const cvr_case *book, size_t currency, double time);
double cvr_discount(const cvr_case *book, size_t currency, double time);

/* An asset's forward price as of today. */
double cvr_forward(const cvr_case *book, const cvr_asset *asset, double time);

/* For a volatility: the value that holds just after a time, and when it next changes, if ever. */
double cvr_vol_after(const cvr_term_structure *vols, double time);
double cvr_next_vol_change(const cvr_term_structure *vols, double time);

bool cvr_rate_is_random(const cvr_currency *currency);

/* Whether neither an asset's pricing drift nor its `vol` ever changes. */
bool cvr_has_constant_terms(const cvr_case *book, const cvr_asset *asset);

/* B(t, t + span): by how much the log of a bond falls as the short rate rises. */
double cvr_bond_loading(double mean_reversion, double span);

/* phi(t), the variance of the short rate. */
double cvr_rate_variance(const cvr_currency *currency, double time);

/* Its variance at a time given its value at an earlier one, and the inverse of that in `from`. */
double cvr_rate_variance_between(const cvr_currency *currency, double from, double time);
double cvr_start_of_variance(const cvr_currency *currency, double time, double variance);

#endif
