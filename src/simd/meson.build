sources += files('isa.c')
kernel_sources += files('random.c')
