sources += files('changes.c', 'context.c', 'job.c', 'loop.c', 'meter.c', 'relay.c', 'resume.c', 'setup.c')
