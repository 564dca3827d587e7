unit_tests += files('test_meter.c')
