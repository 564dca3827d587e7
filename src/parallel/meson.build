sources += files('clock.c', 'dealer.c', 'master.c', 'protocol.c', 'team.c', 'worker.c')
program_sources += files('launch.c')
