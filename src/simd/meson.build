sources += files('isa.c', 'stream.c')
kernel_sources += files('random.c')
