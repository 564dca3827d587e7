unit_tests += files('test_damage.c', 'test_lock.c', 'test_output.c', 'test_round_trip.c')
