# Cases with random rates, by name. Spreads move little, so that the tail shows the market's part.
# After a change, run `python -m oracle NAME` in tests/.

# Both legs pay, and a coupon is fixed, before the horizon.
fixing_in_horizon:
  market: &dollars
    currency: USD
    currencies:
      - &usd {name: USD, curve: {1y: 0.04, 3y: 0.033, 10y: 0.037}, mean_reversion: 0.05, rate_vol: 0.012}
    correlations: [[USD, ACME, -0.2]]
  counterparties: &acme [{name: ACME, spread: 0.02, recovery: 0.4, spread_vol: 0.2}]
  trades:
    - &short_swap
      <<: &swap {id: S, counterparty: ACME, type: swap, currency: USD, side: payer, notional: 10000000}
      fixed_rate: 0.033
      start: -0.9
      maturity: 2.1
      float_period: 1y
      last_fixing: 0.045
  risk: {horizon: 3m, thresholds: [1300], confidence: [0.975]}

# After the horizon only that coupon is left: the loss rests on the fixing, hardly on the rate then.
last_fixing_in_horizon:
  market: *dollars
  counterparties: *acme
  trades: [{<<: *short_swap, fixed_rate: 0.015, maturity: 1.1}]
  risk: {horizon: 6m, thresholds: [-2200], confidence: [0.975]}

# All exposure after half a year is a coupon fixed after the horizon, struck at the money.
last_fixing_after_horizon:
  market: *dollars
  counterparties: *acme
  trades: [{<<: *swap, fixed_rate: 0.035, start: 6m, maturity: 18m, float_period: 1y}]
  risk: {horizon: 10d, thresholds: [360], confidence: [0.975]}

overnight_in_horizon:
  market: *dollars
  counterparties: *acme
  trades: [{<<: *short_swap, index: overnight, fixed_rate: 0.04, maturity: 1.1}]
  risk: {horizon: 3m, thresholds: [510], confidence: [0.975]}

seasoned_overnight:
  market: *dollars
  counterparties: *acme
  trades:
    - {<<: *swap, side: receiver, index: overnight, fixed_rate: 0.039, float_spread: 0.002,
       start: -1.6, maturity: 1.4, float_period: 1y, last_fixing: 0.042}
  risk: {horizon: 10d, thresholds: [330], confidence: [0.975]}

# With a short first period on each leg.
amortising:
  market: *dollars
  counterparties: *acme
  trades:
    - {<<: *swap, fixed_rate: 0.034, maturity: 5.25,
       notional: {0y: 10000000, 1.25y: 8000000, 2.25y: 5000000, 4.25y: 1000000}}
  risk: {horizon: 10d, thresholds: [1100], confidence: [0.975]}

negative_rates:
  market:
    currency: USD
    currencies: [{name: USD, curve: {1y: -0.008, 5y: -0.003}, mean_reversion: -0.03, rate_vol: 0.006}]
  counterparties: *acme
  trades:
    - {<<: *swap, side: receiver, fixed_rate: -0.002, start: -0.25, maturity: 6.75, last_fixing: -0.007}
    - {id: F, counterparty: ACME, type: floor, currency: USD, side: short, notional: 6000000,
       strike: -0.005, start: 0.75, maturity: 3.75, float_period: 1y}
  risk: {horizon: 10d, thresholds: [3100], confidence: [0.975]}

zero_reversion:
  market: {<<: *dollars, currencies: [{<<: *usd, mean_reversion: 0}]}
  counterparties: *acme
  trades: [{<<: *swap, fixed_rate: 0.036, maturity: 10y, float_period: 1y}]
  risk: {horizon: 10d, thresholds: [9600], confidence: [0.975]}

strong_reversion:
  market: {<<: *dollars, currencies: [{<<: *usd, mean_reversion: 1, rate_vol: 0.03}]}
  counterparties: *acme
  trades: [{<<: *swap, fixed_rate: 0.036, maturity: 10y, float_period: 1y}]
  risk: {horizon: 3m, thresholds: [2500], confidence: [0.975]}

# Convexity is large, and so is the spread of the discount factor.
thirty_years:
  market: {<<: *dollars, currencies: [{<<: *usd, mean_reversion: 0.01}]}
  counterparties: *acme
  trades: [{<<: *swap, side: receiver, fixed_rate: 0.037, maturity: 30y, float_period: 1y}]
  risk: {horizon: 10d, thresholds: [55000], confidence: [0.975]}

projection:
  market:
    <<: *dollars
    indices: [{name: USD6M, currency: USD, curve: {1y: 0.042, 2y: 0.041, 5y: 0.039}}]
  counterparties: *acme
  trades:
    - {<<: *swap, index: USD6M, fixed_rate: 0.04, float_spread: 0.001, maturity: 4y}
    - {id: C, counterparty: ACME, type: cap, currency: USD, side: short, notional: 5000000,
       strike: 0.045, start: 1y, maturity: 3y, index: USD6M}
  risk: {horizon: 10d, thresholds: [1000], confidence: [0.975]}

# A caplet is fixed before the horizon.
cap_and_swap:
  market: *dollars
  counterparties: *acme
  trades:
    - {<<: *swap, side: receiver, fixed_rate: 0.034, maturity: 3y}
    - {id: C, counterparty: ACME, type: cap, currency: USD, side: long, notional: 25000000,
       strike: 0.04, start: -0.4, maturity: 2.1, last_fixing: 0.046}
  risk: {horizon: 3m, thresholds: [3700], confidence: [0.975]}

physical_swaption:
  market: *dollars
  counterparties: *acme
  trades:
    - &swaption
      {<<: *swap, id: O, type: payer_swaption, side: long, settlement: physical, fixed_rate: 0.036,
       start: 1y, maturity: 6y}
  risk: {horizon: 10d, thresholds: [3200], confidence: [0.975]}

# Once exercised against the bank, it can still become an asset.
exercise_in_horizon:
  market: *dollars
  counterparties: *acme
  trades:
    - {<<: *swaption, type: receiver_swaption, side: short, fixed_rate: 0.034, start: 0.1,
       maturity: 4.1, float_period: 1y}
  risk: {horizon: 3m, thresholds: [5000], confidence: [0.975]}

# Without its quanto term, the euro rate would be out by 0.17% each year.
foreign_swap:
  market: &euros
    currency: USD
    currencies:
      - *usd
      - &eur {name: EUR, curve: {2y: 0.02, 10y: 0.026}, mean_reversion: 0.02, rate_vol: 0.011, fx: 1.2, fx_vol: 0.2}
    correlations: [[USD, EUR, 0.8], [USD, EURUSD, -0.7], [EUR, EURUSD, -0.8], [EURUSD, ACME, 0.3]]
  counterparties: *acme
  trades: [{<<: *swap, currency: EUR, fixed_rate: 0.025, maturity: 10y, float_period: 1y}]
  risk: {horizon: 3m, thresholds: [26000], confidence: [0.975]}

# Each volatility jumps before the horizon too. Notionals are exchanged at both ends.
step_vols:
  market:
    <<: *euros
    currencies:
      - {<<: *usd, rate_vol: {1m: 0.025, 2y: 0.006, 3y: 0.016}}
      - {<<: *eur, rate_vol: {18m: 0.015, 3y: 0.005}, fx_vol: {2m: 0.05, 1y: 0.16, 2y: 0.07}}
  counterparties: *acme
  trades:
    - &cross_currency
      {id: X, counterparty: ACME, type: cross_currency_swap, start: 1y, maturity: 5y, float_period: 1y,
       receive_currency: EUR, receive_notional: 10000000, receive_rate: 0.022,
       pay_currency: USD, pay_notional: 12000000, pay_spread: 0.001, pay_index: overnight}
  risk: {horizon: 3m, thresholds: [52000], confidence: [0.975]}

# Neither currency is the base.
cross_rate:
  market:
    currency: USD
    currencies:
      - *usd
      - *eur
      - {name: JPY, curve: 0.005, mean_reversion: 0.1, rate_vol: 0.005, fx: 0.007, fx_vol: 0.12}
    correlations: [[EURUSD, JPYUSD, 0.7], [EUR, JPYUSD, -0.3], [JPY, JPYUSD, 0.4], [USD, EURUSD, 0.3]]
  counterparties: *acme
  trades:
    - {id: X, counterparty: ACME, type: fx_forward, maturity: 4y, receive_currency: JPY,
       receive_notional: 1600000000, pay_currency: EUR, pay_notional: 10000000}
  risk: {horizon: 10d, thresholds: [11000], confidence: [0.975]}

fx_option:
  market: {<<: *euros, currencies: [*usd, {<<: *eur, fx_vol: {1y: 0.12, 3y: 0.08}, fx_drift: 0.1}]}
  counterparties: *acme
  trades:
    - {id: C, counterparty: ACME, type: call, asset: EURUSD, strike: 1.3, maturity: 7y, quantity: 10000000}
    - {id: F, counterparty: ACME, type: forward, asset: EURUSD, strike: 1.22, maturity: 3y, quantity: -9000000}
  risk: {horizon: 3m, thresholds: [31000], confidence: [0.975]}

equity_option:
  market:
    <<: *dollars
    assets: [{name: STOCK, spot: 100, vol: 0.18, drift: 0.09, dividend: 0.01}]
    correlations: [[USD, STOCK, 0.7], [STOCK, ACME, -0.3]]
  counterparties: *acme
  trades:
    - {id: P, counterparty: ACME, type: put, asset: STOCK, strike: 120, maturity: 10y, quantity: 40000}
    - {<<: *swap, fixed_rate: 0.04, maturity: 5y, float_period: 1y}
  risk: {horizon: 3m, thresholds: [28000], confidence: [0.975]}

foreign_equity_option:
  market:
    <<: *euros
    assets: [{name: STOCK, currency: EUR, spot: 100, vol: 0.25, dividend: 0.02}]
    correlations: [[USD, EUR, 0.5], [EUR, EURUSD, -0.4], [STOCK, EURUSD, -0.7], [STOCK, EUR, 0.6]]
  counterparties: *acme
  trades:
    - {id: C, counterparty: ACME, type: call, asset: STOCK, strike: 105, maturity: 5y, quantity: 50000}
    - {id: F, counterparty: ACME, type: forward, asset: STOCK, strike: 95, maturity: 2y, quantity: -45000}
  risk: {horizon: 3m, thresholds: [16000], confidence: [0.975]}

# Each term is about as large as the value's move over the margin period.
margined_swap:
  market: *dollars
  counterparties: *acme
  netting_sets:
    - &agreement
      {name: CSA, margin_period: 28d, two_way: true, threshold: 80000, bank_threshold: 20000,
       minimum_transfer: 25000, independent_amount: 40000}
  trades: [&margined {<<: *swap, netting_set: CSA, fixed_rate: 0.035, maturity: 5y}]
  risk: {horizon: 10d, thresholds: [400], confidence: [0.975]}

margined_bilateral:
  market: {<<: *dollars, correlations: [[ACME, BANK, 0.5], [USD, ACME, -0.2]]}
  counterparties: *acme
  bank: {name: BANK, spread: 0.012, recovery: 0.4, spread_vol: 0.4}
  netting_sets: [*agreement]
  trades: [*margined]
  risk: {horizon: 10d, adjustment: bilateral, thresholds: [660], confidence: [0.975]}

# Fixings, exercise and an exchange of notionals all fall within some margin period.
margined_mix:
  market: *euros
  counterparties: *acme
  netting_sets: [{name: CSA, margin_period: 2m, two_way: true, threshold: 0}]
  trades:
    - {<<: *cross_currency, netting_set: CSA, start: 6m, maturity: 2.5, receive_notional: 1000000,
       pay_notional: 1200000}
    - {<<: *swaption, netting_set: CSA, maturity: 3y}
    - {id: C, counterparty: ACME, netting_set: CSA, type: cap, currency: EUR, side: short,
       notional: 20000000, strike: 0.02, start: 6m, maturity: 2y}
  risk: {horizon: 10d, thresholds: [110], confidence: [0.975]}

# More coupons run at once than a path can stop for, so the program pools them.
many_fixings: &many_fixings
  market: *dollars
  counterparties: *acme
  trades:
    - &seasoned {<<: *swap, netting_set: CSA, fixed_rate: 0.034, last_fixing: 0.039, start: -0.01, maturity: 2.49}
    - {<<: *seasoned, id: S1, start: -0.03, maturity: 2.97}
    - {<<: *seasoned, id: S2, start: -0.05, maturity: 2.45}
    - {<<: *seasoned, id: S3, start: -0.07, maturity: 2.43, side: receiver}
    - {<<: *seasoned, id: S4, start: -0.09, maturity: 2.41, notional: 17000000}
    - {<<: *seasoned, id: S5, start: -0.11, maturity: 1.89, notional: 17000000}
    - {<<: *seasoned, id: S6, start: -0.13, maturity: 2.37}
    - {<<: *seasoned, id: S7, start: -0.15, maturity: 2.35}
    - {<<: *seasoned, id: S8, start: -0.17, maturity: 2.83, notional: 17000000}
    - {<<: *seasoned, id: S9, start: -0.19, maturity: 2.81}
    - {<<: *seasoned, id: S10, start: -0.21, maturity: 2.29, notional: 17000000}
    - {<<: *seasoned, id: S11, start: -0.23, maturity: 2.77, side: receiver}
    - {<<: *seasoned, id: S12, start: -0.25, maturity: 2.25}
    - {<<: *seasoned, id: S13, start: -0.27, maturity: 1.73}
    - {<<: *seasoned, id: S14, start: -0.29, maturity: 2.71}
    - {<<: *seasoned, id: S15, start: -0.31, maturity: 2.19}
    - {<<: *seasoned, id: S16, start: -0.33, maturity: 2.17}
    - {<<: *seasoned, id: S17, start: -0.35, maturity: 2.65}
    - {<<: *seasoned, id: S18, start: -0.37, maturity: 2.13}
    - {<<: *seasoned, id: S19, start: -0.39, maturity: 2.61, notional: 17000000, side: receiver}
    - {<<: *seasoned, id: S20, start: -0.41, maturity: 2.09}
    - {<<: *seasoned, id: S21, start: -0.43, maturity: 2.57}
    - {<<: *seasoned, id: S22, start: -0.45, maturity: 2.05}
    - {<<: *seasoned, id: S23, start: -0.47, maturity: 1.53, notional: 4000000}
    - {<<: *seasoned, id: S24, start: -0.49, maturity: 2.51, notional: 17000000}
  risk: {horizon: 5d, confidence: [0.975]}

many_margined_fixings:
  <<: *many_fixings
  netting_sets: [{name: CSA, margin_period: 0.04, two_way: true, threshold: 0}]
  risk: {horizon: 5d, confidence: []}
