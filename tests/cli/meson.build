# The program's own sources are not in the library that the other tests link.
test('tests_cli_test_duration', executable('tests_cli_test_duration',
  'test_duration.c', '../../src/cli/duration.c',
  include_directories: '..', dependencies: [core_dependency, cmocka],
  build_by_default: false))
