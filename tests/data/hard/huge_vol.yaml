# A call at 250% volatility.
market:
  rate: 0.03
  assets: [{name: IDX, spot: 100, vol: 2.5}, {name: OIL, spot: 70, vol: 0.35}]
counterparties: [{name: ACME, spread: 0.02, recovery: 0.4, spread_vol: 0.6}]
trades: [{id: T, counterparty: ACME, type: call, asset: IDX, strike: 100, maturity: 4y, quantity: 1000}]
risk: {horizon: 10d, confidence: [0.99]}
