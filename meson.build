project('cvarisk',
  version: '1.1.0',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

if get_option('python')
  subdir('scripts')
  if not can_build
    subdir_done()
  endif
endif

add_languages('c', native: false)
fs = import('fs')
cc = meson.get_compiler('c')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  '-DCVR_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wconversion', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
  language: 'c')
if host_machine.cpu_family() != 'x86_64'
  add_project_arguments('-DCVR_SCALAR_NAME="@0@"'.format(host_machine.cpu_family()), language: 'c')
endif

# Exact sums, tests for NaN and the elementary functions need IEEE arithmetic. As a dependency,
# these flags come after the user's CFLAGS, and so undo any -ffast-math or -Ofast there.
ieee_flags = cc.get_supported_arguments('-fno-fast-math', '-fno-unsafe-math-optimizations')
ieee = declare_dependency(compile_args: ieee_flags,
  link_args: ieee_flags + ['-O3']) # linking with -Ofast would flush tiny numbers to zero

# The small libraries come from subprojects/ where the system lacks them. These two have no
# pkg-config file, so Meson cannot find them by name.
use_system = get_option('wrap_mode') != 'forcefallback'
random123 = (use_system and cc.has_header('Random123/philox.h')
  ? declare_dependency() : dependency('random123'))
csv = cc.find_library('csv', has_headers: 'csv.h', required: false)
if not (use_system and csv.found())
  csv = dependency('libcsv')
endif

subdir('meson/mpi')
hdf5 = dependency('hdf5', language: 'c', version: '>=1.10.2', include_type: 'system')
libraries = [
  ieee, cc.find_library('m'), random123, csv, dependency('yaml-0.1'), mpi.as_system(), hdf5]

# A prefix shared with those two may hold GNU libiconv, whose header then hides the C library's.
if not cc.links('#include <iconv.h>\nint main(void) { return !iconv_open("", ""); }',
    dependencies: [mpi, hdf5], name: 'iconv in the C library')
  libraries += declare_dependency(link_args: '-liconv')
endif
includes = include_directories('include', 'src')

# Each folder adds to these. Kernels are compiled once for each instruction set.
sources = []
kernel_sources = []
kernel_arguments = ieee_flags + cc.get_supported_arguments(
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
    dependencies: random123,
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

# Once installed, they still find an HDF5 that is outside the system's folders.
hdf5_folder = hdf5.get_variable(pkgconfig: 'libdir', default_value: '')
executable('cvarisk', program_sources, dependencies: core_dependency,
  install: true, install_rpath: hdf5_folder)
if get_option('python')
  configure_file(output: 'launcher.txt', command: ['echo', mpi_folder.get(0, '') / 'mpiexec'],
    capture: true, install_dir: site / 'cvarisk')
  subdir_done()
endif
install_man('docs/cvarisk.1')
library = shared_library('cvarisk', link_whole: core, dependencies: libraries,
  version: meson.project_version(), install: true, install_rpath: hdf5_folder)
install_subdir('include/cvarisk', install_dir: get_option('includedir'))
install_subdir('jobs', install_dir: get_option('datadir') / 'cvarisk')

# The header needs MPI. The run path spares a user of a private prefix from setting LD_LIBRARY_PATH.
import('pkgconfig').generate(
  name: 'cvarisk',
  description: 'CVA risk by nested multilevel Monte Carlo',
  libraries: ['-L${libdir}', '-lcvarisk', '-Wl,-rpath,${libdir}', mpi])

executable('time_draw', 'scripts/time_draw.c', dependencies: [cc.find_library('m'), random123],
  build_by_default: false)

subdir('scripts/replay')
subdir('examples')
cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('tests')
endif
