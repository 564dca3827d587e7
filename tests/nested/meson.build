unit_tests += files('test_user.c')
