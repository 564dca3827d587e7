# These link the shared library, so they can reach nothing but the public API.
example_dependency = declare_dependency(
  link_with: library,
  dependencies: [mpi, cc.find_library('m')],
  include_directories: '../include')

solve = static_library('solve', 'solve.c', dependencies: example_dependency)
foreach name : ['delta_hedged', 'exposure', 'gaussian', 'put', 'quadratic']
  executable(name, name + '.c', link_with: solve, dependencies: example_dependency)
endforeach
executable('communicator', 'communicator.c', dependencies: example_dependency)
