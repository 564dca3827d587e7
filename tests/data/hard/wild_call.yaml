# A call whose value is held by rare paths: 40 years at 60%.
market:
  rate: 0.03
  assets: [{name: A, spot: 100, vol: 0.6, drift: 0.05}]
  correlations: [[A, CREDIT, -0.3]]
counterparties: [{name: C, spread: 0.01, recovery: 0.4, spread_vol: 0.6, loading: 0.6}]
trades: [{id: T, counterparty: C, type: call, asset: A, strike: 100, maturity: 40y, quantity: 1000}]
risk: {horizon: 10d, confidence: [0.99]}
