unit_tests += files('test_chunks.c', 'test_correlation.c')
kernel_tests += {'corrections': [files('test_corrections.c'), ['scalar']]}
