project('libyaml', 'c', version: '0.2.5', default_options: ['warning_level=0', 'werror=false'])

# Only the parser: cvarisk writes no YAML.
parser = static_library('yaml',
  'src/api.c', 'src/loader.c', 'src/parser.c', 'src/reader.c', 'src/scanner.c',
  c_args: ['-D_POSIX_C_SOURCE=200809L', '-DYAML_VERSION_STRING="0.2.5"',
           '-DYAML_VERSION_MAJOR=0', '-DYAML_VERSION_MINOR=2', '-DYAML_VERSION_PATCH=5'],
  include_directories: 'include',
  gnu_symbol_visibility: 'hidden')
libyaml_dependency = declare_dependency(
  link_with: parser, include_directories: include_directories('include', is_system: true))
