unit_tests += files('test_tally.c', 'test_telescoping.c', 'test_user.c')
