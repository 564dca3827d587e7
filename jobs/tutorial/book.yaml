# The book of docs/tutorial.md: that of jobs/cases/rates_book.yaml, with its tables in spreadsheets.
market:
  currency: USD
  currencies:
    - {name: USD, curve: {1y: 4.2%, 3y: 3.7%, 10y: 4%}, mean_reversion: 0.04, rate_vol: 110bp}
    - {name: EUR, curve: {2y: 2.1%, 10y: 2.7%}, mean_reversion: 0.02, rate_vol: 80bp,
       fx: 1.15, fx_vol: 8.5%}
  correlations:
    - [USD, EUR, 0.6]
    - [USD, EURUSD, -0.25]
    - [EUR, EURUSD, 0.15]
    - [ALDER, BIRCH, 0.5]
    - [ALDER, CEDAR, 0.4]
    - [BIRCH, CEDAR, 0.4]
    - [USD, ALDER, -0.2]
counterparties: counterparties.csv
trades: trades.csv
netting_sets:
  - {name: CSA, threshold: 0, margin_period: 14d, two_way: true}
risk:
  horizon: 10d
  confidence: [99%]
method:
  tolerance: 2%
