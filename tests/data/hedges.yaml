# Books hedged to first order, by least squares: what is left is a tenth of the loss, and is nearly
# all curvature. After a change, run `python -m oracle NAME` in tests/.

first_order:
  market:
    rate: 0.03
    assets: [{name: INDEX, spot: 4500, vol: 0.22, drift: 0.06, dividend: 0.015}]
    correlations: [[INDEX, ACME, -0.3]]
  counterparties: [{name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0.6}]
  trades:
    - {id: F1, counterparty: ACME, type: forward, asset: INDEX, strike: 4800, maturity: 5y, quantity: -2000}
  hedges:
    - {id: H1, type: cds, reference: ACME, notional: 1044000, coupon: 0.01, maturity: 5y}
    - {id: H2, type: forward, asset: INDEX, strike: 4500, maturity: 3m, quantity: -64.5}
  risk: {horizon: 10d, thresholds: [3000], confidence: [0.975]}

first_order_book:
  market:
    rate: 0.025
    assets:
      - {name: INDEX, spot: 100, vol: 0.2, drift: 0.05, dividend: 0.02}
      - {name: GOLD, spot: 1900, vol: 0.15, drift: 0.02}
    correlations:
      - [INDEX, GOLD, -0.1]
      - [ALDER, BIRCH, 0.5]
      - [ALDER, CEDAR, 0.4]
      - [BIRCH, CEDAR, 0.4]
      - [INDEX, ALDER, -0.35]
      - [INDEX, BIRCH, -0.25]
  counterparties:
    - {name: ALDER, spread: {1y: 0.006, 3y: 0.009, 5y: 0.012}, recovery: 0.4, spread_vol: 0.55}
    - {name: BIRCH, spread: 0.025, recovery: 0.35, spread_vol: 0.7}
    - {name: CEDAR, spread: 0.04, recovery: 0.25, spread_vol: 0.45}
  trades:
    - {id: A1, counterparty: ALDER, netting_set: EQ, type: put, asset: INDEX, strike: 95, maturity: 4y, quantity: 50000}
    - {id: A2, counterparty: ALDER, netting_set: EQ, type: call, asset: INDEX, strike: 120, maturity: 2y, quantity: -40000}
    - {id: A3, counterparty: ALDER, netting_set: CO, type: forward, asset: GOLD, strike: 2050, maturity: 6y, quantity: 1500}
    - {id: B1, counterparty: BIRCH, type: forward, asset: INDEX, strike: 102, maturity: 3y, quantity: -30000}
    - {id: B2, counterparty: BIRCH, type: call, asset: INDEX, strike: 110, maturity: 9m, quantity: 20000}
    - {id: C1, counterparty: CEDAR, type: call, asset: GOLD, strike: 1900, maturity: 18m, quantity: 1000}
    - {id: C2, counterparty: CEDAR, type: put, asset: GOLD, strike: 1800, maturity: 2y, quantity: -1200}
  hedges:
    - {id: H1, type: cds, reference: ALDER, notional: 930000, coupon: 0.01, maturity: 5y}
    - {id: H2, type: cds, reference: BIRCH, notional: 271000, coupon: 0.01, maturity: 3y}
    - {id: H3, type: cds, reference: CEDAR, notional: 99400, coupon: 0.01, maturity: 2y}
    - {id: H4, type: forward, asset: INDEX, strike: 100, maturity: 3m, quantity: -1660}
    - {id: H5, type: forward, asset: GOLD, strike: 1900, maturity: 3m, quantity: 110}
  risk: {horizon: 10d, confidence: [0.99]}
