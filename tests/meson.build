# Each folder adds its cmocka programs, one file each. They run from the top of the source tree.
unit_tests = []
kernel_tests = {}
mpi_tests = []
foreach folder : ['simd', 'mlmc', 'nested', 'finance', 'parallel', 'io', 'run', 'cli', 'releases']
  subdir(folder)
endforeach

foreach source : unit_tests
  name = fs.replace_suffix(source, '').underscorify()
  program = executable(name, source, dependencies: [core_dependency, cmocka],
    build_by_default: false)
  test(name, program, workdir: meson.project_source_root(), timeout: 600)
endforeach

# These include the kernels' own headers, and are built for the instruction sets that they name.
foreach name, entry : kernel_tests
  foreach isa : entry[1]
    program = executable('test_' + name + '_' + isa, entry[0],
      c_args: instruction_sets[isa] + kernel_arguments + ['-DCVR_ISA=' + isa],
      dependencies: [core_dependency, cmocka], build_by_default: false)
    test(name + '_' + isa, program, timeout: 600)
  endforeach
endforeach

# These run on three ranks. A failed check aborts its rank, so that mpirun ends the others.
mpirun = find_program(mpi_folder.get(0, '.') / 'mpiexec', 'mpiexec', required: false, disabler: true)
mpi_environment = {
  'CMOCKA_TEST_ABORT': '1',
  'OMPI_ALLOW_RUN_AS_ROOT': '1',
  'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
  'OMPI_MCA_rmaps_base_oversubscribe': '1',
  'OMPI_MCA_hwloc_base_binding_policy': 'none',
  'OMPI_MCA_plm': 'isolated',
  'OMPI_MCA_pml': 'ob1',
}
foreach source : mpi_tests
  name = fs.replace_suffix(source, '').underscorify()
  program = executable(name, source, dependencies: [core_dependency, cmocka],
    build_by_default: false)
  test(name, mpirun, args: ['-n', '3', program], env: mpi_environment,
    workdir: meson.project_source_root(), timeout: 600)
endforeach
