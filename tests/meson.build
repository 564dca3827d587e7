fs = import('fs')
cmocka = dependency('cmocka')

# Each folder adds its cmocka programs, one file each. They run from the top of the source tree.
unit_tests = []
foreach folder : ['simd', 'mlmc', 'nested', 'finance', 'parallel', 'io', 'run']
  subdir(folder)
endforeach

foreach source : unit_tests
  name = fs.replace_suffix(source, '').underscorify()
  program = executable(name, source, dependencies: [core_dependency, cmocka],
    build_by_default: false)
  test(name, program, workdir: meson.project_source_root(), timeout: 600)
endforeach
