# Sets `mpi`, and `mpi_folder` to where its launcher should be. Meson's own search prefers any Open
# MPI on the machine to the MPI that the user has loaded, so this asks the compiler wrapper.
mpi_program = '#include <mpi.h>\nint main(void) { return MPI_Init(0, 0); }'
mpicc_name = get_option('mpicc')
if mpicc_name == ''
  mpicc_name = run_command('sh', '-c', 'echo "$MPICC"', check: true).stdout().strip()
endif
mpicc = find_program(mpicc_name == '' ? 'mpicc' : mpicc_name, required: mpicc_name != '')
mpi_folder = mpicc.found() ? [fs.parent(mpicc.full_path())] : []

if mpicc_name == '' and cc.links(mpi_program, name: 'MPI in the compiler itself')
  mpi = declare_dependency() # CC=mpicc, or Cray's cc
elif mpicc.found()
  mpi_compile = []
  mpi_link = []
  # Intel's wrapper quotes its paths, and sets a run path by -Xlinker, as -L does here.
  foreach word : run_command(mpicc, '-show', check: true).stdout().replace('"', '').split()
    if word.startswith('-I') or word.startswith('-D')
      mpi_compile += word
    elif word.startswith('-L')
      mpi_link += [word, '-Wl,-rpath,' + word.substring(2)]
    elif word.startswith('-l') or word.startswith('-Wl,') or word == '-pthread'
      mpi_link += word
    endif
  endforeach
  mpi = declare_dependency(compile_args: mpi_compile, link_args: mpi_link)
  if not cc.links(mpi_program, dependencies: mpi, name: 'MPI of ' + mpicc.full_path())
    error('Cannot link with what `@0@ -show` names. Try CC=@0@.'.format(mpicc.full_path()))
  endif
else
  mpi = dependency('mpi', language: 'c',
    not_found_message: 'Load an MPI, or name its compiler wrapper with -Dmpicc=PATH.')
endif
