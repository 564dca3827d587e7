project('libcsv', 'c', version: '3.0.3', default_options: ['warning_level=0', 'werror=false'])

libcsv_dependency = declare_dependency(
  link_with: static_library('csv', 'libcsv.c', gnu_symbol_visibility: 'hidden'),
  include_directories: include_directories('.', is_system: true))
