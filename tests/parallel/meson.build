unit_tests += files('test_dealer.c')
mpi_tests += files('test_protocol.c')
