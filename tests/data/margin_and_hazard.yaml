# Cases with initial margin or a hazard that keeps moving, by name.
# After a change, run `python -m oracle NAME` in tests/.

margin_on_swap:
  market: &dollars
    currency: USD
    currencies:
      - &usd {name: USD, curve: {1y: 0.04, 3y: 0.033, 10y: 0.037}, mean_reversion: 0.05, rate_vol: 0.012}
    correlations: [[USD, ACME, -0.2]]
  counterparties: [&acme {name: ACME, spread: 0.02, recovery: 0.4, spread_vol: 0.3}]
  netting_sets: [&agreement {name: CSA, threshold: 0, margin_period: 14d, two_way: true, initial_margin: 0.99}]
  trades:
    - &margined_swap
      <<: &swap {id: S, counterparty: ACME, type: swap, currency: USD, side: payer, notional: 10000000,
                 fixed_rate: 0.036, maturity: 5y, float_period: 1y}
      netting_set: CSA
  risk: &ten_days {horizon: 10d, confidence: [0.975]}

# Three correlated drivers, one with a volatility that steps. Each side posts.
margin_on_currencies:
  market: &euros
    currency: USD
    currencies:
      - *usd
      - {name: EUR, curve: 0.022, mean_reversion: 0.02, rate_vol: 0.011, fx: 1.2, fx_vol: {1y: 0.14, 3y: 0.08}}
    correlations: [[USD, EUR, 0.6], [USD, EURUSD, -0.5], [EUR, EURUSD, -0.6], [EURUSD, ACME, 0.4]]
  counterparties: [*acme]
  bank: &bank {name: BANK, spread: 0.008, recovery: 0.4, spread_vol: 0.4}
  netting_sets: [{<<: *agreement, initial_margin: 0.95, independent_amount: 10000, minimum_transfer: 15000}]
  trades:
    - {id: X, counterparty: ACME, netting_set: CSA, type: fx_forward, maturity: 2y,
       receive_currency: EUR, receive_notional: 2000000, pay_currency: USD, pay_notional: 2450000}
    - {id: C, counterparty: ACME, netting_set: CSA, type: cap, currency: EUR, side: long,
       notional: 20000000, strike: 0.022, start: 1y, maturity: 3y, float_period: 1y}
  risk: {<<: *ten_days, adjustment: bilateral, confidence: []}

# The delta of a straddle passes through 0, and the margin with it.
margin_on_straddle:
  market: &stock
    rate: 0.03
    assets: [{name: STOCK, spot: 100, vol: 0.25, drift: 0.06, dividend: 0.01}]
    correlations: [[STOCK, ACME, -0.3]]
  counterparties: [*acme]
  netting_sets: [*agreement]
  trades:
    - &call
      <<: &option {id: O, counterparty: ACME, netting_set: CSA, asset: STOCK, maturity: 2y, quantity: 10000}
      type: call
      strike: 105
    - {<<: *call, id: P, type: put}
  risk: *ten_days

# Its deltas have no formula in the program.
margin_on_asian:
  market: *stock
  counterparties: [*acme]
  netting_sets: [{<<: *agreement, initial_margin: 0.95}]
  trades:
    - {<<: *call, type: asian_call, strike: 95, fixings: 3}
    - {<<: *call, id: F, type: forward, quantity: 2000}
  risk: {<<: *ten_days, confidence: []}

# One payer swap, whose counterparty's spread moves with the rate, or against it.
wrong_way_swap: &wrong_way_swap
  market: {<<: *dollars, correlations: [[USD, ACME, 0.6]]}
  counterparties: [&moving {<<: *acme, hazard_vol: 0.5}]
  trades: [{<<: *swap, maturity: 10y}]
  risk: *ten_days

right_way_swap: {<<: *wrong_way_swap, market: {<<: *dollars, correlations: [[USD, ACME, -0.6]]}, risk: &today {horizon: 10d, confidence: []}}

# So many default early that b is far from the quoted hazard. The tie is through a loading.
distressed_wrong_way:
  market: {<<: *stock, correlations: [[STOCK, CREDIT, -0.8]]}
  counterparties: [{<<: *moving, spread: {1y: 0.12, 3y: 0.08}, hazard_vol: 0.9, loading: 0.7}]
  trades: [{<<: *call, type: put, maturity: 4y}]
  risk: {<<: *ten_days, horizon: 3m}

# Both hazards move, and the tie is to an FX rate.
wrong_way_bilateral:
  market:
    <<: *euros
    correlations: [[USD, EUR, 0.6], [EUR, EURUSD, -0.3], [EURUSD, ACME, 0.6], [EURUSD, BANK, 0.4], [ACME, BANK, 0.5]]
  counterparties: [*moving]
  bank: {<<: *bank, hazard_vol: 0.7}
  trades:
    - {id: X, counterparty: ACME, type: fx_forward, maturity: 3y,
       receive_currency: EUR, receive_notional: 2000000, pay_currency: USD, pay_notional: 2480000}
  risk: {<<: *today, adjustment: bilateral}

# The hazard's move within the margin period is what counts.
wrong_way_under_margin:
  market: {<<: *dollars, correlations: [[USD, ACME, 0.7]]}
  counterparties: [{<<: *moving, hazard_vol: 0.8}]
  netting_sets: [{<<: *agreement, margin_period: 28d}]
  trades: [*margined_swap]
  risk: *today
