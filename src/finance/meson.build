# To add a model or a payoff, write its file in models/ or payoffs/ and name it here.
kinds = {
  'model': [
    'gbm',
    'cev',
  ],
  'payoff': [
    'vanilla',
    'asian',
    'lookback',
  ],
}

foreach kind, names : kinds
  listed = []
  foreach name : names
    kernel_sources += files(kind + 's' / name + '.c')
    listed += 'FILE_NAMED(@0@)'.format(name)
  endforeach
  kernel_arguments += '-DCVR_@0@_FILES=@1@'.format(kind.to_upper(), ''.join(listed))
endforeach

sources += files('catalogue.c', 'contract.c', 'correlation.c', 'credit.c', 'cva.c', 'drivers.c',
  'lottery.c', 'portfolio.c', 'route.c')
kernel_sources += files('kinds.c')
foreach name : ['batch', 'binomial', 'crowd', 'cva_problem', 'default_times', 'exposure', 'growth',
                'inner', 'level_queues', 'lognormal', 'noise', 'offline', 'paths', 'scenarios',
                'settlement', 'survey', 'to_default', 'tuning', 'valuation']
  kernel_sources += files('kernels' / name + '.c')
endforeach
