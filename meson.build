project('cvarisk', 'c',
  version: '1.1.0',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  '-DCVR_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wconversion', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
  language: 'c')

cc.has_header('Random123/philox.h', required: true)
mpi = dependency('mpi', language: 'c')
libraries = [
  cc.find_library('m'),
  cc.find_library('csv', has_headers: 'csv.h'),
  dependency('yaml-0.1'),
  mpi.as_system(),
  dependency('hdf5', language: 'c', include_type: 'system'),
]
includes = include_directories('include', 'src')

# Each folder adds to these. Kernels are compiled once for each instruction set.
sources = []
kernel_sources = []
kernel_arguments = cc.get_supported_arguments(
  '-ffp-contract=fast',
  '-fno-math-errno',
  '-fno-tree-loop-distribute-patterns', # or short loops over columns become memset and memcpy
  '-Wa,-mbranches-within-32B-boundaries') # Skylake does not cache a jump that crosses one
program_sources = []
foreach folder : ['base', 'simd', 'mlmc', 'nested', 'finance', 'parallel', 'io', 'run', 'cli']
  subdir('src' / folder)
endforeach

instruction_sets = {'scalar': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

kernels = []
foreach isa, flags : instruction_sets
  kernels += static_library('kernels_' + isa, kernel_sources,
    c_args: flags + kernel_arguments + ['-DCVR_ISA=' + isa],
    include_directories: includes,
    gnu_symbol_visibility: 'hidden')
endforeach

# The program and the tests link this; users get the shared library, which hides all but the API.
core = static_library('core', sources,
  link_whole: kernels,
  dependencies: libraries,
  include_directories: includes,
  gnu_symbol_visibility: 'hidden')
core_dependency = declare_dependency(
  link_with: core, dependencies: libraries, include_directories: includes)

executable('cvarisk', program_sources, dependencies: core_dependency, install: true)
library = shared_library('cvarisk', link_whole: core, dependencies: libraries,
  version: meson.project_version(), install: true)
install_subdir('include/cvarisk', install_dir: get_option('includedir'))
install_subdir('jobs', install_dir: get_option('datadir') / 'cvarisk')

# The header needs MPI. The run path spares a user of a private prefix from setting LD_LIBRARY_PATH.
import('pkgconfig').generate(
  name: 'cvarisk',
  description: 'CVA risk by nested multilevel Monte Carlo',
  libraries: ['-L${libdir}', '-lcvarisk', '-Wl,-rpath,${libdir}', mpi])

executable('time_draw', 'scripts/time_draw.c', dependencies: cc.find_library('m'),
  build_by_default: false)

subdir('examples')
subdir('tests')
