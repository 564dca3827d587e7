sources += files('correlation.c')
