program_sources += files('show.c', 'summary.c')
program_sources += files('arguments.c', 'duration.c', 'main.c', 'progress.c', 'run.c')
program_sources += files('check.c')
