project('random123', 'c', version: '1.14.0')

random123_dependency = declare_dependency(
  include_directories: include_directories('include', is_system: true))
