sources += files('request.c')
sources += files('user.c', 'user_sampler.c', 'user_variable.c')
