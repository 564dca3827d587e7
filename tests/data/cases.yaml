# Awkward cases and the less common trades, by name. PyYAML reads this file; the program is given
# one case at a time. After a change, run `python -m oracle NAME` in tests/.

# All the risk is market risk, so there is nothing to smooth.
still_spread:
  market: &index
    rate: 0.03
    assets:
      - &index_asset {name: INDEX, spot: 4500, vol: 0.22, drift: 0.06, dividend: 0.015}
    correlations: [[INDEX, ACME, -0.3]]
  counterparties: [{name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0}]
  trades:
    - &short_forward
      {id: F1, counterparty: ACME, type: forward, asset: INDEX, strike: 4800, maturity: 5y, quantity: -2000}
  risk: {horizon: 10d, thresholds: [12000], confidence: [0.975]}

# Exposure grows with time, so CVA is greatest near today's spread and falls on either side.
hump:
  market: *index
  counterparties: [{name: ACME, spread: 0.12, recovery: 0.4, spread_vol: 4}]
  trades: [{<<: *short_forward, strike: 4600, maturity: 10y}]
  risk: {horizon: 10d, thresholds: [-100000, 60000], confidence: [0.975]}

# The loss is large whichever way the index moves.
straddle:
  market: *index
  counterparties: [{name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0.1}]
  trades:
    - {id: C, counterparty: ACME, type: call, asset: INDEX, strike: 4500, maturity: 3m, quantity: 100}
    - {id: P, counterparty: ACME, type: put, asset: INDEX, strike: 4500, maturity: 3m, quantity: 100}
  risk: {horizon: 10d, thresholds: [0], confidence: [0.975]}

tiny:
  market: *index
  counterparties: [&acme {name: ACME, spread: 0.018, recovery: 0.4, spread_vol: 0.6}]
  trades: [{<<: *short_forward, quantity: -2.0e-15}]
  risk: {horizon: 10d, thresholds: [3.0e-14], confidence: [0.975]}

huge:
  market: *index
  counterparties: [*acme]
  trades: [{<<: *short_forward, quantity: -2.0e+15}]
  risk: {horizon: 10d, thresholds: [3.0e+16], confidence: [0.975]}

far_tail:
  market: *index
  counterparties: [*acme]
  trades: [*short_forward]
  risk: {horizon: 10d, thresholds: [55000], confidence: [0.999]}

dva:
  market: {<<: *index, correlations: [[INDEX, US, 0.2]]}
  bank: {name: US, spread: 0.008, recovery: 0.4, spread_vol: 0.5}
  counterparties: [*acme]
  trades: [*short_forward]
  risk: {adjustment: dva, horizon: 10d, thresholds: [10000], confidence: [0.975]}

# One normal drives both assets and ACME's spread.
singular:
  market:
    rate: 0.03
    assets: [*index_asset, {name: GOLD, spot: 1900, vol: 0.15, drift: 0.02}]
    correlations: [[INDEX, GOLD, -1], [INDEX, ACME, -1], [GOLD, ACME, 1]]
  counterparties: [*acme]
  trades:
    - *short_forward
    - &gold_call
      {id: G1, counterparty: ACME, netting_set: METAL, type: call, asset: GOLD, strike: 2000, maturity: 2y, quantity: 3000}
  risk: &ten_days {horizon: 10d, thresholds: [40000], confidence: [0.975]}

# An asset with no volatility, a name with no spread, and a name with no trades.
zeros:
  market:
    <<: *index
    assets: [*index_asset, {name: GOLD, spot: 1900, vol: 0, drift: 0.02}]
  counterparties:
    - *acme
    - {name: SAFE, spread: 0, recovery: 0.4, spread_vol: 0.6}
    - {name: IDLE, spread: 0.05, recovery: 0.4, spread_vol: 0.6}
  trades:
    - *short_forward
    - {<<: *gold_call, strike: 1700}
    - {<<: *short_forward, id: F2, counterparty: SAFE}
  risk: *ten_days

loadings:
  market: {<<: *index, correlations: [[INDEX, CREDIT, -0.5]]}
  counterparties:
    - {<<: *acme, loading: 0.8}
    - {name: BIRCH, spread: 0.03, recovery: 0.3, spread_vol: 0.8, loading: 0.6}
    - {name: CEDAR, spread: {1y: 0.02, 3y: 0.012}, recovery: 0.4, spread_vol: 0.5, loading: -0.4}
  trades:
    - *short_forward
    - {<<: *short_forward, id: F2, counterparty: BIRCH, maturity: 3y}
    - {<<: *short_forward, id: F3, counterparty: CEDAR, quantity: 1500}
  risk: {<<: *ten_days, thresholds: [50000]}

# From here on, each option is netted against a short forward so that the set's value changes sign.
# The horizon is long enough for a fixing, and for the running extremes to matter.
cev:
  market:
    rate: 0.03
    assets: [&local {name: STOCK, spot: 100, vol: 0.4, drift: 0.06, dividend: 0.01, model: cev, beta: 0.4}]
  counterparties: [*acme]
  trades:
    - &put {id: O, counterparty: ACME, type: put, asset: STOCK, strike: 105, maturity: 2y, quantity: 1}
    - &offset {id: F, counterparty: ACME, type: forward, asset: STOCK, strike: 60, maturity: 2y, quantity: -0.3}
  risk: &quarter {horizon: 3m, thresholds: [0.4], confidence: [0.975]}

basket:
  market:
    rate: 0.03
    assets:
      - &stock {name: STOCK, spot: 100, vol: 0.25, drift: 0.06, dividend: 0.01}
      - &oil {name: OIL, spot: 60, vol: 0.35, drift: 0.0}
    correlations: [[STOCK, OIL, 0.4], [STOCK, ACME, -0.3]]
  counterparties: [*acme]
  trades: [&basket_call {<<: *put, type: call, asset: {STOCK: 0.4, OIL: 1}}, *offset]
  risk: {<<: *quarter, thresholds: [0.15]}

asian_call:
  market: &one_stock {rate: 0.03, assets: [*stock], correlations: [[STOCK, ACME, -0.3]]}
  counterparties: [*acme]
  trades: [{<<: *put, type: asian_call, strike: 85, fixings: 10}, *offset]
  risk: {<<: *quarter, thresholds: [0.15]}

asian_put:
  market: *one_stock
  counterparties: [*acme]
  trades: [{<<: *put, type: asian_put, fixings: 10}, *offset]
  risk: {<<: *quarter, thresholds: [0.3]}

lookback_call:
  market: *one_stock
  counterparties: [*acme]
  trades:
    - &lookback {id: L, counterparty: ACME, type: lookback_call, asset: STOCK, maturity: 2y, quantity: 1}
    - {<<: *offset, quantity: -0.5}
  risk: {<<: *quarter, thresholds: [0.15]}

lookback_put:
  market: *one_stock
  counterparties: [*acme]
  trades: [{<<: *lookback, type: lookback_put}, {<<: *offset, quantity: -0.5}]
  risk: {<<: *quarter, thresholds: [0.4]}

# Every model and payoff at once, with collateral on a path-dependent set and the bank's own default.
mixed:
  market:
    rate: 0.03
    assets: [*stock, *oil, {<<: *local, name: LOCAL}, {name: GOLD, spot: 90, vol: 0.2, drift: 0.02}]
    correlations: [[STOCK, OIL, 0.4], [STOCK, ACME, -0.3], [ACME, BIRCH, 0.5]]
  bank: {name: US, spread: 0.005, recovery: 0.4, spread_vol: 0.5}
  counterparties: [*acme, {name: BIRCH, spread: {1y: 0.02, 3y: 0.03}, recovery: 0.3, spread_vol: 0.8}]
  netting_sets: [{name: CSA, threshold: 5, margin_period: 14d}]
  trades:
    - {<<: *lookback, id: A1, netting_set: CSA}
    - {<<: *put, id: A2, netting_set: CSA, type: asian_call, maturity: 18m, fixings: 4, quantity: -2}
    - {<<: *basket_call, id: A3}
    - {<<: *offset, id: A4}
    - {<<: *lookback, id: B1, counterparty: BIRCH, type: lookback_put, asset: GOLD, maturity: 1y}
    - {<<: *put, id: B2, counterparty: BIRCH, type: asian_put, asset: GOLD, maturity: 1y, fixings: 3, quantity: -1}
    - {<<: *put, id: B3, counterparty: BIRCH, netting_set: LOCAL, asset: LOCAL, quantity: 0.5}
    - {<<: *offset, id: B4, counterparty: BIRCH, netting_set: LOCAL, asset: LOCAL, quantity: -0.15}
  risk: {<<: *quarter, adjustment: bilateral}

# A name for each kind of trade that has no formula. Rare deep samples can upset the error of ES.
four_exotics:
  market:
    rate: 0.03
    assets:
      - {name: A, spot: 100, vol: 0.3, drift: 0.05}
      - {name: B, spot: 100, vol: 0.25, drift: 0.05}
      - {name: V, spot: 100, vol: 0.35, dividend: 0.03, drift: 0.03, model: cev, beta: 0.5}
    correlations: [[A, B, 0.5], [A, CREDIT, -0.3], [B, CREDIT, -0.3]]
  counterparties:
    - &loaded {name: C0, spread: 0.01, recovery: 0.4, spread_vol: 0.6, loading: 0.6}
    - {<<: *loaded, name: C1}
    - {<<: *loaded, name: C2}
    - {<<: *loaded, name: C3}
  trades:
    - {id: T0, counterparty: C0, type: asian_call, asset: A, strike: 100, fixings: 12, maturity: 2y, quantity: 10000}
    - {id: T1, counterparty: C1, type: call, asset: {A: 0.5, B: 0.5}, strike: 100, maturity: 3y, quantity: 10000}
    - {id: T2, counterparty: C2, type: lookback_put, asset: B, maturity: 2y, quantity: 10000}
    - {id: T3, counterparty: C3, type: put, asset: V, strike: 100, maturity: 10y, quantity: 1000}
  risk: {horizon: 10d, confidence: [0.99]}
