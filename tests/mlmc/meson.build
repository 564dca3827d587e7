unit_tests += files('test_estimates.c', 'test_interpolation.c', 'test_sum.c')
