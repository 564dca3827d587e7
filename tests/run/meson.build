unit_tests += files('test_meter.c')
mpi_tests += files('test_api.c')
