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
  'catalogue.c',
  'cva.c',
  'credit/hazard.c',
  'estimator/discrete_law.c',
  'market/correlation.c',
  'market/drivers.c',
  'plan/netting_plan.c',
  'plan/path_plan.c',
  'plan/portfolio.c',
)
kernel_sources += files(
  'estimator/batch.c',
  'estimator/cva_problem.c',
  'estimator/inner.c',
  'estimator/offline.c',
  'estimator/scenarios.c',
  'estimator/survey.c',
  'estimator/tuning.c',
  'products/kinds.c',
  'simulate/cashflows.c',
  'simulate/default_times.c',
  'simulate/exposure.c',
  'simulate/level_queues.c',
  'simulate/lognormal/across_samples.c',
  'simulate/lognormal/binomial.c',
  'simulate/lognormal/milstein.c',
  'simulate/lognormal/within_sample.c',
  'simulate/noise.c',
  'simulate/paths.c',
  'simulate/to_default.c',
  'simulate/valuation.c',
)
