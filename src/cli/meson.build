program_sources += files('show.c', 'summary.c')
