# To add a model or a payoff, write its file in market/ or products/ and name it here.
kinds = {
  'model': ['market', [
    'gbm',
    'cev',
  ]],
  'payoff': ['products', [
    'vanilla',
    'asian',
    'lookback',
    'digital',
  ]],
}

foreach kind, entry : kinds
  listed = []
  foreach name : entry[1]
    kernel_sources += files(entry[0] / name + '.c')
    listed += 'FILE_NAMED(@0@)'.format(name)
  endforeach
  kernel_arguments += '-DCVR_@0@_FILES=@1@'.format(kind.to_upper(), ''.join(listed))
endforeach

sources += files(
  'breakdown.c',
  'catalogue.c',
  'cva.c',
  'credit/bootstrap.c',
  'credit/cds.c',
  'credit/hazard.c',
  'credit/moving_hazard.c',
  'estimator/discrete_law.c',
  'market/correlation.c',
  'market/curve.c',
  'market/drivers.c',
  'plan/bands.c',
  'plan/brownians.c',
  'plan/bumps.c',
  'plan/coupon_moments.c',
  'plan/hazard_plan.c',
  'plan/layout.c',
  'plan/ledger.c',
  'plan/market_plan.c',
  'plan/netting_plan.c',
  'plan/parts.c',
  'plan/path_plan.c',
  'plan/pooling.c',
  'plan/portfolio.c',
  'plan/smoothing.c',
  'plan/strips.c',
  'plan/tilt.c',
  'products/cashflow.c',
  'products/netting.c',
  'products/rate_options.c',
  'products/swap.c',
)
kernel_sources += files(
  'estimator/ancillary.c',
  'estimator/batch.c',
  'estimator/contributions.c',
  'estimator/cva_problem.c',
  'estimator/hedges.c',
  'estimator/inner.c',
  'estimator/known_part.c',
  'estimator/offline.c',
  'estimator/profiles.c',
  'estimator/scenarios.c',
  'estimator/sensitivities.c',
  'estimator/summands.c',
  'estimator/survey.c',
  'estimator/tuning.c',
  'market/hull_white.c',
  'products/barrier.c',
  'products/kinds.c',
  'simulate/bridged_fixings.c',
  'simulate/cashflows.c',
  'simulate/default_times.c',
  'simulate/exposure.c',
  'simulate/extremes.c',
  'simulate/formulas.c',
  'simulate/hazard_paths.c',
  'simulate/initial_margin.c',
  'simulate/joint_paths.c',
  'simulate/ledgers.c',
  'simulate/level_queues.c',
  'simulate/lognormal/across_samples.c',
  'simulate/lognormal/binomial.c',
  'simulate/lognormal/milstein.c',
  'simulate/lognormal/one_spot.c',
  'simulate/lognormal/within_sample.c',
  'simulate/noise.c',
  'simulate/paths.c',
  'simulate/rates.c',
  'simulate/spot_tables.c',
  'simulate/table_values.c',
  'simulate/tilting.c',
  'simulate/to_default.c',
  'simulate/valuation.c',
)
