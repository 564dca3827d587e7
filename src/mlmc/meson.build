sources += files('level_law.c', 'sum.c')
