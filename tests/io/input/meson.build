unit_tests += files('test_case.c', 'test_date.c', 'test_fuzz.c', 'test_locale.c',
  'test_mistakes.c', 'test_no_iconv.c', 'test_number.c', 'test_rates.c', 'test_sheet.c', 'test_slips.c')
