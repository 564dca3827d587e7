as_of: 2026-03-02
market:
  currency: USD
  currencies:
    - {name: USD, curve: {2027-03-02: 4.2%, 2031-03-17: 4.1%, 2036-03-25: 4%}, mean_reversion: 0.04, rate_vol: 110bp}
    - {name: EUR, curve: 2%, mean_reversion: 0.02, rate_vol: 80bp, fx: 1.15, fx_vol: 8.5%}
    - {name: GBP, curve: 3.5%, mean_reversion: 0.03, rate_vol: 90bp, fx: 1.3, fx_vol: 9%}
  indices:
    - {name: EURIBOR6M, currency: EUR, curve: {1y: 2.2%, 10y: 2.5%}}
    - {name: GBP3M, currency: GBP, curve: 3.6%}
  holidays:
    - {currency: USD, date: 2026-12-25}
    - {currency: EUR, date: 2027-03-26}
    - {currency: USD, date: 2027-06-18}
  assets:
    - {name: SPX, spot: 5200.5, vol: 18%, dividend: 1.5%}
    - {name: DAX, spot: 18250.25, vol: 20%, dividend: 2.5%, currency: EUR}
    - {name: OIL, spot: 70.5, vol: 35%}
  correlations:
    - [USD, EURUSD, -0.25]
    - [USD, SPX, 0.1]
    - [USD, ACME, 0.2]
    - [EURUSD, SPX, 0.15]
    - [EURUSD, ACME, 0]
    - [SPX, ACME, -0.3]
counterparties:
  - {name: ACME, spread: {1y: 60bp, 5y: 120bp}, recovery: 40%, spread_vol: 60%, hazard_vol: 30%, bootstrap: true}
  - {name: BIRCH, spread: 250bp, recovery: 35%, spread_vol: 60%}
netting_sets:
  - {name: CSA1, threshold: 1e6, margin_period: 10d, two_way: true, bank_threshold: 2e6, minimum_transfer: 50000}
  - {name: CSA2, threshold: 0, margin_period: 2w, minimum_transfer: 25000, independent_amount: 150000}
trades:
  - {id: S1, counterparty: ACME, netting_set: CSA1, type: swap, side: payer, currency: USD, notional: 25e6,
     fixed_rate: 4.15%, start: 2025-12-25, maturity: 2030-12-25, fixed_period: 6m, fixed_day_count: 30/360,
     roll: modified_following, last_fixing: 4.3%}
  - {id: S2, counterparty: ACME, netting_set: CSA1, type: swap, side: receiver, currency: EUR, notional: 10e6,
     fixed_rate: 2.25%, start: 2026-03-26, maturity: 2033-03-26, fixed_day_count: 30E/360, roll: following,
     index: EURIBOR6M}
  - {id: C1, counterparty: BIRCH, netting_set: CSA2, type: cap, side: short, currency: GBP, notional: 5e6,
     start: 2026-06-18, maturity: 2029-06-18, index: GBP3M, strike: 4%}
  - {id: O1, counterparty: BIRCH, netting_set: CSA2, type: payer_swaption, currency: USD, notional: 15e6,
     fixed_rate: 4%, start: 2027-06-18, maturity: 2032-06-18, roll: following}
  - {id: F1, counterparty: BIRCH, type: fx_forward, maturity: 2027-09-15, receive_currency: EUR,
     receive_notional: 2e6, pay_currency: USD, pay_notional: 2.35e6}
  - {id: X1, counterparty: ACME, type: cross_currency_swap, start: 2026-04-15, maturity: 2031-04-15,
     receive_currency: GBP, receive_notional: 4e6, receive_rate: 3.75%, pay_currency: USD, pay_notional: 5.2e6,
     pay_spread: 15bp}
  - {id: E1, counterparty: ACME, netting_set: CSA1, type: put, asset: DAX, strike: 17500.5, maturity: 2028-06-16,
     quantity: -1200}
hedges:
  - {id: H1, type: cds, reference: ACME, notional: 1.5e6, coupon: 1%, maturity: 2031-06-20}
  - {id: H2, type: cds, reference: BIRCH, notional: -250000, coupon: 5%, maturity: 2029-06-20}
  - {id: H3, type: swap, side: receiver, currency: USD, notional: 3e6, fixed_rate: 4.1%, maturity: 2031-03-17}
risk:
  horizon: 10d
  confidence: [99%]
