# Digitals, barriers and Heston assets, by name. PyYAML reads this file. After a change, run
# `python -m oracle NAME` in tests/.

digital:
  market: &market
    rate: 0.03
    assets: [&stock {name: STOCK, spot: 100, vol: 0.25, drift: 0.05, dividend: 0.01}]
    correlations: [[STOCK, ACME, 0.3]]
  counterparties: &acme [{name: ACME, spread: 0.02, lgd: 0.6, spread_vol: 0.6}]
  trades:
    - &digital
      {id: O, counterparty: ACME, type: digital_call, asset: STOCK, strike: 105, maturity: 2, quantity: 1}
  risk: &tail {horizon: 10d, confidence: [0.975]}

barrier:
  market: *market
  counterparties: *acme
  trades: [{<<: *digital, type: call, barrier: 150, barrier_type: up_out}]
  risk: *tail

# One scenario in five is knocked out by the horizon, and the set is then a short forward.
near_barrier:
  market: *market
  counterparties: *acme
  trades:
    - &near {<<: *digital, type: call, strike: 80, barrier: 95, barrier_type: down_out}
    - {<<: *digital, id: F, type: forward, strike: 95, quantity: -0.5}
  risk: {horizon: 10d, thresholds: [0], confidence: [0.975]}

heston:
  market: &heston
    <<: *market
    assets:
      - &heston_stock
        {<<: *stock, model: heston, long_vol: 0.2, mean_reversion: 2, vol_of_vol: 0.3, rho: -0.7}
  counterparties: *acme
  trades: [&call {<<: *digital, type: call}]
  risk: *tail

# The variance reaches 0, and the exposure rests on the whole law of the spot at default.
heston_at_zero:
  market: {<<: *market, assets: [{<<: *heston_stock, mean_reversion: 1, vol_of_vol: 0.8}]}
  counterparties: *acme
  trades: [{<<: *digital, type: forward, quantity: -1}]
  risk: *tail

margined_digital:
  market: *market
  counterparties: *acme
  netting_sets: &margin [{name: CSA, threshold: 0, margin_period: 20d, initial_margin: 0.7}]
  trades: [{<<: *digital, netting_set: CSA, maturity: 0.5}]
  risk: &today {horizon: 10d, confidence: []}

margined_barrier:
  market: *market
  counterparties: *acme
  netting_sets: *margin
  trades: [{<<: *near, netting_set: CSA, maturity: 0.5}]
  risk: *today

# With rho at 0, much of the margin is for the variance's own moves.
margined_heston:
  market: {<<: *market, assets: [{<<: *heston_stock, vol_of_vol: 0.5, mean_reversion: 1, rho: 0}]}
  counterparties: *acme
  netting_sets: *margin
  trades:
    - {<<: *call, netting_set: CSA, maturity: 0.5, strike: 100}
    - {<<: *call, netting_set: CSA, maturity: 0.5, strike: 100, id: P, type: put}
  risk: *today

# Random rates bend the path between steps, so there is no closed form.
fx_barrier:
  market:
    currency: USD
    currencies:
      - {name: USD, curve: 0.03, mean_reversion: 0.03, rate_vol: 0.02}
      - {name: EUR, curve: 0.02, mean_reversion: 0.05, rate_vol: 0.008, fx: 1.1, fx_vol: 0.08}
    correlations: [[USD, EUR, 0.3], [USD, EURUSD, 0.6], [EUR, EURUSD, -0.3]]
  counterparties: *acme
  trades: [{<<: *call, asset: EURUSD, strike: 1, maturity: 4, barrier: 1.4, barrier_type: up_out}]
  risk: *today
