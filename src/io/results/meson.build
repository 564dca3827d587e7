sources += files(
  'cursor.c', 'image.c', 'keep.c', 'layout.c', 'output.c', 'read.c', 'state.c', 'walk.c',
  'write.c')
libraries += dependency('zlib')
