unit_tests += files('test_dealer.c', 'test_packing.c', 'test_scaling.c')
mpi_tests += files('test_protocol.c')
