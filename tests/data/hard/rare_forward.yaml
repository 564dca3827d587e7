# A forward so far from the money that it is an asset on about one path in ten thousand.
market:
  rate: 0.03
  assets: [{name: A, spot: 100, vol: 0.25, drift: 0.05}]
  correlations: [[A, CREDIT, -0.3]]
counterparties: [{name: C, spread: 0.01, recovery: 0.4, spread_vol: 0.6, loading: 0.6}]
trades: [{id: T, counterparty: C, type: forward, asset: A, strike: 260, maturity: 1y, quantity: 1000000}]
risk: {horizon: 10d, confidence: [0.99]}
