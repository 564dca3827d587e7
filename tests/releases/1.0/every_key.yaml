# Every key and keyword of a table that release 1.0 knew.
as_of: 2026-03-02
market:
  rate: 2.5%
  assets:
    - {name: INDEX, spot: 100, vol: 20%, drift: 5%, dividend: 2%, model: gbm}
    - {name: GOLD, spot: 90, vol: 0.15}
    - {name: OIL, spot: 70, vol: 30%, model: cev, beta: 0.8}
  correlations:
    - [INDEX, GOLD, -0.1]
    - [INDEX, CREDIT, -0.3]
bank: {name: US, spread: 80bp, recovery: 40%, spread_vol: 50%, loading: 0.3}
counterparties:
  - {name: ALDER, spread: {1y: 60bp, 5y: 120bp}, recovery: 40%, spread_vol: 55%, loading: 0.5}
  - {name: BIRCH, spread: 0.025, lgd: 0.65, spread_vol: 0.7}
netting_sets:
  - {name: MARGINED, threshold: 500, margin_period: 2w}
trades: trades.csv
risk: {horizon: 10d, adjustment: bilateral, thresholds: [100], confidence: [97.5%]}
method: {tolerance: 10%}
