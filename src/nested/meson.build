sources += files('request.c')
