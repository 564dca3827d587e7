unit_tests += files('test_chunks.c', 'test_correlation.c')
kernel_tests += {
  'binomial': [files('test_binomial.c'), instruction_sets.keys()],
  'corrections': [files('test_corrections.c'), ['scalar']],
  'fast_paths': [files('test_fast_paths.c'), instruction_sets.keys()],
  'hull_white': [files('test_hull_white.c'), instruction_sets.keys()],
  'ledger': [files('test_ledger.c'), ['scalar']],
  'lognormal': [files('test_lognormal.c'), instruction_sets.keys()],
  'margined_sets': [files('test_margined_sets.c'), ['scalar']],
  'spot_tables': [files('test_spot_tables.c'), ['scalar']],
}
