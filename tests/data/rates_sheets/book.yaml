# Every table as a CSV file. twin.yaml is the same book.
as_of: 2026-03-02
market:
  currency: USD
  currencies: currencies.csv
  indices: indices.csv
  holidays: holidays.csv
  assets: assets.csv
  correlations: correlations.csv
defaults:
  counterparties: {spread_vol: 60%}
counterparties: counterparties.csv
netting_sets: netting_sets.csv
trades: trades.csv
hedges: hedges.csv
risk:
  horizon: 10d
  confidence: [99%]
