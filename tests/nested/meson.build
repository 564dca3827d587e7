unit_tests += files('test_forecast.c', 'test_rare.c', 'test_tally.c', 'test_telescoping.c',
  'test_user.c')
