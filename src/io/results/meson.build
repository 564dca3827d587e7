sources += files(
  'cursor.c', 'image.c', 'keep.c', 'layout.c', 'lock.c', 'output.c', 'read.c', 'state.c',
  'walk.c', 'write.c')
libraries += dependency('zlib')
