unit_tests += files('test_isa.c', 'test_random.c')
kernel_tests += {'functions': [files('test_functions.c'), instruction_sets.keys()]}
