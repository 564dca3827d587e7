unit_tests += files('test_correlation.c')
