project('zlib', 'c', version: '1.2.13', default_options: ['warning_level=0', 'werror=false'])

# Only the checksum: cvarisk compresses nothing.
zlib_dependency = declare_dependency(
  link_with: static_library('crc32', 'crc32.c', gnu_symbol_visibility: 'hidden'),
  include_directories: include_directories('.', is_system: true))
