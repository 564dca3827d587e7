sources += files(
  'report.c', 'request.c', 'solver.c', 'state.c',
  'planner/allocation.c', 'planner/pilot.c', 'planner/rounds.c', 'planner/schedule.c',
  'planner/stages.c', 'planner/start.c',
  'figures/figures.c', 'figures/hierarchy.c', 'figures/offline.c',
  'estimators/adaptive.c', 'estimators/fixed.c', 'estimators/inner.c', 'estimators/line.c',
  'estimators/pilot.c', 'estimators/sampler.c', 'estimators/scenarios.c',
  'estimators/contributions.c', 'figures/contributions.c', 'planner/contributions.c',
  'series/estimation.c', 'series/grid.c', 'series/shape.c',
  'user/problem.c', 'user/sampler.c', 'user/variable.c')
sources += files(
  'planner/ancillary.c', 'figures/ancillary.c', 'estimators/ancillary.c', 'series/ancillary.c')
kernel_sources += files('estimators/tally.c')
