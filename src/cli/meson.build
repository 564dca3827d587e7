program_sources += files('compare.c', 'csv.c', 'figures.c', 'json.c', 'show.c', 'summary.c',
  'text.c')
program_sources += files('arguments.c', 'duration.c', 'main.c', 'progress.c', 'run.c')
program_sources += files('check.c', 'check_trades.c')
