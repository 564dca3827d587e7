wrapped = []
foreach name : ['cvr_master_begin', 'cvr_master_sample', 'cvr_solver_adopt', 'cvr_solver_sample']
  wrapped += '-Wl,--wrap=' + name
endforeach
executable('replay', 'main.c', 'predict.c', 'record.c', '../../src/parallel/launch.c',
  dependencies: core_dependency, link_args: wrapped)
