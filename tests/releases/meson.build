# test_promises.py runs these. Both link today's shared library.
foreach name, headers : {'1.0': '1.0/include', 'today': '../../include'}
  executable('client-' + name, 'client.c',
    include_directories: headers, link_with: library, dependencies: mpi.as_system())
endforeach
