# A small case that fills every group of format 1.1.
as_of: 2026-03-02
market:
  currency: USD
  currencies:
    - {name: USD, curve: {1y: 4.2%, 10y: 4%}, mean_reversion: 0.04, rate_vol: 110bp}
    - {name: EUR, curve: 2%, fx: 1.15, fx_vol: 8.5%}
  correlations:
    - [USD, EURUSD, -0.25]
counterparties:
  - {name: ALDER, spread: {1y: 60bp, 5y: 120bp}, recovery: 40%, spread_vol: 55%}
  - {name: BIRCH, spread: 2%, recovery: 35%, spread_vol: 70%}
trades:
  - {id: S, counterparty: ALDER, type: swap, currency: USD, side: payer, notional: 1e7, fixed_rate: 4%, maturity: 5y}
  - {id: F, counterparty: BIRCH, type: forward, asset: EURUSD, strike: 1.2, maturity: 2y, quantity: 2e6}
hedges:
  - {id: H, type: cds, reference: ALDER, notional: 50000, coupon: 1%, maturity: 5y}
risk: {horizon: 10d, thresholds: [1000], confidence: [97.5%], sensitivities: true, profile: [6m, 1y]}
method: {tolerance: 5%}
