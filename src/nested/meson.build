sources += files('adaptive.c', 'allocation.c', 'figures.c', 'fixed.c', 'grid.c', 'inner.c',
  'ladder.c', 'line.c', 'offline.c', 'pilot.c', 'planner.c', 'report.c', 'request.c', 'rounds.c',
  'scenarios.c', 'shape.c', 'solver.c', 'start.c', 'state.c')
kernel_sources += files('tally.c')
sources += files('user.c', 'user_sampler.c', 'user_variable.c')
