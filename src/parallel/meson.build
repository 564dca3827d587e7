sources += files('clock.c', 'crew.c', 'dealer.c', 'master.c', 'team.c', 'worker.c')
program_sources += files('launch.c')
