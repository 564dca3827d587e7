sources += files('clock.c', 'dealer.c', 'master.c', 'pace.c', 'packing.c', 'protocol.c',
  'scaling.c', 'team.c', 'worker.c')
program_sources += files('launch.c')
